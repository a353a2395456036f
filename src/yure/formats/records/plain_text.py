"""Records as engineers keep them: one column, time and values, or a ``count,dt`` block."""

import re

import numpy as np

from yure.arrays import FloatArray
from yure.formats.columns import SECONDS, split_header
from yure.formats.decoding import plain, quoted
from yure.formats.records.source import NUMBER, Source, acceleration_unit, is_vertical, place
from yure.motion.record import Record
from yure.text import Text
from yure.units import GAL

_TITLE_LINES = 100
_NUMERIC_ROW = re.compile(rf'[\s,;|"]*{NUMBER}(?:[\s,;|"]+{NUMBER})*[\s,;|"]*')
_TIME = re.compile(r"t|time.*|sec|時刻.*|時間.*|経過時間")
_INDEX = re.compile(r"no|n|i|index|step|番号")
_UNIT_SUFFIX = {"gal": "gal", "g": "g", "m_s2": "m/s2", "cm_s2": "cm/s2", "s": "s"}


def read(source: Source) -> list[Record]:
    lines = [plain(line) for line in source.lines]
    numeric = (i for i, line in enumerate(lines[:_TITLE_LINES]) if _is_numeric(line))
    first = next(numeric, None)
    if first is None:
        raise source.fault(
            None, "not a record. Give K-NET, JMA, PEER or ESM files, or columns of numbers."
        )
    _refuse_lost_samples(source, lines[:first])
    rows = _blank_separated(source, first, lines[first:])
    notes = dict(re.findall(r"(?m)^#\s*(\w+): *(.*?)\s*$", "\n".join(lines[:first])))
    heading = next((line for line in reversed(lines[:first]) if line.strip(' ,;\t"')), "")
    names, channels, dt = _channels(source, first, rows, heading)
    if (dt := dt or source.dt) is None:
        raise source.fault(first, "no time step. Add --dt in seconds, such as --dt 0.01.")
    records = []
    for number, ((name, unit), samples) in enumerate(zip(names, channels, strict=True), 1):
        component = name.upper() if len(channels) > 1 or is_vertical(name) else ""
        component = notes.get("component") or component or f"H{number if len(names) > 1 else ''}"
        records.append(
            Record(
                samples * _unit(source, first, unit),
                dt,
                source.name,
                component,
                notes.get("station", ""),
                *place(notes.get("lat"), notes.get("lon")),
                vertical=is_vertical(component),
                synthetic=notes.get("synthetic") == "true",
                event=notes.get("event", ""),
            )
        )
    return records


def write(record: Record) -> str:
    """The record as text that states its own step, unit and station."""
    notes = {
        "station": record.station,
        "component": record.component,
        "lat": record.lat,
        "lon": record.lon,
        "event": record.event or record.start,
        "synthetic": "true" if record.synthetic else None,
    }
    # A comma would start a new cell in a spreadsheet, and with it perhaps a formula.
    head = [re.sub(r"[,;\s]+", " ", f"# {key}: {value}") for key, value in notes.items() if value]
    rows = zip(record.times, record.acceleration / GAL, strict=True)
    return "\n".join(
        [*head, "time_s,acceleration_gal", *(f"{t:.10g},{a:.8g}" for t, a in rows), ""]
    )


def _is_numeric(line: str) -> bool:
    return len(line) < 2000 and bool(_NUMERIC_ROW.fullmatch(line))


def _refuse_lost_samples(source: Source, title: list[str]) -> None:
    """A broken first row must not pass for a title."""
    if title and re.match(r"\s*[+-]?\d*\.\d+([eE][+-]?\d+)?\s*[,;\t]", title[-1]):
        raise source.fault(len(title) - 1, f"{quoted(title[-1])} is not all numbers. Mend it.")


def _blank_separated(source: Source, first: int, lines: list[str]) -> list[str]:
    """The rows with decimal points, and with blanks between their values."""
    text = re.sub(r"(?m)[,;|\t ]+$", "", "\n".join(lines))
    text = re.sub(r'"([^"\n,]*),([^"\n,]*)"', r"\1.\2", text).replace('"', "")
    if "," in text and "." not in text:
        if re.search(r"\d(;|\t| +)[ +-]*\d", text):
            text = text.replace(",", ".")
        elif not re.search(",.*,", text) and (re.search(r",0\d", text) or "-0," in text):
            text = text.replace(",", ".")  # one column: no integer is written as 05 or -0
    if gap := re.search(r"(?m)^ *[,;|]|[,;|] *[,;|]|\d\t *\t", text):
        index = first + text.count("\n", 0, gap.start())
        raise source.fault(index, "a cell is empty. Fill it in, or delete the empty column.")
    return re.sub(r"[,;|]", " ", text).split("\n")


