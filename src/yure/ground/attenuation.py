"""Shaking from a scenario earthquake.

Si & Midorikawa 1999, *New attenuation relationships for peak ground acceleration and velocity
considering effects of fault type and site condition*. The coefficients are second-hand.
"""

from dataclasses import dataclass

import numpy as np

from yure.arrays import BoolArray, FloatArray
from yure.ground.fault import Fault
from yure.units import CM, GAL

TYPES = {"crustal": (0.0, 0.0), "interplate": (0.01, -0.02), "intraplate": (0.22, 0.12)}
"""The term d, for PGA and for PGV."""
SIGMAS = np.log(10) * np.array([0.27, 0.23])
"""Of ln PGA and ln PGV."""
MAGNITUDES, FARTHEST_KM, DEEPEST_KM = (5.8, 8.3), 300.0, 120.0
"""The range of its data. Only the top magnitude has been checked."""
REACH_KM = 2000.0
"""Beyond this the formula is not used at all."""


def si_midorikawa(
    kind: str, magnitude: float, depth_km: float, distance_km: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """PGA on soil in gal, and PGV where Vs is 600 m/s in cm/s; the larger of two horizontals."""
    mw, x, (da, dv) = min(magnitude, MAGNITUDES[1]), distance_km, TYPES[kind]
    near = 10 ** (0.5 * mw)
    pga = 0.50 * mw + 0.0043 * depth_km + da + 0.61 - np.log10(x + 0.0055 * near) - 0.003 * x
    pgv = 0.58 * mw + 0.0038 * depth_km + dv - 1.29 - np.log10(x + 0.0028 * near) - 0.002 * x
    return 10**pga, 10**pgv


@dataclass(frozen=True, eq=False)
class Earthquake:
    """The two factors take the formula's own grounds to engineering bedrock (Vs 400 m/s)."""

    magnitude: float
    kind: str
    depth_km: float
    fault: Fault
    pga_to_bedrock: float = 1 / 1.4
    pgv_to_bedrock: float = 1.41

    def bedrock_peaks(self, distance_km: FloatArray) -> FloatArray:
        """Two rows: the median PGA and PGV, in SI units."""
        pga, pgv = si_midorikawa(self.kind, self.magnitude, self.depth_km, distance_km)
        return np.array([pga * GAL * self.pga_to_bedrock, pgv * CM * self.pgv_to_bedrock])

    def out_of_range(self, distance_km: FloatArray) -> BoolArray:
        odd = not MAGNITUDES[0] <= self.magnitude <= MAGNITUDES[1] or self.depth_km > DEEPEST_KM
        return (distance_km > FARTHEST_KM) | odd
