"""What people see in a terminal."""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from yure.text import three_figures

if TYPE_CHECKING:
    import polars as pl

_ROWS = 20
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Text that cannot move the cursor or recolour the terminal, whoever wrote it."""
    return _CONTROLS.sub(" ", text)


def tell(message: str) -> None:
    """A message on standard error. If nobody can read it, the work still goes on."""
    with contextlib.suppress(OSError):
        if sys.stderr:
            print(printable(message), file=sys.stderr, flush=True)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """A callback that draws a bar with the time left, if there is a terminal to draw on."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from rich import console, progress

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        "left",
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task, last = bar.add_task("", total=None), [-1, -1]

        def show(done: int, total: int) -> None:
            if total != last[1] or done < last[0]:  # a new stage, or work restored from a file
                bar.reset(task, total=total, completed=done)
            bar.update(task, completed=done)
            last[:] = done, total

        yield show


def print_table(table: "pl.DataFrame", columns: Sequence[str] = ()) -> None:
    """The first rows, to three figures."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = table.select(name for name in columns if name in table) if columns else table
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 0, 0, 1))
    for column in table:
        grid.add_column(column.name, justify="right" if column.dtype.is_numeric() else "left")
    for row in table.head(_ROWS).iter_rows():
        grid.add_row(*(Text(_cell(value)) for value in row))
    # A narrow terminal wraps the lines; squeezing would cut digits off.
    with (console := Console(width=500)).capture() as drawn:
        console.print(grid)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))
    if table.height > _ROWS:
        print(f"… {table.height - _ROWS:,} more rows. --format csv prints them all.")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return three_figures(value)
    return "" if value is None else printable(str(value))[:80]
