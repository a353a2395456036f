"""A bilinear oscillator under stationary filtered noise, by equivalent linearisation.

Yamada, Iemura, Aketa & Hori, *構造物の弾塑性地震応答と設計レベルに関する研究*, eqs. 1-4.
Displacements are over ``F0 / ω0²``, the static one under the input's standard deviation ``F0``.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize.elementwise import find_root
from scipy.special import erf

from yure.arrays import BoolArray, FloatArray
from yure.motion.noise import Noise

MOST_ITERATIONS = 100

_NODES, _WEIGHTS = leggauss(128)
_SIGMAS = np.geomspace(1e-9, 1e9, 721)
_PEAK_FACTORS = np.linspace(0, 10, 1001)


@dataclass(frozen=True, eq=False)
class PeakDistribution:
    """Eq. 4, for each element. ``crossings`` is how often the response passes zero."""

    sigma: FloatArray
    crossings: FloatArray

    def exceedance(self, level: FloatArray | float) -> FloatArray:
        return 1 - _below(level / self.sigma, self.crossings)

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """The mean and the standard deviation."""
        z = _PEAK_FACTORS[:, None]
        above = 1 - _below(z, self.crossings)
        mean, square = (np.trapezoid(each, z, axis=0) for each in (above, 2 * z * above))
        return self.sigma * mean, self.sigma * np.sqrt(square - mean**2)

    def quantile(self, share: float) -> FloatArray:
        def misfit(z: FloatArray, crossings: FloatArray) -> FloatArray:
            return _below(z, crossings) - share

        return self.sigma * find_root(misfit, (0.0, 10.0), args=(self.crossings,)).x


def _below(z: FloatArray, crossings: FloatArray) -> FloatArray:
    inside = np.maximum(erf(z / np.sqrt(2)), 1e-100)
    return np.asarray(inside * np.exp(-crossings * np.exp(-(z**2) / 2) / inside))


class Linearised(NamedTuple):
    """By yield level. ``frequency`` is ωeq / ω0. All are NaN where the iteration failed."""

    peaks: PeakDistribution
    frequency: FloatArray
    damping: FloatArray
    several: BoolArray
    """Where a smaller response balances too. The largest is given."""


def equivalent_spring(sigma: FloatArray, post_yield_ratio: float) -> tuple[FloatArray, FloatArray]:
    """Stiffness ⟨k⟩ and loss ⟨s⟩, over Rayleigh amplitudes whose σ is given in yield displacements."""
    root = 1.5 * (_NODES + 1)  # the amplitude is 1 + σ·root², which smooths the corner at yield
    spread = sigma[..., None]
    z = 1 / spread + root**2
    weight = z**3 / 2 * np.exp(-(z**2) / 2) * 3 * root * _WEIGHTS
    theta = 2 * np.arcsin((z * spread) ** -0.5)
    elastic = -np.expm1(-0.5 / sigma**2) - 0.5 / sigma**2 * np.exp(-0.5 / sigma**2)
    stiffness = elastic + (weight * (theta - np.sin(2 * theta) / 2)).sum(axis=-1) / np.pi
    loss = (weight * np.sin(theta) ** 2).sum(axis=-1) / np.pi
    return post_yield_ratio + (1 - post_yield_ratio) * stiffness, (1 - post_yield_ratio) * loss


def response_sigmas(
    noise: Noise, frequency_ratio: float, stiffness: FloatArray, drag: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Eq. 3 in closed form: σ of displacement and velocity, with time in units of 1 / ω0."""
    c, f2 = 2 * noise.damping * frequency_ratio, frequency_ratio**2
    constant, slope = noise.numerator()
    b0, b1 = constant * f2, slope * frequency_ratio
    a3, a2, a1, a0 = drag + c, stiffness + f2 + drag * c, drag * f2 + c * stiffness, stiffness * f2
    # Hurwitz's determinant, a1 a2 a3 - a1² - a0 a3², in a form that does not cancel.
    scale = drag * ((stiffness - f2) ** 2 + a3 * a1) * (b0**2 / f2 + b1**2)
    displacement = b0**2 * (a2 * a3 - a1) / a0 + b1**2 * a3
    return np.sqrt(displacement / scale), np.sqrt((b0**2 * a3 + b1**2 * a1) / scale)


def linearise(
    levels: FloatArray, noise: Noise, frequency_ratio: float, damping: float, post_yield: float
) -> Linearised:
    """The stationary response that agrees with its own equivalent spring. ``inf`` is elastic.

    Each σ/x_y belongs to one yield level, so a scan brackets every root before they are polished.
    """

    def linear(sigma: FloatArray) -> tuple[FloatArray, FloatArray]:
        stiffness, loss = equivalent_spring(sigma, post_yield)
        return stiffness, 2 * damping + loss / np.sqrt(stiffness)

    def misfit(sigma: FloatArray, level: FloatArray) -> FloatArray:
        return np.log(response_sigmas(noise, frequency_ratio, *linear(sigma))[0] / sigma / level)

    elastic = np.isinf(levels)
    finite = np.where(elastic, 1.0, levels)
    crosses = np.diff(misfit(_SIGMAS, np.ones(1)) > np.log(finite)[:, None], axis=1)
    last = crosses.shape[1] - crosses[:, ::-1].argmax(axis=1)
    found = find_root(
        misfit, (_SIGMAS[last - 1], _SIGMAS[last]), args=(finite,), maxiter=MOST_ITERATIONS
    )
    stiffness, drag = linear(
        np.where(elastic, _SIGMAS[0], np.where(found.success, found.x, np.nan))
    )
    displacement, velocity = response_sigmas(noise, frequency_ratio, stiffness, drag)
    crossings = velocity / displacement * noise.frequency / frequency_ratio * noise.duration / np.pi
    return Linearised(
        PeakDistribution(displacement, crossings),
        np.sqrt(stiffness),
        drag / 2 / np.sqrt(stiffness),
        (crosses.sum(axis=1) > 1) & ~elastic,
    )
