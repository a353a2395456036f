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
@pytest.mark.parametrize(("ratio", "exponent"), [(0.1, 0.2), (0.0, 0.0), (0.05, 0.5), (0.3, 0.8)])
def test_no_rule_makes_energy_or_minds_the_sign(name, ratio, exponent):
    path, rule = random_paths(1, reach=8), RULES[name](lanes(ratio), lanes(exponent))
    forces = forces_along(rule, path)
    assert work_along(path, forces).min() > -1e-3
    assert forces_along(rule, -path) == approx(-forces, abs=1e-9)


def test_wood_skeleton_and_slip():
    assert at_turns("wood", 1 / 8, 1, 4, ratio=1 / 6) == approx([0.3 + 0.4 / 8, 1, 1.5])
    # Back at 2.5 the slip part is slack; the first spring has reversed, and the second is at -0.5.
    first, second = 2.4 - 0.3 / 0.875, 0.3 / 0.875 - 1 / 6
    assert at_turns("wood", 4, 2.5, ratio=1 / 6)[1] == approx(2.5 / 6 - first / 8 - second / 2)


def takeda(*turns):
    """Cracks at (0.1, 1/3), and yields at (1, 1)."""
    return at_turns("takeda", *turns, ratio=0.05, exponent=0.4)


def unloading(peak):
    return (1 + 1 / 3) / 1.1 * peak**-0.4


def test_takeda_skeleton_and_linear_start():
    assert takeda(0.06, -0.03, 0.1, 0.55, 1, 3) == approx([0.2, -0.1, 1 / 3, 2 / 3, 1, 1.1])


def test_takeda_cracked_unloads_toward_the_opposite_cracking_point():
    assert takeda(0.55, 0.225, -0.1, -0.55) == approx([2 / 3, 1 / 6, -1 / 3, -2 / 3])


def test_takeda_yielded_unloads_softly_and_retraces():
    assert takeda(3, 2.5, 3, 4) == approx([1.1, 1.1 - 0.5 * unloading(3), 1.1, 1.15])


def test_takeda_aims_at_the_peak_then_inner_loops_at_the_last_reversal():
    forces = takeda(3, -3, 2, -1, 1.5, 2, 2.5, -2)
    start = -3 + 1.1 / unloading(3)
    at_two = 1.1 * (2 - start) / (3 - start)
    start = 2 - at_two / unloading(3)
    at_minus_one = -1.1 * (start + 1) / (start + 3)
    start = -1 - at_minus_one / unloading(3)
    inner, onward = at_two * (1.5 - start) / (2 - start), (at_two + 1.1) / 2
    start = 2.5 - onward / unloading(3)  # that loop has closed, so the outer peak is the aim
    outer = -1.1 * (start + 2) / (start + 3)
    assert forces[2:] == approx([at_two, at_minus_one, inner, at_two, onward, outer])
