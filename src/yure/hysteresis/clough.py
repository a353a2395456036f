"""Clough's peak-oriented rule on a bilinear skeleton.

Unloading has the stiffness ``peak ** -unloading_exponent``, with the peak ductility of the side
that the force is on. From zero force the spring aims at the other side's peak, or at its yield
point. A reversal before zero force retraces. This is OpenSees' ``Hysteretic`` without pinching,
except that unloading is never softer than the secant, where that material would make energy.
"""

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

    Mirroring the negative side onto the positive one halves the work of a step.
    """

    post_yield_ratio: Lanes
    unloading_exponent: Lanes
    displacement: Lanes
    force: Lanes
    side: Lanes
    origin: Lanes
    """Where the force last passed through zero."""
    peak: Lanes
    other_peak: Lanes
    stiffness: Lanes
    """For unloading. While the peak grows it is left stale, and set to zero to say so."""
    other_stiffness: Lanes

    def moved_to(self, displacement: Lanes) -> "CloughSpring":
        ratio, exponent = self.post_yield_ratio, self.unloading_exponent
        move = displacement - self.displacement
        stiffness = self.stiffness
        turning = (stiffness == 0.0) & (move * self.side <= 0.0)
        if any_lane(turning):
            degraded = _unloading_stiffness(turning, ratio, exponent, self.peak)
            stiffness = where(turning, degraded, stiffness)

        elastic = self.force + stiffness * move
        crossed = elastic * self.side < 0.0
        origin = where(crossed, self.displacement - self.force / stiffness, self.origin)
        side = where(crossed, -self.side, self.side)
        peak = where(crossed, self.other_peak, self.peak)
        other_peak = where(crossed, self.peak, self.other_peak)
        other_stiffness = where(crossed, stiffness, self.other_stiffness)
        stiffness = where(crossed, self.other_stiffness, stiffness)

        reach = displacement * side
        beyond = reach > peak
        peak = maximum(reach, peak)
        start = origin * side
        aimed = _skeleton(ratio, peak) * (reach - start) / (peak - start)
        size = where(crossed | beyond, aimed, minimum(aimed, elastic * side))
        return CloughSpring(
            ratio,
            exponent,
            displacement,
            size * side,
            side,
            origin,
            peak,
            other_peak,
            where(beyond, 0.0, stiffness),
            other_stiffness,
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
        return CloughSpring(ratio, exponent, zero, zero, one, zero, one, one, one, one)
