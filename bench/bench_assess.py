import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from bench.measure import command, real_data


def structures(count):
    random = np.random.default_rng(0)
    return pl.DataFrame(
        {
            "id": np.arange(count),
            "lat": random.uniform(36.6, 38.8, count).round(5),
            "lon": random.uniform(140.2, 141.0, count).round(5),
            "period_s": (0.2 * 10 ** random.random(count)).round(3),
            "yield_coefficient": random.uniform(0.15, 0.7, count).round(3),
            "damping": random.choice([0.03, 0.05, 0.1], count),
        }
    )


def main():
    command("--help", "--help")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        out, few, many = ("--out", folder / "out"), folder / "few.csv", folder / "many.csv"
        for title in ("demo, compiling", "demo, again"):
            command(title, "demo", *out, NUMBA_CACHE_DIR=str(folder / "cache"))
        structures(10_000).write_csv(few)
        records = real_data() / "knet/fukushima2021"
        command(
            "10,000 structures, 39 stations' records", "assess", few, "--records", records, *out
        )
        stations = (folder / "out/stations.csv").rename(folder / "stations.csv")
        structures(1_000_000).write_csv(many)
        pga = 100 * np.random.default_rng(1).lognormal(1, 0.5, 1_000_000)
        by_id = pl.DataFrame({"id": np.arange(len(pga)), "pga_gal": pga, "pgv_cm_s": pga / 11})
        by_id.write_csv(folder / "by_id.csv", float_precision=2)
        for title, table in (("by id", folder / "by_id.csv"), ("39 stations", stations)):
            arguments = "assess", many, "--shaking", table
            command(f"1,000,000 structures, shaking {title}, as CSV", *arguments, "--format", "csv")
            command("  with --out", *arguments, *out)
