import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from yure import NOGAMI


def test_check_values():
    assert NOGAMI.zv([1, 2], [0.10, 0.80]) == approx([1.49242, 0.66597], abs=6e-6)
    assert NOGAMI.za([1, 0.5], [1.0, 5.0]) == approx([1.41733, 1.08490], abs=6e-6)


def test_no_surface_layer_means_no_amplification():
    assert np.ravel(NOGAMI.to_surface(3.0, 0.2, 0.0)) == approx([3.0, 0.2])


@given(st.floats(0.1, 3), st.floats(0.3, 0.8), st.floats(0.1, 0.4))
def test_inverse_recovers_moderate_shaking(pba, input_period, ground_period):
    pbv = pba * input_period / (2 * np.pi)
    found = NOGAMI.to_bedrock(*NOGAMI.to_surface(pba, pbv, ground_period), ground_period)
    assert [found.pga[0], found.pgv[0]] == approx([pba, pbv], rel=1e-6)


def test_a_second_cause_is_admitted():
    surface = NOGAMI.to_surface(12.0, 0.8, 1.2)
    found = NOGAMI.to_bedrock(*surface, 1.2)
    assert found.pga[0] < 11
    assert found.ambiguous[0]
    assert np.ravel(NOGAMI.to_surface(found.pga, found.pgv, 1.2)) == approx(np.ravel(surface))
