"""The names that `import glidecast` offers."""

from glidecast.analysis.assessment.outcome import Check, CheckOutcome, Outcome
from glidecast.analysis.assessment.result import Assessment
from glidecast.analysis.assessment.run import assess
from glidecast.analysis.coverage.field_map import FieldMap, coverage_map
from glidecast.analysis.coverage.result import CoverageResult
from glidecast.analysis.coverage.run import coverage
from glidecast.analysis.forecast.predict import forecast
from glidecast.analysis.forecast.result import ForecastResult
from glidecast.analysis.prediction.approach import ApproachResult, RepeatedResult, predict_approach, predict_repeated
from glidecast.analysis.prediction.epoch import EpochDetail, epoch_detail
from glidecast.analysis.prediction.explain import explain_epoch
from glidecast.analysis.prediction.horizon import HorizonResult, compute_horizon
from glidecast.analysis.prediction.point import PointResult, predict_point
from glidecast.analysis.raim.bias_curve import critical_bias_curve
from glidecast.analysis.raim.compare import compare_services
from glidecast.analysis.raim.epoch import raim_epoch
from glidecast.analysis.raim.predict import predict_raim
from glidecast.analysis.raim.result import RaimResult
from glidecast.analysis.raim.world import world_bias, world_risk
from glidecast.analysis.replay.result import ReplayResult
from glidecast.analysis.replay.run import replay
from glidecast.analysis.siting import Candidate, SitingResult, search_sites
from glidecast.analysis.siting.designs import Design
from glidecast.analysis.siting.sheet import SitingSheet, siting_sheet
from glidecast.analysis.survey.giving import with_survey
from glidecast.analysis.survey.result import SurveyResult
from glidecast.analysis.survey.run import compare_surveys, survey
from glidecast.analysis.sweeps.result import SweepResult
from glidecast.analysis.sweeps.run import compare_scenarios, sweep
from glidecast.analysis.sweeps.wang_tables import wang_tables
from glidecast.analysis.world.gbas import world_availability, world_critical
from glidecast.analysis.world.grid import WorldMap
from glidecast.analysis.world.paper import critical_tables
from glidecast.analysis.world.result import WorldResult
from glidecast.exchange.downloads.airport import with_downloads
from glidecast.exchange.exporting import export_places, fas_block_hex
from glidecast.exchange.inspection import describe
from glidecast.exchange.packing import pack_study
from glidecast.formats.orbits.files import read_orbits
from glidecast.formats.recognise import read_any
from glidecast.formats.tables.choices import TableChoices
from glidecast.gbas.status import Status
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import Cancelled, InputError
from glidecast.runtime.warning_codes import Severity
from glidecast.runtime.work import Monitor
from glidecast.study.airports import find_airport, new_airport_study
from glidecast.study.antennas import with_default_antennas
from glidecast.study.broadcast import Broadcast
from glidecast.study.file import load_study, save_study
from glidecast.study.pavement import Pavement
from glidecast.study.places import Approach, Leg, Obstacle, Point
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_scenario, with_settings
from glidecast.study.station import Antenna, Station
from glidecast.study.waivers import Waiver

__all__ = [
    "Antenna",
    "Approach",
    "ApproachResult",
    "Assessment",
    "Broadcast",
    "Cancelled",
    "Candidate",
    "Check",
    "CheckOutcome",
    "CoverageResult",
    "Design",
    "Doubt",
    "EpochDetail",
    "FieldMap",
    "ForecastResult",
    "HorizonResult",
    "InputError",
    "Leg",
    "Monitor",
    "Obstacle",
    "Outcome",
    "Pavement",
    "Point",
    "PointResult",
    "RaimResult",
    "RepeatedResult",
    "ReplayResult",
    "Severity",
    "SitingResult",
    "SitingSheet",
    "Station",
    "Status",
    "Study",
    "SurveyResult",
    "SweepResult",
    "TableChoices",
    "Waiver",
    "WorldMap",
    "WorldResult",
    "assess",
    "compare_scenarios",
    "compare_services",
    "compare_surveys",
    "compute_horizon",
    "coverage",
    "coverage_map",
    "critical_bias_curve",
    "critical_tables",
    "describe",
    "epoch_detail",
    "explain_epoch",
    "export_places",
    "fas_block_hex",
    "find_airport",
    "forecast",
    "load_study",
    "new_airport_study",
    "pack_study",
    "predict_approach",
    "predict_point",
    "predict_raim",
    "predict_repeated",
    "raim_epoch",
    "read_any",
    "read_orbits",
    "replay",
    "save_study",
    "search_sites",
    "siting_sheet",
    "survey",
    "sweep",
    "wang_tables",
    "with_default_antennas",
    "with_downloads",
    "with_scenario",
    "with_settings",
    "with_survey",
    "world_availability",
    "world_bias",
    "world_critical",
    "world_risk",
]
