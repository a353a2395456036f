"""yure carries an earthquake from bedrock to a decision.

The names here are the public interface; everything else may change. Each loads on first use,
so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from yure.damage.nomograph import SAKAI_MURONO as SAKAI_MURONO
    from yure.damage.nomograph import Nomograph as Nomograph
    from yure.damage.waveform_model import WaveformModel as WaveformModel
    from yure.dynamics.oscillator import Oscillators as Oscillators
    from yure.dynamics.oscillator import peak_ductility as peak_ductility
    from yure.errors import InputError as InputError
    from yure.errors import YureError as YureError
    from yure.examples import write_example as write_example
    from yure.formats.inventory import read_inventory as read_inventory
    from yure.formats.nomograph_file import nomograph_json as nomograph_json
    from yure.formats.nomograph_file import read_nomograph as read_nomograph
    from yure.formats.records.reading import read_records as read_records
    from yure.formats.shaking import read_shaking as read_shaking
    from yure.formats.shaking import read_stations as read_stations
    from yure.ground.amplification import NOGAMI as NOGAMI
    from yure.ground.amplification import Amplification as Amplification
    from yure.motion.record import Record as Record
    from yure.studies.assess import Assessment as Assessment
    from yure.studies.assess import assess as assess
    from yure.studies.calibrate_nomograph import NomographCalibration as NomographCalibration
    from yure.studies.calibrate_nomograph import calibrate_nomograph as calibrate_nomograph
    from yure.studies.inputs import Inventory as Inventory
    from yure.studies.inputs import ShakingTable as ShakingTable
    from yure.studies.inputs import StationTable as StationTable
    from yure.studies.measure_records import measure_records as measure_records
    from yure.studies.respond import respond as respond
    from yure.studies.result import Result as Result
    from yure.studies.spectrum import spectrum as spectrum

    __version__: str

_PUBLIC = {
    "damage.nomograph": ("SAKAI_MURONO", "Nomograph"),
    "damage.waveform_model": ("WaveformModel",),
    "dynamics.oscillator": ("Oscillators", "peak_ductility"),
    "errors": ("InputError", "YureError"),
    "examples": ("write_example",),
    "formats.inventory": ("read_inventory",),
    "formats.nomograph_file": ("nomograph_json", "read_nomograph"),
    "formats.records.reading": ("read_records",),
    "formats.shaking": ("read_shaking", "read_stations"),
    "ground.amplification": ("NOGAMI", "Amplification"),
    "motion.record": ("Record",),
    "studies.assess": ("Assessment", "assess"),
    "studies.calibrate_nomograph": ("NomographCalibration", "calibrate_nomograph"),
    "studies.inputs": ("Inventory", "ShakingTable", "StationTable"),
    "studies.measure_records": ("measure_records",),
    "studies.respond": ("respond",),
    "studies.result": ("Result",),
    "studies.spectrum": ("spectrum",),
}
_MODULES = {name: module for module, names in _PUBLIC.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("yure")
        if name not in _MODULES:
            raise AttributeError(f"module 'yure' has no attribute '{name}'")
        return getattr(importlib.import_module(f"yure.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
