"""The ``yure`` command, and how it ends."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import yure
from yure.cli import (
    assess,
    calibrate,
    design,
    example,
    interrupt,
    record,
    respond,
    risk,
    site,
    spectrum,
    terminal,
    vulnerability,
    yield_level,
)
from yure.errors import InputError, YureError

_BAD_INPUT, _OTHER_FAILURE = 2, 1
_TYPER_INTERRUPTED = 130

app = typer.Typer(
    name="yure", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (
    example.demo,
    example.example,
    record.record,
    assess.assess,
    risk.risk,
    respond.respond,
    spectrum.spectrum,
    site.site,
    vulnerability.vulnerability,
    design.design,
    yield_level.yield_level,
):
    app.command()(command)
app.add_typer(calibrate.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"yure {yure.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """An earthquake, from bedrock to a decision. Start with: yure demo"""


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        app(arguments, prog_name="yure")
    except SystemExit as ending:
        if ending.code == _TYPER_INTERRUPTED:
            terminal.tell("Stopped.")
            return _OTHER_FAILURE
        return int(ending.code or 0)
    except KeyboardInterrupt:
        terminal.tell("Stopped.")
    except InputError as error:
        for fault in error.faults:
            terminal.tell(f"error: {fault}")
        return _BAD_INPUT
    except YureError as error:
        terminal.tell(f"error: {error}")
    except MemoryError:
        terminal.tell("error: out of memory. Split the input, or use fewer --jobs.")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        terminal.tell(f"error: {place}{error.strerror or error}. Earlier results are unchanged.")
    return _OTHER_FAILURE


def main() -> None:
    """The console script."""
    # Work is spread over threads here; BLAS threads would only spin against them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout = sys.stdout or io.TextIOWrapper(io.BytesIO())  # it may have been closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks some characters
    interrupt.watch(_OTHER_FAILURE)
    status = run()
    if status:
        os._exit(status)  # waits for no running kernel, and flushes nothing into a broken pipe
    sys.exit(status)
