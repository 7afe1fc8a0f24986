"""The names that `import glidecast` offers."""

from glidecast.analysis.approach import ApproachResult, RepeatedResult, predict_approach, predict_repeated
from glidecast.analysis.epoch import EpochDetail, epoch_detail
from glidecast.analysis.explain import explain_epoch
from glidecast.analysis.exporting import export_places, fas_block_hex
from glidecast.analysis.forecast_result import ForecastResult
from glidecast.analysis.horizon import HorizonResult, compute_horizon
from glidecast.analysis.inspection import describe
from glidecast.analysis.outage_forecast import forecast
from glidecast.analysis.point import PointResult, predict_point
from glidecast.analysis.sweep_result import SweepResult
from glidecast.analysis.sweeps import compare_scenarios, sweep
from glidecast.analysis.wang_tables import wang_tables
from glidecast.downloads.airport import with_downloads
from glidecast.errors import Cancelled, InputError
from glidecast.formats.orbit_files import read_orbits
from glidecast.formats.recognise import read_any
from glidecast.gbas.status import Status
from glidecast.study.airports import find_airport, new_airport_study
from glidecast.study.file import load_study, save_study
from glidecast.study.places import Approach, Leg, Obstacle, Point, Station
from glidecast.study.schema import Study
from glidecast.study.settings_text import with_scenario, with_settings
from glidecast.work import Monitor

__all__ = [
    "Approach",
    "ApproachResult",
    "Cancelled",
    "EpochDetail",
    "ForecastResult",
    "HorizonResult",
    "InputError",
    "Leg",
    "Monitor",
    "Obstacle",
    "Point",
    "PointResult",
    "RepeatedResult",
    "Station",
    "Status",
    "Study",
    "SweepResult",
    "compare_scenarios",
    "compute_horizon",
    "describe",
    "epoch_detail",
    "explain_epoch",
    "export_places",
    "fas_block_hex",
    "find_airport",
    "forecast",
    "load_study",
    "new_airport_study",
    "predict_approach",
    "predict_point",
    "predict_repeated",
    "read_any",
    "read_orbits",
    "save_study",
    "sweep",
    "wang_tables",
    "with_downloads",
    "with_scenario",
    "with_settings",
]
