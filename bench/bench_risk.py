import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import yure
from bench.bench_assess import structures
from bench.measure import command


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for example in ("risk", "scenario"):
            yure.write_example(example, folder / example)
        listed = folder / "structures.csv"

        def write(count):
            random = np.random.default_rng(1)
            structures(count).with_columns(
                line=pl.col("lat").round(2),
                ground_period_s=random.uniform(0.1, 1, count).round(3),
                replacement_cost=random.lognormal(6, 0.5, count).round(),
            ).write_csv(listed)

        hazard = "--hazard", folder / "risk/hazard.csv", "--at", "bedrock", "--max-distance", 200
        for count in (100_000, 1_000_000):
            write(count)
            command(f"risk, {count:,} structures", "risk", listed, *hazard, "--format", "csv")
            if count == 100_000:
                plan = "--retrofit", folder / "risk/retrofit.csv", "--budget", 5e5, "--out", folder
                command("  with four options, a budget and --out", "risk", listed, *hazard, *plan)
                print(
                    f"    gap {pl.read_csv(folder / 'retrofit_plan.csv')['optimality_gap'][0]:.1e}"
                )
        for count in (20_000, 200_000):
            write(count)
            scenario = "--scenario", folder / "scenario/scenario.toml"
            command(
                f"1,000 fields, {count:,} structures",
                "assess",
                listed,
                *scenario,
                "--format",
                "csv",
            )