def _channels(
    source: Source, first: int, rows: list[str], heading: str
) -> tuple[list[tuple[str, str | None]], FloatArray, float | None]:
    """Each channel's name and unit, its samples, and the step if the file gives one."""
    opening = rows[0].split()
    if len(opening) == 2 and opening[0].isdigit() and int(opening[0]) > 2:
        second = next((row.split() for row in rows[1:] if row.strip()), [])
        samples = source.values(first + 1, rows[1:])
        if len(second) != 2 or len(samples) == int(opening[0]):
            source.check_count(len(samples), source.positive(first, opening[0], "the count"))
            step = source.positive(first, opening[1], "the time step")
            return _names(heading, 1), samples[None], step
    columns = source.columns(first, len(opening), rows)
    names = _names(heading, len(columns))
    if len(columns) == 1:
        return names, columns, None
    name, unit = names[0]
    steps = np.diff(columns[0])
    counts_rows = (steps == 1).all() and unit != "ms"
    if _INDEX.fullmatch(name) or counts_rows:
        names, columns, dt = names[1:], columns[1:], None
    elif _TIME.fullmatch(name) or (steps > 0).mean() > 0.9:
        dt = _step(source, first, rows, columns[0]) * SECONDS.get(unit or "s", np.nan)
        if np.isnan(dt):
            raise source.fault(first - 1, f"time is in {quoted(unit)}. Give it in seconds.")
        names, columns = names[1:], columns[1:]
    else:
        dt = None
    if len(columns) > 1 and not all(name for name, _ in names):
        raise source.fault(
            first,
            f"{len(columns)} columns of values, with no names. If they are components, add a "
            'header such as "time,NS,EW,UD"; if they are one series, add a first line "count,dt".',
        )
    return names, columns, dt


def _step(source: Source, first: int, rows: list[str], times: FloatArray) -> float:
    dt = float(times[-1] - times[0]) / (len(times) - 1)
    drift = np.abs(times - times[0] - dt * np.arange(len(times)))
    if not (dt > 0 and drift.max() < 0.25 * dt):  # printed times are rounded
        steps = np.diff(times)
        filled = [index for index, row in enumerate(rows, first) if row.strip()]
        index = filled[int(np.abs(steps - np.median(steps)).argmax()) + 1]
        raise source.fault(index, "the time step changes here. Give evenly spaced samples.")
    return float(f"{dt:.9g}")


def _names(heading: str, width: int) -> list[tuple[str, str | None]]:
    """The name and unit over each column, or blanks if the line is only a title."""
    heading = heading.replace('"', "").strip("#,;|\t ")
    cells = re.split(r"[,;|\t]", heading)
    if len(cells) != width:
        cells = re.split(r"\s+(?![\s(\[])", heading)
    if len(cells) != width:
        cells = [""] * (width - 1) + [f"({unit})" for unit in _title_unit(heading)][:1]
    if len(cells) != width:
        return [("", None)] * width
    pattern = rf"(?i)_({'|'.join(_UNIT_SUFFIX)})\s*$"
    return [
        split_header(re.sub(pattern, lambda m: f"({_UNIT_SUFFIX[m[1].lower()]})", c)) for c in cells
    ]


def _title_unit(title: str) -> list[str]:
    return [
        unit for unit in re.findall(r"[(\[]([^()\[\]]*)[)\]]", title) if acceleration_unit(unit)
    ]


def _unit(source: Source, first: int, stated: str | None) -> float:
    size = acceleration_unit(stated) if stated else None
    if stated in ("cm/s", "m/s", "kine", "cm", "m", "mm"):
        raise source.fault(first - 1, f"a column is in {stated}. Give accelerations only.")
    if size is None:
        if source.unit is None:
            raise source.fault(first, "no unit. Add --unit gal, --unit g or --unit m/s2.")
        return source.unit
    if source.unit not in (None, size):
        source.warnings.append(
            Text(
                f"{source.path}: the file says {stated}, so --unit was not applied to it.",
                f"{source.path}: ファイルに単位 {stated} の記載があるため --unit は適用しません。",
            )
        )
    return size
