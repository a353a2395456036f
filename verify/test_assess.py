import numpy as np
import polars as pl
import pytest

import yure
from verify.real_data import kobe, strong_part
from yure.dynamics.spectra import elastic_spectrum


@pytest.mark.parametrize(("rule", "count"), [("clough", 300), ("bilinear", 100)])
def test_ductility_against_opensees(horizontals, opensees, show, rule, count):
    random, errors = np.random.default_rng(0), []
    records = [*map(strong_part, horizontals), *kobe("TAK-090", "TAZ-090", "KJM-000")]
    while len(errors) < count:
        record = records[len(errors) % len(records)]
        period, damping = 0.1 * 50 ** random.random(), random.choice([0.02, 0.05, 0.05, 0.2])
        elastic = elastic_spectrum(record, period, damping).sd[0] * (2 * np.pi / period) ** 2
        strength = elastic / 9.80665 / random.uniform(0.9, 8)
        structure = yure.Oscillators.of(period, strength, damping=damping, hysteresis=rule)
        if (ours := yure.peak_ductility(structure, record)[0]) <= 10:
            fine = max(int(np.ceil(250 * record.dt / period)), 4)
            theirs = opensees.ductility(record, period, strength, fine, rule, damping)
            errors.append(abs(ours / theirs - 1))
    median, high, worst = np.percentile(errors, [50, 99, 100])
    show(
        f"{rule} against OpenSeesPy, {count} runs: median {median:.2%}, 99th {high:.2%}, worst {worst:.2%}"
    )
    assert median < 0.003
    assert high < 0.02


@pytest.fixture(scope="module")
def left_out(fukushima):
    """Each station's own peaks, and an assessment there from the other 38."""
    periods, strengths = np.meshgrid([0.3, 0.5, 0.8, 1.2], [0.05, 0.1, 0.2, 0.4])
    grid = pl.DataFrame({"period_s": periods.ravel(), "khy": strengths.ravel()}).with_row_index(
        "id"
    )
    anywhere = yure.read_inventory(grid.with_columns(lat=37.5, lon=140.5))
    stations = yure.assess(anywhere, records=fukushima).tables["stations"]
    rows = []
    for station in stations.iter_rows(named=True):
        here = yure.read_inventory(grid.with_columns(lat=station["lat"], lon=station["lon"]))
        others = yure.read_shaking(stations.filter(pl.col("station") != station["station"]))
        own = [record for record in fukushima if record.station == station["station"]]
        truth = yure.assess(here, records=own).table.select(
            "id", "rank_history", true_pgv="pgv_cm_s"
        )
        rows.append(
            yure.assess(here, shaking=others).table.drop("rank_history").join(truth, on="id")
        )
    return pl.concat(rows)


def test_leaving_each_station_out(left_out, show):
    stations = left_out.filter(pl.col("id") == "0")
    error = (stations["pgv_cm_s"] / stations["true_pgv"]).log().to_numpy()
    rms, inside = (
        np.sqrt(np.mean(error**2)),
        np.abs(error) < 2 * stations["pgv_sigma_ln"].to_numpy(),
    )
    show(f"Each station left out: RMS of ln PGV {rms:.3f}, {inside.sum()} of 39 within two sigmas")
    assert rms <= 0.58
    assert inside.mean() > 0.89  # the 5th percentile of 39 draws at 95%


def test_probabilities_come_true_at_left_out_stations(left_out, show):
    stated = np.concatenate([left_out[f"p_rank{rank}"] for rank in (2, 3, 4)])
    happened = np.concatenate([left_out["rank_history"] >= rank for rank in (2, 3, 4)])
    for low, high in ((0, 0.1), (0.1, 0.4), (0.4, 0.7), (0.7, 1.01)):
        band = (stated >= low) & (stated < high)
        said, seen = stated[band].mean(), happened[band].mean()
        show(
            f"Rank probability stated {said:.2f}, reached by time history {seen:.2f} (n={band.sum()})"
        )
        assert abs(said - seen) < 0.15
