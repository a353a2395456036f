"""Clough's peak-oriented rule, on a bilinear skeleton or on a hinge's.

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


@inlined_methods
class OneBreak(NamedTuple):
    """A bilinear skeleton."""

    post_yield_ratio: Lanes

    def line(self, reach: Lanes) -> tuple[Lanes, Lanes]:
        """Slope and intercept of the skeleton at this displacement, beyond the first break."""
        return self.post_yield_ratio, 1.0 - self.post_yield_ratio


@inlined_methods
class FourBreaks(NamedTuple):
    """A skeleton that breaks at (1, 1) and at three more points, and is level after the last."""

    second: tuple[Lanes, Lanes, Lanes]
    third: tuple[Lanes, Lanes, Lanes]
    fourth: tuple[Lanes, Lanes, Lanes]
    """Each break's displacement, and the slope and intercept of the line that ends there."""

    def line(self, reach: Lanes) -> tuple[Lanes, Lanes]:
        end, slope, intercept = self.fourth
        slope, intercept = (
            where(reach > end, 0.0, slope),
            where(reach > end, intercept + slope * end, intercept),
        )
        for end, earlier_slope, earlier_intercept in (self.third, self.second):
            slope = where(reach > end, slope, earlier_slope)
            intercept = where(reach > end, intercept, earlier_intercept)
        return slope, intercept


@inlined
def _force_at(skeleton: OneBreak | FourBreaks, peak: Lanes) -> Lanes:
    slope, intercept = skeleton.line(peak)
    return intercept + slope * peak


@inlined
def _unloading_stiffness(
    lanes: Mask, skeleton: OneBreak | FourBreaks, exponent: Lanes, peak: Lanes
) -> Lanes:
    return maximum(power_where(lanes, peak, -exponent, 1.0), _force_at(skeleton, peak) / peak)


@inlined
def _at_rest(skeleton: OneBreak | FourBreaks, exponent: Lanes) -> "CloughSpring":
    zero, one = full(0.0), full(1.0)
    return CloughSpring(skeleton, exponent, zero, zero, one, one, one, one, one, one, zero)


@inlined_methods
class CloughSpring(NamedTuple):
    """The state, seen from the side that the force is on: ``side`` is +1 or -1.

    The force follows the lower of two lines: the unloading line through the last point, and a
    loading line, which is either aimed at the peak or is the skeleton itself.
    """

    skeleton: OneBreak | FourBreaks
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
        skeleton, exponent, x, force, side, peak, other_peak, stiffness, other, slope, intercept = (
            self
        )
        move = displacement - x
        reach, unloading = displacement * side, (force + stiffness * move) * side
        # In most steps no spring changes its lines, and all of this is skipped.
        if any_lane((unloading < 0.0) | (reach > peak) | (stiffness == 0.0)):
            turning = (stiffness == 0.0) & (move * side <= 0.0)
            if any_lane(turning):
                degraded = _unloading_stiffness(turning, skeleton, exponent, peak)
                stiffness = where(turning, degraded, stiffness)
                unloading = (force + stiffness * move) * side
            crossed = unloading < 0.0
            side = where(crossed, -side, side)
            origin, reach = (x - force / stiffness) * side, displacement * side
            peak, other_peak = where(crossed, other_peak, peak), where(crossed, peak, other_peak)
            stiffness, other = where(crossed, other, stiffness), where(crossed, stiffness, other)
            aim, beyond = _force_at(skeleton, peak) / (peak - origin), reach > peak
            hardening, height = skeleton.line(reach)
            slope = where(beyond, hardening, where(crossed, aim, slope))
            intercept = where(beyond, height, where(crossed, -aim * origin, intercept))
            peak, stiffness = maximum(reach, peak), where(beyond, 0.0, stiffness)
            unloading = where(crossed | beyond, math.inf, unloading)
        force = minimum(intercept + slope * reach, unloading) * side
        x = displacement
        return CloughSpring(
            skeleton, exponent, x, force, side, peak, other_peak, stiffness, other, slope, intercept
        )

    def initial_stiffness(self) -> Lanes:
        return full(1.0)

    def linear_limit(self) -> Lanes:
        return full(1.0)

    def stored_energy(self) -> Lanes:
        return 0.5 * self.force * self.force / self.stiffness  # infinite while the peak grows

    def energy_to_reach(self, peak: Lanes) -> Lanes:
        skeleton, yielded = self.skeleton, peak > 1.0
        force = where(yielded, _force_at(skeleton, peak), peak)
        stiffness = _unloading_stiffness(yielded, skeleton, self.unloading_exponent, peak)
        return 0.5 * force * force / where(yielded, stiffness, 1.0)


@inlined_methods
class Clough(NamedTuple):
    post_yield_ratio: FloatArray
    unloading_exponent: FloatArray

    def at_rest(self, first: int) -> CloughSpring:
        return _at_rest(
            OneBreak(load(self.post_yield_ratio, first)), load(self.unloading_exponent, first)
        )


@inlined_methods
class CloughHinge(NamedTuple):
    """The same rule on a member's M-θ skeleton, in units of that skeleton's first break."""

    lines: tuple[FloatArray, ...]
    """End, slope and intercept of each of three lines."""
    unloading_exponent: FloatArray

    def at_rest(self, first: int) -> CloughSpring:
        a = self.lines
        skeleton = FourBreaks(
            (load(a[0], first), load(a[1], first), load(a[2], first)),
            (load(a[3], first), load(a[4], first), load(a[5], first)),
            (load(a[6], first), load(a[7], first), load(a[8], first)),
        )
        return _at_rest(skeleton, load(self.unloading_exponent, first))
