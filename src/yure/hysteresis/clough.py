"""Clough's peak-oriented rule on a bilinear skeleton.

Unloading has the stiffness ``peak ** -unloading_exponent``, with the peak ductility of the side
that the force is on. From zero force the spring aims at the other side's peak, or at its yield
point. A reversal before zero force retraces. This is OpenSees' ``Hysteretic`` without pinching,
except that unloading is never softer than the secant, where that material would make energy.
"""

import math
from typing import NamedTuple

from yure.arrays import FloatArray
from yure.compiled.kernel import inlined, inlined_methods
from yure.compiled.lanes import (
    Lanes,
    Mask,
    any_lane,
    full,
    load,
    maximum,
    minimum,
    power_where,
    where,
)


@inlined
def _skeleton(ratio: Lanes, ductility: Lanes) -> Lanes:
    return 1.0 + ratio * (ductility - 1.0)


@inlined
def _unloading_stiffness(lanes: Mask, ratio: Lanes, exponent: Lanes, peak: Lanes) -> Lanes:
    return maximum(power_where(lanes, peak, -exponent, 1.0), _skeleton(ratio, peak) / peak)


@inlined_methods
class CloughSpring(NamedTuple):
    """The state, seen from the side that the force is on: ``side`` is +1 or -1.

    The force follows the lower of two lines: the unloading line through the last point, and a
    loading line, which is either aimed at the peak or is the skeleton itself.
    """

    post_yield_ratio: Lanes
    unloading_exponent: Lanes
    displacement: Lanes
    force: Lanes
    side: Lanes
    peak: Lanes
    other_peak: Lanes
    stiffness: Lanes
    other_stiffness: Lanes
    """For unloading. While the peak grows, ``stiffness`` is zero, to be worked out on turning."""
    slope: Lanes
    intercept: Lanes

    def moved_to(self, displacement: Lanes) -> "CloughSpring":
        ratio, exponent, x, force, side, peak, other_peak, stiffness, other, slope, intercept = self
        move = displacement - x
        reach, unloading = displacement * side, (force + stiffness * move) * side
        # In most steps no spring changes its lines, and all of this is skipped.
        if any_lane((unloading < 0.0) | (reach > peak) | (stiffness == 0.0)):
            turning = (stiffness == 0.0) & (move * side <= 0.0)
            if any_lane(turning):
                degraded = _unloading_stiffness(turning, ratio, exponent, peak)
                stiffness = where(turning, degraded, stiffness)
                unloading = (force + stiffness * move) * side
            crossed = unloading < 0.0
            side = where(crossed, -side, side)
            origin, reach = (x - force / stiffness) * side, displacement * side
            peak, other_peak = where(crossed, other_peak, peak), where(crossed, peak, other_peak)
            stiffness, other = where(crossed, other, stiffness), where(crossed, stiffness, other)
            aim, beyond = _skeleton(ratio, peak) / (peak - origin), reach > peak
            slope = where(beyond, ratio, where(crossed, aim, slope))
            intercept = where(beyond, 1.0 - ratio, where(crossed, -aim * origin, intercept))
            peak, stiffness = maximum(reach, peak), where(beyond, 0.0, stiffness)
            unloading = where(crossed | beyond, math.inf, unloading)
        force = minimum(intercept + slope * reach, unloading) * side
        x = displacement
        return CloughSpring(
            ratio, exponent, x, force, side, peak, other_peak, stiffness, other, slope, intercept
        )

    def initial_stiffness(self) -> Lanes:
        return full(1.0)

    def linear_limit(self) -> Lanes:
        return full(1.0)

    def stored_energy(self) -> Lanes:
        return 0.5 * self.force * self.force / self.stiffness  # infinite while the peak grows

    def energy_to_reach(self, peak: Lanes) -> Lanes:
        ratio, yielded = self.post_yield_ratio, peak > 1.0
        force = where(yielded, _skeleton(ratio, peak), peak)
        stiffness = _unloading_stiffness(yielded, ratio, self.unloading_exponent, peak)
        return 0.5 * force * force / where(yielded, stiffness, 1.0)


@inlined_methods
class Clough(NamedTuple):
    post_yield_ratio: FloatArray
    unloading_exponent: FloatArray

    def at_rest(self, first: int) -> CloughSpring:
        ratio, exponent = load(self.post_yield_ratio, first), load(self.unloading_exponent, first)
        zero, one = full(0.0), full(1.0)
        return CloughSpring(ratio, exponent, zero, zero, one, one, one, one, one, one, zero)
