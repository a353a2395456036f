import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import yure
from bench.measure import command, ratio, real_data, seconds
from verify import opensees_frames
from verify.real_data import example_design, kobe, strong_part
from yure.dynamics import frame


def against_opensees(example, direction, record):
    structure, design = example_design(example)
    one = structure.build(design, direction).frames
    many, scales = one.take(np.zeros(16, int)), np.linspace(1, 5, 16) / record.pga
    substeps = int(np.ceil(record.dt * 60 / one.initial_period[0]))
    ratio(
        f"{example} {direction}, against OpenSeesPy at the same step",
        seconds(lambda: frame.shake(many, record, scales)) / 16,
        seconds(lambda: opensees_frames.hinge_rotations(one, record, scales[8], substeps), 1),
    )


def main():
    real_data()
    record = strong_part(kobe("TAZ-090")[0], 20)
    for example, direction in (("road-pier", "across"), ("rail-viaduct", "along")):
        against_opensees(example, direction, record)
        with tempfile.TemporaryDirectory() as name:
            yure.write_example(example, name)
            for title in ("20 levels, three waves", "again, from its checkpoint"):
                command(f"{example}, {title}", "design", Path(name) / "study.toml", "--out", name)
            best = pl.read_csv(Path(name) / "design.csv").filter("optimal")
            for rows in best.partition_by("hazard"):
                print(
                    f"    targets, {rows['hazard'][0]} hazard: {rows['design_pga_gal'].to_list()}"
                )
