import pytest
from pytest import approx

from tests.motions import forces_along, lanes, random_paths, through, work_along
from yure.hysteresis.catalogue import RULES


def at_turns(name, *turns, ratio=0.1, exponent=0.2):
    path, marks = through(*turns)
    return forces_along(RULES[name](lanes(ratio), lanes(exponent)), path)[marks, 0]


def test_bilinear_yields_again_after_twice_the_yield_force():
    assert at_turns("bilinear", 3, 1, 0, -3) == approx([1.2, -0.8, -0.9, -1.2])


def test_clough_unloads_softly_then_aims_at_the_other_yield_point():
    soft = 4**-0.2
    zero = 4 - 1.3 / soft
    expected = [1.3, 1.3 - soft, -zero / (zero + 1), -1.1]
    assert at_turns("clough", 4, 3, 0, -2) == approx(expected)


def test_clough_reloads_toward_the_earlier_peak():
    zero = -2 + 1.1 / 2**-0.2
    assert at_turns("clough", 4, -2, 1, 5)[2:] == approx([1.3 * (1 - zero) / (4 - zero), 1.4])


def test_clough_retraces_a_reversal_before_zero_force():
    forces = at_turns("clough", 4, -2, 2, 1.7, 2, 3)
    assert forces[4] == approx(forces[2])
    assert forces[5] == approx(at_turns("clough", 4, -2, 3)[2])


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(("ratio", "exponent"), [(0.1, 0.2), (0.0, 0.0), (0.05, 0.5), (0.4, 0.8)])
def test_no_rule_makes_energy_or_minds_the_sign(name, ratio, exponent):
    path, rule = random_paths(1, reach=8), RULES[name](lanes(ratio), lanes(exponent))
    forces = forces_along(rule, path)
    assert work_along(path, forces).min() > -1e-3
    assert forces_along(rule, -path) == approx(-forces, abs=1e-9)
