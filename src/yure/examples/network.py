"""The invented railway before an earthquake: a scenario, and its risk."""

import numpy as np
import polars as pl

from yure.examples.railway import viaducts

_SCENARIO = """\
format_version = 1
note = "An example: the railway and the fault are invented. (例題: 路線と断層は架空)"
magnitude = 6.8              # Mw
type = "crustal"             # or interplate, intraplate
depth_km = 10.0              # by default, the planes' mean depth

# For a point source, give lat and lon here, and no planes.
[[planes]]                   # four corners, in any order; repeat for more planes
lat = [37.40, 37.65, 37.67, 37.42]
lon = [140.60, 140.72, 140.66, 140.54]
depth_km = [3.0, 3.0, 16.0, 16.0]
"""
_OPTIONS = """\
Illustrative retrofit options
option,cost_ratio,strength_factor,ductility_factor,added_damping
steel jacket,0.08,,2,
damper,0.15,,,0.10
added columns,0.30,1.5,,
jacket and damper,0.22,,2,0.10
"""


def scenario(seed: int) -> dict[str, str]:
    """Four lines beside a fault."""
    return {"viaducts.csv": _priced(seed), "scenario.toml": _SCENARIO}


def risk(seed: int) -> dict[str, str]:
    """Hazard that falls off to the north."""
    rows = [
        f"{lat:.2f},{140 + (lat - 36.9) * 0.65:.2f},{pgv},{_rate(pgv / size):.3e}"
        for lat, size in zip(np.linspace(37, 38.1, 5), (26, 22, 18, 15, 12), strict=True)
        for pgv in (3, 5, 10, 20, 40, 70, 100, 150, 250, 400, 800)
    ]
    hazard = "\n".join(
        ["Illustrative hazard on bedrock", "lat,lon,pgv_cm_s,annual_rate", *rows, ""]
    )
    return {"viaducts.csv": _priced(seed), "hazard.csv": hazard, "retrofit.csv": _OPTIONS}


def _priced(seed: int) -> str:
    random = np.random.default_rng(seed)
    table = viaducts(random)
    section = np.arange(table.height) * 4 // table.height
    table = table.with_columns(
        line=pl.Series(["South", "Valley", "Central", "North"]).gather(section),
        replacement_cost=random.lognormal(6, 0.4, table.height).round(),
        daily_loss=np.array([3, 2, 4, 1])[section],
    )
    return "\ufeff" + table.write_csv()


def _rate(level: float) -> float:
    return float(0.012 * level ** (-1.6 - 0.35 * np.log(level)))
