"""ASCII records of the Engineering Strong Motion database."""

import re
from datetime import UTC

import numpy as np

from yure.formats.records.source import (
    FETCH_AGAIN,
    NUMBER,
    Source,
    is_vertical,
    moment,
    number,
    place,
)
from yure.motion.record import Record
from yure.units import GAL


def is_record(lines: list[str]) -> bool:
    return lines[0].startswith("EVENT_NAME:")


def read(source: Source) -> list[Record]:
    first = next((i for i, line in enumerate(source.lines) if ":" not in line), len(source.lines))
    where = {line.partition(":")[0]: i for i, line in enumerate(source.lines[:first])}
    header = {key: source.lines[i].partition(":")[2].strip() for key, i in where.items()}

    def positive(key: str) -> float:
        if not re.fullmatch(NUMBER, header.get(key, "")):
            raise source.fault(where.get(key, first - 1), f"no value for {key}. {FETCH_AGAIN}")
        return source.positive(where[key], header[key], key)

    if not header.get("DATA_TYPE", "ACCELERATION").upper().endswith("ACCELERATION"):
        raise source.fault(where["DATA_TYPE"], "not an acceleration record. Give the ACC file.")
    dt, count = positive("SAMPLING_INTERVAL_S"), positive("NDATA")
    unit = source.unit_size(where.get("UNITS", first - 1), header.get("UNITS", ""))
    samples = source.values(first) * unit
    source.check_count(len(samples), count)
    if re.fullmatch(NUMBER, peak := header.get("PGA_CM/S^2", "")):
        source.check_peak(float(np.abs(samples).max()), abs(number(peak)) * GAL)
    stream, depth = header.get("STREAM") or "H", header.get("SENSOR_DEPTH_M", "")
    start = header.get("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS", "")
    return [
        Record(
            samples,
            dt,
            source.name,
            stream,
            header.get("STATION_CODE", ""),
            *place(header.get("STATION_LATITUDE_DEGREE"), header.get("STATION_LONGITUDE_DEGREE")),
            moment(re.sub(r"^(....)(..)(..)_(..)(..)(..).*", r"\1 \2 \3 \4 \5 \6", start), UTC),
            vertical=is_vertical(stream),
            # A sensor in a shallow vault still feels the surface's shaking.
            borehole=bool(re.fullmatch(NUMBER, depth)) and number(depth) > 5,
        )
    ]
