"""NIED's K-NET and KiK-net records, as ASCII and as CSV."""

import re
from datetime import timedelta

from yure.formats.records.source import FETCH_AGAIN, JST, NUMBER, Source, moment, number, place
from yure.motion.record import Record
from yure.units import GAL

_HEADER_LINES = 17
_PRE_TRIGGER = timedelta(seconds=15)
_CHANNELS = {"N-S": "NS", "E-W": "EW", "U-D": "UD"} | dict(
    zip("123456", ("NS1", "EW1", "UD1", "NS2", "EW2", "UD2"), strict=True)
)
"""KiK-net's channels 1-3 are in the borehole, and 4-6 at the surface."""


def is_ascii(lines: list[str]) -> bool:
    return lines[0].startswith("Origin Time")


def read_ascii(source: Source) -> list[Record]:
    def value(index: int, label: str, pattern: str = f"({NUMBER})") -> re.Match[str]:
        return source.match(index, rf"^{label}\S*\s+{pattern}", f'the header "{label}"')

    station = value(5, "Station Code", r"(\S+)")[1]
    lat, lon = place(value(6, "Station Lat")[1], value(7, "Station Lon")[1])
    triggered = moment(value(9, "Record Time", "(.*)")[1], JST)
    rate = source.positive(10, value(10, "Sampling Freq")[1], "the sampling rate")
    duration = source.positive(11, value(11, "Duration Time")[1], "the duration")
    component = _CHANNELS[value(12, "Dir", r"(N-S|E-W|U-D|[1-6])\b")[1].upper()]
    scale = value(13, "Scale Factor", rf"({NUMBER})\(gal\)/({NUMBER})")
    full_scale, counts = (source.positive(13, text, "the scale") for text in scale.groups())
    peak = number(source.match(14, rf"^Max.*\)\s*({NUMBER})", "the peak acceleration")[1])
    memo = source.match(16, "^Memo(.*)", 'the header "Memo"')[1]
    samples = source.values(_HEADER_LINES)
    source.check_count(len(samples), rate * duration)
    record = Record(
        samples * (full_scale / counts * GAL),
        1 / rate,
        source.name,
        component,
        station,
        lat,
        lon,
        triggered and triggered - _PRE_TRIGGER,
        vertical=component.startswith("UD"),
        borehole=component.endswith("1"),
        synthetic="SYNTHETIC" in memo.upper(),
    )
    source.check_peak(record.pga, peak * GAL)
    return [record]


def write_ascii(record: Record, memo: str) -> str:
    """A record of whole seconds, with a place and a start, as K-NET ASCII."""
    if record.start is None:
        raise ValueError("a K-NET record needs a start time")
    counts = (record.acceleration / GAL * 1000).round().astype(int)
    time = f"{(record.start + _PRE_TRIGGER).astimezone(JST):%Y/%m/%d %H:%M:%S}"
    header = {
        "Origin Time": time,
        **dict.fromkeys(("Lat.", "Long.", "Depth. (km)", "Mag."), 0),
        "Station Code": record.station,
        "Station Lat.": f"{record.lat:.4f}",
        "Station Long.": f"{record.lon:.4f}",
        "Station Height(m)": -9999,
        "Record Time": time,
        "Sampling Freq(Hz)": f"{1 / record.dt:g}Hz",
        "Duration Time(s)": f"{len(counts) * record.dt:g}",
        "Dir.": {name: code for code, name in _CHANNELS.items()}[record.component],
        "Scale Factor": "1(gal)/1000",
        "Max. Acc. (gal)": f"{record.pga / GAL:.3f}",
        "Last Correction": time,
        "Memo.": memo,
    }
    rows = ("".join(f"{n:8d} " for n in counts[i : i + 8]) for i in range(0, len(counts), 8))
    return "\n".join([*(f"{label:18}{value}" for label, value in header.items()), *rows, ""])


def is_csv(lines: list[str]) -> bool:
    return bool(re.match(r"#\s*(K-NET|KiK-net) CSV", lines[0], re.IGNORECASE))


def read_csv(source: Source) -> list[Record]:
    first = next((i for i, line in enumerate(source.lines) if not line.startswith("#")), None)
    if first is None:
        raise source.fault(len(source.lines) - 1, f"no samples. {FETCH_AGAIN}")
    header = [[cell.strip() for cell in line[1:].split(",")] for line in source.lines[:first]]

    def below(label: str, pattern: str, what: str) -> tuple[int, re.Match[str]]:
        for index, cells in enumerate(header, 1):
            if cells[0].lower().startswith(label.lower()):
                return index, source.match(index, pattern, what)
        raise source.fault(first - 1, f'the header has no "{label}". {FETCH_AGAIN}')

    _, station = below("Code", rf"^#([^,]+),\s*({NUMBER})\s*,\s*({NUMBER})", "code and position")
    index, found = below("SamplingFrequency", rf"^#\s*({NUMBER})", "the sampling rate")
    rate = source.positive(index, found[1], "the sampling rate")
    index, found = below("DurationTime", rf"^#\s*({NUMBER})", "the duration")
    duration = source.positive(index, found[1], "the duration")
    source.match(first - 1, r"^#Time,\s*RelativeTime.*\(gal\)", "the names of the columns")
    names = [name.removesuffix("(gal)").upper() for name in header[-1][2:] if name]
    if unknown := set(names) - _CHANNELS.keys():
        raise source.fault(first - 1, f"unknown channel {min(unknown)}. Use the ASCII files.")
    rows = [line.partition(",")[2].replace(",", " ") for line in source.lines[first:]]
    _, *channels = source.columns(first, 1 + len(names), rows)
    source.check_count(len(channels[0]), rate * duration)
    return [
        Record(
            samples * GAL,
            1 / rate,
            source.name,
            component,
            station[1].strip(),
            *place(station[2], station[3]),
            moment(source.lines[first].partition(",")[0], JST),
            vertical=component.startswith("UD"),
            borehole=component.endswith("1"),
        )
        for component, samples in zip(map(_CHANNELS.__getitem__, names), channels, strict=True)
    ]
