from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import yure
from verify.real_data import kobe, strong_part
from yure.damage.nomograph import resonance_curve
from yure.dynamics.required_strength import required_strength
from yure.dynamics.spectra import elastic_spectrum


def test_elastic_spectra_against_eqsig(horizontals, peer, show):
    sdof, worst = peer("eqsig.sdof"), 0
    for record in [*map(strong_part, horizontals[::8]), *kobe("TAK-090", "KJM-000")]:
        periods = np.geomspace(20.1 * record.dt, 10, 40)
        for damping in (0.02, 0.05, 0.2):
            sd, sv, sa = sdof.true_response_spectra(
                record.acceleration, record.dt, periods, damping
            )
            ours = elastic_spectrum(record, periods, damping)
            worst = max(
                worst, np.abs(np.array([ours.sd / sd, ours.sv / sv, ours.sa / sa]) - 1).max()
            )
    show(f"Elastic Sa, Sv and Sd against eqsig: worst {worst:.4%}")
    assert worst < 0.005


def test_elastic_spectra_against_jma(data, show):
    errors = []
    for station in ("41329", "47254"):
        (path,) = (data / "jma").glob(f"{station}*accsp.csv")
        theirs = pl.read_csv(path.read_text("cp932").encode(), skip_lines=5)
        for record in yure.read_records(next((data / "jma").glob(f"acc*{station}.csv"))):
            ours = elastic_spectrum(record, theirs["period"]).sa * 100
            errors += list(
                np.abs(ours / theirs[f"0.050_{record.component.lower()}"].to_numpy() - 1)
            )
    show(f"Sa against JMA's 5% tables: median {np.median(errors):.1%}, worst {max(errors):.0%}")
    assert np.median(errors) < 0.04


def test_short_periods_tend_to_pga(horizontals, show):
    errors = [
        abs(elastic_spectrum(r, 0.002).sa[0] / r.pga - 1) for r in [*horizontals, *kobe("KJM-000")]
    ]
    show(f"Sa at 0.002 s against PGA: worst {max(errors):.2%}")
    assert max(errors) < 0.02


def test_required_strength_fed_back_into_opensees(horizontals, opensees, show):
    errors, periods, targets = [], [0.15, 0.4, 1.0, 3.0], [1, 2, 4, 8]
    for record in [*map(strong_part, horizontals[::20]), *kobe("TAK-090")]:
        for rule in ("clough", "bilinear"):
            found = required_strength(
                yure.Oscillators.of(periods, 1, hysteresis=rule), record, targets
            )
            for (row, column), strength in np.ndenumerate(found.yield_coefficient):
                fine = max(int(np.ceil(2.5 / periods[row])), 4)
                theirs = opensees.ductility(record, periods[row], strength, fine, rule)
                errors.append(abs(theirs / targets[column] - 1))
    show(
        f"{len(errors)} strengths in OpenSeesPy: median {np.median(errors):.2%}, worst {max(errors):.2%}"
    )
    assert max(errors) < 0.02


def test_no_larger_strength_is_missed(horizontals, show):
    structures, targets = yure.Oscillators.of(np.geomspace(0.1, 10, 20), 1), np.arange(1, 11)
    gaps, jumps = [], []
    for record in horizontals[::5]:
        found = required_strength(structures, record, targets)
        jumps += list(found.ductility.ravel() / np.tile(targets, 20) > 1 + 2e-6)
        for row, ours in enumerate(found.yield_coefficient):
            dense = np.geomspace(1.01 * ours[0], 0.98 * ours[-1], 2000)
            trials = replace(structures.take(np.full(2000, row)), yield_coefficient=dense)
            ductility = yure.peak_ductility(trials, record)
            gaps += list(dense[(ductility[:, None] >= targets).argmax(axis=0)] / ours - 1)
    missed = np.mean(np.array(gaps) > 0.005)
    show(
        f"A 2,000-point scan finds a larger strength in {missed:.2%} of {len(gaps)} cases; "
        f"ductility jumps past its target in {np.mean(jumps):.1%}"
    )
    assert missed < 0.005


@pytest.fixture(scope="module")
def refit(fukushima):
    return yure.calibrate_nomograph(fukushima)


def test_the_refit_is_near_the_paper(refit, show):
    tr, ratios = np.geomspace(0.2, 5, 50), []
    for row in refit.table.filter(pl.col("ductility") >= 3, curve="mean").iter_rows(named=True):
        paper = yure.SAKAI_MURONO.acceleration_ratio(tr, row["ductility"])
        ratios.append(refit.nomograph.acceleration_ratio(tr, row["ductility"]) / paper)
        ratios.append(resonance_curve(tr, row["k1"], row["k2"], row["k3"]) / paper)
    show(
        f"Refitted mean over the paper's, ductility 3-10, Tr 0.2-5: {np.min(ratios):.2f}-{np.max(ratios):.2f}"
    )
    assert refit.grid.records.height == 78
    assert np.abs(np.array(ratios) - 1).max() < 0.2


def test_the_damping_correction(refit, show):
    ratio = (refit.tables["damping"]["formula"] / refit.tables["damping"]["direct"]).to_numpy()
    show(f"C(0.20) over direct analysis at ductility 1, 3, 6, 9: {ratio.round(3)}")
    assert np.abs(ratio - 1).max() < 0.1


def test_the_waveform_model_on_stations_left_out(refit, show):
    errors = refit.tables["left_out_error"]
    for row in errors.filter(pl.col("ductility").is_in([1.0, 4.0])).rows():
        show(
            "Left-out RMS, {} s, ductility {:g}: paper {:.2f}, refit {:.2f}, waveform {:.2f}".format(
                *row
            )
        )
    gain = 1 - errors["waveform"] / errors["paper"]
    show(f"The waveform model's error is {gain.min():.0%}-{gain.max():.0%} below the paper's")
    assert gain.min() >= 0.2
