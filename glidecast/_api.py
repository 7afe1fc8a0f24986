"""The names that `import glidecast` offers.

Each name stands here twice: in the table from which it is loaded on first use, and in an import for type checkers and
editors. A test checks that the two agree.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_NAMES_BY_MODULE = {
    "analysis.assessment.outcome": ["Check", "CheckOutcome", "Outcome"],
    "analysis.assessment.result": ["Assessment"],
    "analysis.assessment.run": ["assess"],
    "analysis.assessment.minima": ["Minima", "find_minima"],
    "analysis.clearance.result": ["ApproachClearance", "ClearanceResult"],
    "analysis.clearance.run": ["approach_clearance", "assess_clearance"],
    "analysis.coverage.field_map": ["FieldMap", "coverage_map"],
    "analysis.commissioning.configuration": ["Configuration", "configure"],
    "analysis.commissioning.flight_plan": ["FlightPlan", "inspection_plan"],
    "analysis.commissioning.verification": ["Verification", "verify"],
    "analysis.replay.from_broadcast": ["replay_broadcast"],
    "analysis.replay.writing": ["write_broadcast"],
    "exchange.commissioning_files": ["with_broadcast"],
    "formats.broadcast.block_files": ["read_broadcast"],
    "radio.messages.logs": ["BroadcastLog"],
    "analysis.coverage.result": ["CoverageResult"],
    "analysis.coverage.run": ["coverage"],
    "analysis.forecast.predict": ["forecast"],
    "analysis.forecast.result": ["ForecastResult"],
    "analysis.prediction.approach": ["ApproachResult", "RepeatedResult", "predict_approach", "predict_repeated"],
    "analysis.prediction.epoch": ["EpochDetail", "epoch_detail"],
    "analysis.prediction.explain": ["explain_epoch"],
    "analysis.prediction.horizon": ["HorizonResult", "compute_horizon"],
    "analysis.prediction.point": ["PointResult", "predict_point"],
    "analysis.raim.bias_curve": ["critical_bias_curve"],
    "analysis.raim.compare": ["compare_services"],
    "analysis.raim.epoch": ["raim_epoch"],
    "analysis.raim.predict": ["predict_raim"],
    "analysis.raim.result": ["RaimResult"],
    "analysis.raim.world": ["world_bias", "world_risk"],
    "analysis.replay.result": ["ReplayResult"],
    "analysis.replay.run": ["replay"],
    "analysis.assessment.design_comparison": ["DesignComparison", "compare_designs"],
    "analysis.siting": ["Candidate", "SitingResult", "search_sites"],
    "analysis.siting.designs": ["Design"],
    "analysis.siting.sheet": ["SitingSheet", "siting_sheet"],
    "analysis.survey.giving": ["with_survey"],
    "analysis.survey.result": ["SurveyResult"],
    "analysis.survey.run": ["compare_surveys", "survey"],
    "analysis.sweeps.result": ["SweepResult"],
    "analysis.sweeps.run": ["compare_scenarios", "sweep"],
    "analysis.sweeps.wang_tables": ["wang_tables"],
    "analysis.world.gbas": ["world_availability", "world_critical"],
    "analysis.world.grid": ["WorldMap"],
    "analysis.world.paper": ["critical_tables"],
    "analysis.world.result": ["WorldResult"],
    "exchange.downloads.airport": ["with_downloads"],
    "exchange.exporting": ["export_places", "fas_block_hex"],
    "exchange.inspection": ["describe"],
    "exchange.packing": ["pack_study"],
    "formats.orbits.files": ["read_orbits"],
    "formats.recognise": ["read_any"],
    "formats.tables.choices": ["TableChoices"],
    "gbas.status": ["Status"],
    "runtime.doubts": ["Doubt"],
    "runtime.errors": ["Cancelled", "InputError"],
    "runtime.warning_codes": ["Severity"],
    "runtime.work": ["Monitor"],
    "study.airport.airports": ["find_airport", "new_airport_study"],
    "study.airport.antennas": ["with_default_antennas"],
    "study.tables.broadcast": ["Broadcast"],
    "study.storage.file": ["load_study", "save_study"],
    "study.tables.pavement": ["Pavement"],
    "study.tables.places": ["Approach", "Leg", "Obstacle", "Point"],
    "study.schema": ["Study"],
    "study.settings_text": ["with_scenario", "with_settings"],
    "study.tables.station": ["Antenna", "Station"],
    "study.tables.waivers": ["Waiver"],
}
HOMES = {name: f"glidecast.{module}" for module, names in _NAMES_BY_MODULE.items() for name in names}

if TYPE_CHECKING:
    from glidecast.analysis.assessment.design_comparison import DesignComparison as DesignComparison
    from glidecast.analysis.assessment.design_comparison import compare_designs as compare_designs
    from glidecast.analysis.assessment.minima import Minima as Minima
    from glidecast.analysis.assessment.minima import find_minima as find_minima
    from glidecast.analysis.assessment.outcome import Check as Check
    from glidecast.analysis.assessment.outcome import CheckOutcome as CheckOutcome
    from glidecast.analysis.assessment.outcome import Outcome as Outcome
    from glidecast.analysis.assessment.result import Assessment as Assessment
    from glidecast.analysis.assessment.run import assess as assess
    from glidecast.analysis.clearance.result import ApproachClearance as ApproachClearance
    from glidecast.analysis.clearance.result import ClearanceResult as ClearanceResult
    from glidecast.analysis.clearance.run import approach_clearance as approach_clearance
    from glidecast.analysis.clearance.run import assess_clearance as assess_clearance
    from glidecast.analysis.commissioning.configuration import Configuration as Configuration
    from glidecast.analysis.commissioning.configuration import configure as configure
    from glidecast.analysis.commissioning.flight_plan import FlightPlan as FlightPlan
    from glidecast.analysis.commissioning.flight_plan import inspection_plan as inspection_plan
    from glidecast.analysis.commissioning.verification import Verification as Verification
    from glidecast.analysis.commissioning.verification import verify as verify
    from glidecast.analysis.coverage.field_map import FieldMap as FieldMap
    from glidecast.analysis.coverage.field_map import coverage_map as coverage_map
    from glidecast.analysis.coverage.result import CoverageResult as CoverageResult
    from glidecast.analysis.coverage.run import coverage as coverage
    from glidecast.analysis.forecast.predict import forecast as forecast
    from glidecast.analysis.forecast.result import ForecastResult as ForecastResult
    from glidecast.analysis.prediction.approach import ApproachResult as ApproachResult
    from glidecast.analysis.prediction.approach import RepeatedResult as RepeatedResult
    from glidecast.analysis.prediction.approach import predict_approach as predict_approach
    from glidecast.analysis.prediction.approach import predict_repeated as predict_repeated
    from glidecast.analysis.prediction.epoch import EpochDetail as EpochDetail
    from glidecast.analysis.prediction.epoch import epoch_detail as epoch_detail
    from glidecast.analysis.prediction.explain import explain_epoch as explain_epoch
    from glidecast.analysis.prediction.horizon import HorizonResult as HorizonResult
    from glidecast.analysis.prediction.horizon import compute_horizon as compute_horizon
    from glidecast.analysis.prediction.point import PointResult as PointResult
    from glidecast.analysis.prediction.point import predict_point as predict_point
    from glidecast.analysis.raim.bias_curve import critical_bias_curve as critical_bias_curve
    from glidecast.analysis.raim.compare import compare_services as compare_services
    from glidecast.analysis.raim.epoch import raim_epoch as raim_epoch
    from glidecast.analysis.raim.predict import predict_raim as predict_raim
    from glidecast.analysis.raim.result import RaimResult as RaimResult
    from glidecast.analysis.raim.world import world_bias as world_bias
    from glidecast.analysis.raim.world import world_risk as world_risk
    from glidecast.analysis.replay.from_broadcast import replay_broadcast as replay_broadcast
    from glidecast.analysis.replay.result import ReplayResult as ReplayResult
    from glidecast.analysis.replay.run import replay as replay
    from glidecast.analysis.replay.writing import write_broadcast as write_broadcast
    from glidecast.analysis.siting import Candidate as Candidate
    from glidecast.analysis.siting import SitingResult as SitingResult
    from glidecast.analysis.siting import search_sites as search_sites
    from glidecast.analysis.siting.designs import Design as Design
    from glidecast.analysis.siting.sheet import SitingSheet as SitingSheet
    from glidecast.analysis.siting.sheet import siting_sheet as siting_sheet
    from glidecast.analysis.survey.giving import with_survey as with_survey
    from glidecast.analysis.survey.result import SurveyResult as SurveyResult
    from glidecast.analysis.survey.run import compare_surveys as compare_surveys
    from glidecast.analysis.survey.run import survey as survey
    from glidecast.analysis.sweeps.result import SweepResult as SweepResult
    from glidecast.analysis.sweeps.run import compare_scenarios as compare_scenarios
    from glidecast.analysis.sweeps.run import sweep as sweep
    from glidecast.analysis.sweeps.wang_tables import wang_tables as wang_tables
    from glidecast.analysis.world.gbas import world_availability as world_availability
    from glidecast.analysis.world.gbas import world_critical as world_critical
    from glidecast.analysis.world.grid import WorldMap as WorldMap
    from glidecast.analysis.world.paper import critical_tables as critical_tables
    from glidecast.analysis.world.result import WorldResult as WorldResult
    from glidecast.exchange.commissioning_files import with_broadcast as with_broadcast
    from glidecast.exchange.downloads.airport import with_downloads as with_downloads
    from glidecast.exchange.exporting import export_places as export_places
    from glidecast.exchange.exporting import fas_block_hex as fas_block_hex
    from glidecast.exchange.inspection import describe as describe
    from glidecast.exchange.packing import pack_study as pack_study
    from glidecast.formats.broadcast.block_files import read_broadcast as read_broadcast
    from glidecast.formats.orbits.files import read_orbits as read_orbits
    from glidecast.formats.recognise import read_any as read_any
    from glidecast.formats.tables.choices import TableChoices as TableChoices
    from glidecast.gbas.status import Status as Status
    from glidecast.radio.messages.logs import BroadcastLog as BroadcastLog
    from glidecast.runtime.doubts import Doubt as Doubt
    from glidecast.runtime.errors import Cancelled as Cancelled
    from glidecast.runtime.errors import InputError as InputError
    from glidecast.runtime.warning_codes import Severity as Severity
    from glidecast.runtime.work import Monitor as Monitor
    from glidecast.study.airport.airports import find_airport as find_airport
    from glidecast.study.airport.airports import new_airport_study as new_airport_study
    from glidecast.study.airport.antennas import with_default_antennas as with_default_antennas
    from glidecast.study.schema import Study as Study
    from glidecast.study.settings_text import with_scenario as with_scenario
    from glidecast.study.settings_text import with_settings as with_settings
    from glidecast.study.storage.file import load_study as load_study
    from glidecast.study.storage.file import save_study as save_study
    from glidecast.study.tables.broadcast import Broadcast as Broadcast
    from glidecast.study.tables.pavement import Pavement as Pavement
    from glidecast.study.tables.places import Approach as Approach
    from glidecast.study.tables.places import Leg as Leg
    from glidecast.study.tables.places import Obstacle as Obstacle
    from glidecast.study.tables.places import Point as Point
    from glidecast.study.tables.station import Antenna as Antenna
    from glidecast.study.tables.station import Station as Station
    from glidecast.study.tables.waivers import Waiver as Waiver
else:
    __all__ = sorted(HOMES)


def __getattr__(name: str) -> Any:
    """Return a public name, importing only the module that defines it."""
    if name not in HOMES:
        raise AttributeError(f"module 'glidecast' has no attribute {name!r}")
    return getattr(import_module(HOMES[name]), name)
