import re

import numpy as np
import pytest
from pytest import approx

import yure
from verify.real_data import kobe


def measured(path, **options):
    return yure.measure_records(yure.read_records(path, **options)).table


def test_knet_peaks_are_the_headers(data, show):
    errors = []
    for path in sorted((data / "knet").glob("*/*")):
        header = float(re.search(r"Max\. Acc\. \(gal\) +(\S+)", path.read_text())[1])
        errors.append(abs(yure.read_records(path)[0].pga * 100 - header))
    show(f"K-NET and KiK-net: {len(errors)} peaks within {max(errors):.4f} gal of their headers")
    assert max(errors) <= 0.002


def test_fukushima_has_78_surface_horizontals(fukushima, horizontals):
    assert not fukushima.warnings
    assert (len(horizontals), len({record.station for record in horizontals})) == (78, 39)


@pytest.mark.parametrize(
    ("name", "intensity"), [("AA06EA01", 5.1), ("miyagi_6_2", 6.2), ("47254", 4.7), ("41329", 5.0)]
)
def test_jma_intensity(data, name, intensity):
    (path,) = (data / "jma").glob(f"*{name}.csv")
    assert measured(path)["jma_intensity"].to_list() == [intensity] * 3


def test_jma_folder_skips_only_the_spectra(data):
    records = yure.read_records(data / "jma")
    assert len(records) == 18
    assert ["accsp" in warning for warning in records.warnings] == [True, True]


def test_kobe_peaks(data):
    names = [f"{station}-{angle}" for station in ("TAK", "TAZ", "KJM") for angle in ("000", "090")]
    peaks = [record.pga / 9.80665 for record in kobe(*names)]
    assert peaks == approx([0.611, 0.616, 0.693, 0.694, 0.821, 0.599], abs=6e-4)


def test_el_centro_velocity_and_displacement(data, show):
    stem = data / "peer/RSN6_IMPVALL.I_I-ELC180"
    texts = [stem.with_name(f"{stem.name}.{kind}").read_text() for kind in ("VT2", "DT2")]
    theirs = [np.abs(np.array(text.split("\n", 4)[4].split(), float)).max() for text in texts]
    records = yure.read_records(f"{stem}.AT2")
    found = {}
    for corner in (0.1, 0):
        table = yure.measure_records(records, highpass=corner).table
        found[corner] = ours = table["pgv_cm_s", "pgd_cm"].row(0)
        show(f"El Centro PGV, PGD over PEER's, {corner} Hz: {np.round(np.divide(ours, theirs), 3)}")
    # PEER has filtered this record already. A second filter takes real displacement away.
    assert found[0] == approx(theirs, rel=0.01)
    assert found[0.1][0] == approx(theirs[0], rel=0.01)


def test_peer_header_styles(data):
    assert measured(data / "peer")["samples"].to_list() == [7802, 4096, 5372, 11400]


def test_esm_peaks_are_the_headers(data):
    for path in (data / "esm").iterdir():
        header = float(re.search(r"PGA_CM/S\^2: (\S+)", path.read_text())[1])
        assert measured(path)["pga_gal"][0] == approx(abs(header), abs=0.01)


def test_design_waves(data, show):
    block, columns, wave = yure.read_records(data / "plain", dt=0.01, unit="gal")
    assert block.acceleration == approx(columns.acceleration)
    show(f"Road-bridge wave II-I-1: {wave.pga * 100:.2f} gal after removing the mean")
    mean = np.loadtxt(data / "plain/seismic_acc_waveform.csv", skiprows=1).mean()
    assert np.abs(wave.acceleration * 100 + mean).max() == approx(812.02)
