"""Synthetic ground motion, from seeded noise."""

import numpy as np
from scipy import fft

from yure.arrays import FloatArray


def envelope(times: FloatArray, rise: float, hold: float, decay: float) -> FloatArray:
    """Grows as a parabola for ``rise`` s, holds, then falls by e every ``decay`` s."""
    growing = np.clip(times / rise, 0, 1) ** 2
    return growing * np.exp(-np.maximum(times - rise - hold, 0) / decay)


def earthquake_like(
    random: np.random.Generator, shape: FloatArray, dt: float, ground_period: float
) -> FloatArray:
    """Noise under the envelope ``shape``, with a peak of 1, that rings at ``ground_period``.

    A Kanai-Tajimi filter, with its longest and shortest waves cut as real records' are.
    """
    size = fft.next_fast_len(2 * len(shape), real=True)
    f = fft.rfftfreq(size, dt)
    ratio, damping = f * ground_period, 0.5
    site = (1 + 2j * damping * ratio) / (1 - ratio**2 + 2j * damping * ratio)
    source = -((f / 0.3) ** 2) / (1 - (f / 0.3) ** 2 + 1.4j * f / 0.3) / (1 + 1j * f / 12) ** 2
    noise = fft.rfft(random.standard_normal(len(shape)) * shape, size)
    series: FloatArray = fft.irfft(noise * site * source, size)[: len(shape)]
    return series / float(np.abs(series).max())
