import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from yure import SAKAI_MURONO
from yure.damage import ranks
from yure.damage.nomograph import CURVES, damping_correction

period_ratios = st.floats(0.02, 50)
dampings = st.floats(0.01, 0.25)


@pytest.mark.parametrize(
    ("curve", "tr", "mu", "ar"),
    [
        ("mean", 1, 1, 0.50281),
        ("mean", 1, 4, 2.08644),
        ("minus_1sd", 0.5, 2, 1.59314),
        ("minus_2sd", 3, 6, 1.00780),
    ],
)
def test_check_values(curve, tr, mu, ar):
    assert SAKAI_MURONO.acceleration_ratio(tr, mu, curve=curve) == approx(ar, abs=6e-6)


def test_damping_correction_check_values():
    assert damping_correction(0.02, [1, 3, 6, 9]) == approx([0.734, 0.871, 0.884, 0.888], abs=6e-4)
    assert damping_correction(0.20, [1, 3, 6, 9]) == approx([1.670, 1.432, 1.401, 1.390], abs=6e-4)
    assert np.isfinite(damping_correction(0.0, 1.0))


@given(period_ratios, st.floats(0.05, 9.99), dampings, st.sampled_from(CURVES))
def test_ductility_inverts_the_curves(tr, mu, h, curve):
    ar = SAKAI_MURONO.acceleration_ratio(tr, mu, h, curve)
    assert SAKAI_MURONO.ductility(tr, ar, h, curve) == approx(mu, rel=1e-6)


@given(period_ratios, st.floats(0.01, 100), dampings)
def test_safe_side_curves_give_more_and_none_passes_ten(tr, ar, h):
    mean, one, two = (SAKAI_MURONO.ductility(tr, ar, h, curve)[0] for curve in CURVES)
    assert 0 < mean <= one <= two <= 10


def test_elastic_ductility_is_proportional():
    assert SAKAI_MURONO.ductility(1, 0.50281 / 4) == approx(0.25, rel=1e-4)


def test_a_rank_starts_at_its_limit():
    limits = np.array([[1.0], [2.0], [4.0]])
    assert list(ranks.rank(np.array([0.99, 1, 2, 3.99, 4]), limits)) == [1, 2, 3, 3, 4]


@pytest.mark.parametrize(
    ("tr", "ar", "sa", "sv"), [(1, 1.2, 0, 0), (0.5, 2, 0.4, 0.6), (3, 1, 0.5, 0.3)]
)
def test_probability_matches_sampling(tr, ar, sa, sv):
    z = np.random.default_rng(0).standard_normal((3, 400_000))
    pga, pgv = np.exp(sa * z[0]), np.exp(sv * (0.7 * z[0] + np.sqrt(0.51) * z[1]))
    mean, low = (SAKAI_MURONO.acceleration_ratio(tr * pgv / pga, 2, 0.1, c) for c in CURVES[:2])
    spread = 1 + (1 - low / mean) ** 2
    capacity = mean / np.sqrt(spread) * np.exp(np.sqrt(np.log(spread)) * z[2])
    values = (np.array([value], float) for value in (tr, ar, 0.1, 2))
    found = ranks.exceedance(SAKAI_MURONO, *values, sigma_pga=sa, sigma_pgv=sv, correlation=0.7)
    assert found == approx((ar * pga > capacity).mean(), abs=0.004)
