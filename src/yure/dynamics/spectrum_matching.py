"""Synthetic design waves, whose response spectrum follows a target."""

import numpy as np
from scipy import fft

from yure.arrays import FloatArray
from yure.dynamics.spectra import elastic_spectrum
from yure.motion import synthesis
from yure.motion.record import Record

_DT = 0.01
_ROUNDS = 30


def matched_wave(
    random: np.random.Generator, periods: FloatArray, sa: FloatArray, duration: float, name: str
) -> tuple[Record, float]:
    """A wave for a 5% spectrum (m/s², straight in log-log), and its RMS misfit in logarithms."""
    checked = np.geomspace(periods[0], periods[-1], 64)
    target = np.interp(np.log(checked), np.log(periods), np.log(sa))
    times = np.arange(round(duration / _DT), dtype=np.float64) * _DT
    shape = synthesis.envelope(times, 0.12 * duration, 0.28 * duration, 0.16 * duration)
    series = synthesis.earthquake_like(random, shape, _DT, float(checked[target.argmax()]))
    size = fft.next_fast_len(2 * len(series), real=True)
    log_periods = -np.log(np.maximum(fft.rfftfreq(size, _DT), 1e-9))
    ends = np.clip(np.minimum(times, duration - times) / (0.03 * duration), 0, 1)
    tried = []
    for _ in range(_ROUNDS):
        wave = Record(series * ends, _DT, name, synthetic=True)
        misfit = target - np.log(elastic_spectrum(wave, checked).sa)
        tried.append((wave, float(np.sqrt(np.mean(misfit**2)))))
        gain = np.exp(np.interp(log_periods, np.log(checked), misfit, right=min(misfit[-1], 0)))
        series = fft.irfft(fft.rfft(wave.acceleration, size) * gain, size)[: len(series)]
    return min(tried, key=lambda pair: pair[1])
