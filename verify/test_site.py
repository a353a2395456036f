import numpy as np
import pytest

import yure
from verify.real_data import kobe, strong_part
from yure import Layer, Profile
from yure.ground.profile import darendeli_strain, plausible_profiles, soil_type
from yure.ground.site_response import SiteAnalysis
from yure.motion.measures import peaks

FKSH11 = Profile(
    tuple(
        Layer(thickness, vs, soil_type(None, vs).density)
        for thickness, vs in zip((1, 33, 22, 30, 29), (110, 250, 1200, 490, 700), strict=True)
    ),
    Layer(0, 700, 2200),
)
PROFILES = [*plausible_profiles(2, 4), FKSH11]


@pytest.fixture(scope="module")
def motions(horizontals):
    return [*(strong_part(record, 30) for record in horizontals[::40]), *kobe("TAZ-090")]


def ratios(first, second):
    a, b = peaks(first), peaks(second)
    return a.pga / b.pga, a.pgv / b.pgv


@pytest.mark.parametrize(("method", "tolerance"), [("linear", 0.01), ("equivalent-linear", 0.03)])
def test_against_pystrata(motions, peer, show, method, tolerance):
    models, found = peer("verify.pystrata_models"), []
    for profile in PROFILES:
        for record in (motion.scaled(1.5 / motion.pga) for motion in motions):
            for motion in ("outcrop", "within"):
                ours = SiteAnalysis(method, motion).respond(profile, record)
                theirs = models.surface(ours.layers, record, motion, method == "linear")
                found.append(ratios(ours.surface, yure.Record(theirs, record.dt)))
    worst = np.abs(np.array(found) - 1).max()
    show(f"{method} PGA and PGV against pystrata, {len(found)} cases: worst {worst:.2%}")
    assert worst < tolerance


def test_default_reference_strain_is_darendelis(peer):
    curve = peer("pystrata").site.DarendeliSoilType(
        18, 30, 1, 200, strains=np.geomspace(1e-5, 1e-2, 200)
    )
    assert curve.mod_reduc(darendeli_strain(30, np.array(200e3))) == pytest.approx(0.5, abs=0.005)


def test_tiny_shaking_is_linear(motions, show):
    found = [
        ratios(
            *(
                SiteAnalysis(m, motion).respond(p, r.scaled(1e-6)).surface
                for m in ("nonlinear", "linear")
            )
        )[0]
        for p in PROFILES
        for r in motions
        for motion in ("outcrop", "within")
    ]
    show(
        f"Nonlinear over linear PGA at tiny amplitude, {len(found)} cases: {min(found):.2f}-{max(found):.2f}"
    )
    assert np.abs(np.array(found) - 1).max() < 0.1


def test_halving_the_chosen_mesh_and_step(motions, show):
    found = []
    for profile in PROFILES:
        for record in (motion.scaled(pga / motion.pga) for motion in motions for pga in (2, 6)):
            chosen = SiteAnalysis().respond(profile, record)
            finer = SiteAnalysis(refine=2 * chosen.refine).respond(profile, record)
            found.append(ratios(chosen.surface, finer.surface))
    pga, pgv = np.abs(np.array(found) - 1).max(axis=0)
    show(
        f"Halving mesh and step, {len(found)} cases at 200 and 600 gal: PGA {pga:.1%}, PGV {pgv:.1%}"
    )
    assert max(pga, pgv) < 0.03


def borehole_pairs(folder):
    for path in sorted(folder.glob("FKSH11*1.MSEED")):
        other = path.with_name(path.name.replace("1.MSEED", "2.MSEED"))
        if other.exists():
            yield (
                "FKSH11",
                FKSH11,
                *(yure.read_records(file, unit="g")[0] for file in (path, other)),
            )
    curves, rows = (np.loadtxt(folder / f"{name}_FKSH14.txt") for name in ("curve", "profile"))
    # The reference strain is where the site's own curve has GHE's value at x = 1.
    strains = [
        np.exp(np.interp(-0.4758, -curves[:, 4 * i + 1], np.log(curves[:, 4 * i]))) / 100
        for i in range(5)
    ]
    layers = [
        Layer(h, vs, rho, d, None, s)
        for (h, vs, d, rho, _), s in zip(rows, [*strains, None], strict=True)
    ]
    records = (yure.read_records(next(folder.glob(f"*.SH{n}.txt")), unit="gal")[0] for n in "12")
    yield "FKSH14", Profile(tuple(layers[:-1]), layers[-1]), *records


def test_boreholes(data, peer, show):
    peer("obspy")
    errors = {}
    for station, profile, below, above in borehole_pairs(data / "borehole"):
        group = station, "strong" if above.pga > 0.15 * 9.80665 else "weak"
        for method in ("linear", "equivalent-linear", "nonlinear"):
            found = SiteAnalysis(method, "within").respond(profile, below).surface
            errors.setdefault((*group, method), []).append(np.log(ratios(found, above)))
    for key, logs in sorted(errors.items()):
        (pga, pgv), (spread_a, spread_v) = np.mean(logs, axis=0), np.std(logs, axis=0)
        show(
            f"{' '.join(key)}, {len(logs)}: PGA {pga:+.2f} ± {spread_a:.2f}, PGV {pgv:+.2f} ± {spread_v:.2f}"
        )
        assert max(abs(pga), abs(pgv)) < np.log(3)  # a guard against a wrong unit, not a target
