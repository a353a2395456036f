"""An invented railway line, and synthetic records of an invented earthquake beside it."""

from datetime import datetime

import numpy as np
import polars as pl

from yure.arrays import FloatArray
from yure.formats.records import knet
from yure.formats.records.source import JST
from yure.ground.amplification import NOGAMI
from yure.ground.places import points_km
from yure.motion import synthesis
from yure.motion.measures import peaks
from yure.motion.record import Record

EPICENTRE = 37.55, 140.62
_DT = 0.01
_MEMO = "SYNTHETIC: made by yure from a seed. Not a real earthquake."


def files(seed: int) -> dict[str, str]:
    """The example's files, by name."""
    random = np.random.default_rng(seed)
    texts = {"viaducts.csv": "\ufeff" + viaducts(random).write_csv()}
    along = np.linspace(0.01, 0.99, 22)
    lat, lon = _route(along)
    lon += random.uniform(0.02, 0.2, len(along)) * (-1) ** np.arange(len(along))
    stations = pl.DataFrame(
        {
            "station": [f"SYN{number:03d}" for number in range(1, len(along) + 1)],
            "ground_period_s": random.uniform(0.1, 0.3, len(along)).round(2),
        }
    )
    for (station, ground_period), north, east in zip(stations.rows(), lat, lon, strict=True):
        for record in _recording(random, station, north, east, ground_period):
            texts[f"records/{record.name}"] = knet.write_ascii(record, _MEMO)
    return texts | {"stations.csv": stations.write_csv()}


def viaducts(random: np.random.Generator, count: int = 400) -> pl.DataFrame:
    """Older viaducts are weaker, and some have been jacketed in steel."""
    along = np.linspace(0, 1, count)
    lat, lon = _route(along)
    old = np.sin(11 * along) + random.normal(0, 0.4, count) > 0
    jacketed = old & (random.random(count) < 0.25)
    ground = 0.35 * np.exp(0.6 * np.sin(23 * along) + random.normal(0, 0.2, count))
    strength = np.where(old, 0.3, 0.5) * random.lognormal(0, 0.18, count)
    return pl.DataFrame(
        {
            "id": [f"V{number:03d}" for number in range(1, count + 1)],
            "name": [f"架空第{number}高架橋" for number in range(1, count + 1)],
            "lat": lat.round(5),
            "lon": lon.round(5),
            "period_s": (0.6 * random.lognormal(0, 0.28, count)).round(2),
            "yield_coefficient": strength.round(2),
            "ground_period_s": ground.round(2),
            "ductility_rank3": np.where(jacketed, 4, 2),
            "ductility_rank4": np.where(jacketed, 8, 4),
            "era": np.where(old, "1970s", "2000s"),
        }
    )


def _route(along: FloatArray) -> tuple[FloatArray, FloatArray]:
    return 36.9 + 1.3 * along, 140.0 + 0.85 * along + 0.09 * np.sin(9 * along)


def _recording(
    random: np.random.Generator, station: str, lat: float, lon: float, ground_period: float
) -> list[Record]:
    """Three components whose PGV falls off with distance. The fall is illustrative."""
    distance = float(np.hypot(np.linalg.norm(points_km(lat, lon) - points_km(*EPICENTRE)), 12))
    pbv = 13.0 / (distance + 6) * np.exp(-0.006 * distance) * random.lognormal(0, 0.2)
    pgv = NOGAMI.to_surface(pbv * 2 * np.pi / 0.55, pbv, ground_period)[1].item()
    times = np.arange(4000, dtype=np.float64) * _DT
    shape = synthesis.envelope(times - 2 - distance / 8, 2, 5, 4 + distance / 40)
    records = []
    for component, share in (("NS", 1.0), ("EW", random.uniform(0.7, 1)), ("UD", 0.35)):
        record = Record(
            synthesis.earthquake_like(random, shape, _DT, ground_period + 0.15),
            _DT,
            f"{station}.{component}",
            component,
            station,
            lat,
            lon,
            datetime(2000, 1, 1, tzinfo=JST),
        )
        records.append(record.scaled(share * pgv / peaks(record).pgv))
    return records
