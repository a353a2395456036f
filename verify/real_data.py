"""Where the real records are. Their providers forbid passing them on, so they lie outside."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

import yure

DATA = Path(os.environ.get("YURE_DATA", Path(__file__).parents[2] / "shared/data"))


def fukushima_horizontals():
    records = yure.read_records(DATA / "knet/fukushima2021")
    return [record for record in records if not (record.vertical or record.borehole)]


def kobe(*names):
    return [
        yure.read_records(DATA / "kobe1995" / name, dt=0.02 if "KJM" in name else 0.01, unit="g")[0]
        for name in names
    ]


def strong_part(record, seconds=50):
    """The stretch around the peak, which spares a slow peer the long quiet tail."""
    start = max(int(np.abs(record.acceleration).argmax() - 0.4 * seconds / record.dt), 0)
    return replace(record, acceleration=record.acceleration[start:][: int(seconds / record.dt)])
