import numpy as np
import pytest
from pytest import approx
from scipy import signal

from tests.motions import quake, tapered_sine
from yure import Record, measure_records
from yure.dynamics.spectra import spectrum_intensity
from yure.motion.jma_intensity import jma_intensity


def test_peaks_of_a_sine():
    row = measure_records([tapered_sine(0.8, 2.0)]).table.row(0, named=True)
    w = 2 * np.pi / 0.8
    found = [row[name] for name in ("pga_gal", "pgv_cm_s", "pgd_cm", "predominant_period_s")]
    assert found == approx([200, 200 / w, 200 / w**2, 0.8], rel=0.003)


def test_the_filter_halves_a_wave_at_its_corner():
    record = tapered_sine(2.0, seconds=400)
    assert measure_records([record], highpass=0.5).table["pgv_cm_s"][0] == approx(50 / np.pi, 0.01)


def test_an_offset_changes_nothing():
    record = quake()
    shifted = Record(record.acceleration + 1.04, record.dt)
    assert shifted.acceleration == approx(record.acceleration)


def test_si_against_linear_systems():
    record, periods = quake(seconds=10), np.linspace(0.1, 2.5, 25)
    systems = (([1, 0], [1, 0.4 * w, w * w]) for w in 2 * np.pi / periods)
    sv = [np.abs(signal.lsim(s, record.acceleration, record.times)[1]).max() for s in systems]
    assert spectrum_intensity(record) == approx(np.trapezoid(sv, periods) / 2.4, rel=0.01)


@pytest.mark.parametrize(("exact", "reported"), [(4.494, 4.4), (4.496, 4.5), (6.08, 6.0)])
def test_jma_intensity_of_a_circular_motion_is_rounded_then_cut(exact, reported):
    gain_at_1_hz = np.sqrt(1 - np.exp(-8)) / np.sqrt(1 + 0.00694 + 0.0000241)
    amplitude = 10 ** ((exact - 0.94) / 2) / gain_at_1_hz / 100
    phase = 2 * np.pi * np.arange(2000) * 0.01
    waves = np.sin(phase), np.cos(phase), 0 * phase
    assert jma_intensity([Record(amplitude * wave, 0.01) for wave in waves]) == reported


def test_a_still_record_has_no_period_or_intensity():
    still = [Record(np.zeros(100), 0.01, vertical=v) for v in (False, False, True)]
    table = measure_records(still).table
    assert table["predominant_period_s"].null_count() == table["jma_intensity"].null_count() == 3
