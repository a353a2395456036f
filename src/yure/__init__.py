"""yure carries an earthquake from bedrock to a decision.

The names here are the public interface; everything else may change. Each loads on first use,
so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from yure.damage.nomograph import SAKAI_MURONO as SAKAI_MURONO
    from yure.damage.nomograph import Nomograph as Nomograph
    from yure.damage.vulnerability import KOBE as KOBE
    from yure.damage.vulnerability import VulnerabilityFunction as VulnerabilityFunction
    from yure.damage.waveform_model import WaveformModel as WaveformModel
    from yure.dynamics.oscillator import Oscillators as Oscillators
    from yure.dynamics.oscillator import peak_ductility as peak_ductility
    from yure.errors import InputError as InputError
    from yure.errors import YureError as YureError
    from yure.examples import write_example as write_example
    from yure.formats.amplification_file import amplification_json as amplification_json
    from yure.formats.amplification_file import read_amplification as read_amplification
    from yure.formats.building_study import read_building_study as read_building_study
    from yure.formats.building_study import read_observed_damage as read_observed_damage
    from yure.formats.cost_curve import read_cost_curve as read_cost_curve
    from yure.formats.design_study import read_design_study as read_design_study
    from yure.formats.ground_mesh import read_ground_mesh as read_ground_mesh
    from yure.formats.hazard import read_hazard as read_hazard
    from yure.formats.inventory import read_inventory as read_inventory
    from yure.formats.nomograph_file import nomograph_json as nomograph_json
    from yure.formats.nomograph_file import read_nomograph as read_nomograph
    from yure.formats.opensees_export import opensees_script as opensees_script
    from yure.formats.profile import read_profile as read_profile
    from yure.formats.profile import read_profiles as read_profiles
    from yure.formats.records.plain_text import record_text as record_text
    from yure.formats.records.reading import read_records as read_records
    from yure.formats.retrofit_options import read_retrofit_options as read_retrofit_options
    from yure.formats.scenario import read_scenario as read_scenario
    from yure.formats.shaking import read_shaking as read_shaking
    from yure.formats.shaking import read_stations as read_stations
    from yure.formats.vulnerability_files import read_vulnerability as read_vulnerability
    from yure.formats.vulnerability_files import vulnerability_files as vulnerability_files
    from yure.ground.amplification import NOGAMI as NOGAMI
    from yure.ground.amplification import Amplification as Amplification
    from yure.ground.profile import Layer as Layer
    from yure.ground.profile import Profile as Profile
    from yure.motion.record import Record as Record
    from yure.studies.assess import Assessment as Assessment
    from yure.studies.assess import assess as assess
    from yure.studies.calibrate_amplification import (
        AmplificationCalibration as AmplificationCalibration,
    )
    from yure.studies.calibrate_amplification import (
        calibrate_amplification as calibrate_amplification,
    )
    from yure.studies.calibrate_nomograph import NomographCalibration as NomographCalibration
    from yure.studies.calibrate_nomograph import calibrate_nomograph as calibrate_nomograph
    from yure.studies.common.inputs import GroundMesh as GroundMesh
    from yure.studies.common.inputs import Hazard as Hazard
    from yure.studies.common.inputs import Inventory as Inventory
    from yure.studies.common.inputs import ProfileFile as ProfileFile
    from yure.studies.common.inputs import RetrofitOptions as RetrofitOptions
    from yure.studies.common.inputs import Scenario as Scenario
    from yure.studies.common.inputs import ShakingGrid as ShakingGrid
    from yure.studies.common.inputs import ShakingTable as ShakingTable
    from yure.studies.common.inputs import StationTable as StationTable
    from yure.studies.common.result import Result as Result
    from yure.studies.common.yield_inputs import CostCurve as CostCurve
    from yure.studies.design_level import DesignResult as DesignResult
    from yure.studies.design_level import design as design
    from yure.studies.measure_records import measure_records as measure_records
    from yure.studies.portfolio_risk import RiskResult as RiskResult
    from yure.studies.portfolio_risk import portfolio_risk as portfolio_risk
    from yure.studies.respond import respond as respond
    from yure.studies.site import SiteResult as SiteResult
    from yure.studies.site import site as site
    from yure.studies.spectrum import spectrum as spectrum
    from yure.studies.vulnerability import Vulnerability as Vulnerability
    from yure.studies.vulnerability import vulnerability as vulnerability
    from yure.studies.yield_level import YieldLevelResult as YieldLevelResult
    from yure.studies.yield_level import yield_level as yield_level

    __version__: str

_PUBLIC = {
    "damage.nomograph": ("SAKAI_MURONO", "Nomograph"),
    "damage.vulnerability": ("KOBE", "VulnerabilityFunction"),
    "damage.waveform_model": ("WaveformModel",),
    "dynamics.oscillator": ("Oscillators", "peak_ductility"),
    "errors": ("InputError", "YureError"),
    "examples": ("write_example",),
    "formats.amplification_file": ("amplification_json", "read_amplification"),
    "formats.building_study": ("read_building_study", "read_observed_damage"),
    "formats.cost_curve": ("read_cost_curve",),
    "formats.design_study": ("read_design_study",),
    "formats.ground_mesh": ("read_ground_mesh",),
    "formats.hazard": ("read_hazard",),
    "formats.inventory": ("read_inventory",),
    "formats.nomograph_file": ("nomograph_json", "read_nomograph"),
    "formats.opensees_export": ("opensees_script",),
    "formats.profile": ("read_profile", "read_profiles"),
    "formats.records.plain_text": ("record_text",),
    "formats.records.reading": ("read_records",),
    "formats.retrofit_options": ("read_retrofit_options",),
    "formats.scenario": ("read_scenario",),
    "formats.shaking": ("read_shaking", "read_stations"),
    "formats.vulnerability_files": ("read_vulnerability", "vulnerability_files"),
    "ground.amplification": ("NOGAMI", "Amplification"),
    "ground.profile": ("Layer", "Profile"),
    "motion.record": ("Record",),
    "studies.assess": ("Assessment", "assess"),
    "studies.calibrate_amplification": ("AmplificationCalibration", "calibrate_amplification"),
    "studies.calibrate_nomograph": ("NomographCalibration", "calibrate_nomograph"),
    "studies.design_level": ("DesignResult", "design"),
    "studies.common.inputs": (
        "Inventory",
        "ShakingTable",
        "StationTable",
        "ProfileFile",
        "GroundMesh",
        "Hazard",
        "RetrofitOptions",
        "Scenario",
        "ShakingGrid",
    ),
    "studies.measure_records": ("measure_records",),
    "studies.portfolio_risk": ("RiskResult", "portfolio_risk"),
    "studies.respond": ("respond",),
    "studies.common.result": ("Result",),
    "studies.site": ("SiteResult", "site"),
    "studies.spectrum": ("spectrum",),
    "studies.vulnerability": ("Vulnerability", "vulnerability"),
    "studies.common.yield_inputs": ("CostCurve",),
    "studies.yield_level": ("YieldLevelResult", "yield_level"),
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
