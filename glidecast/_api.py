"""The names that `import glidecast` offers."""

from glidecast.analysis.approach import ApproachResult, RepeatedResult, predict_approach, predict_repeated
from glidecast.analysis.epoch import EpochDetail, epoch_detail
from glidecast.analysis.explain import explain_epoch
from glidecast.analysis.horizon import HorizonResult, compute_horizon
from glidecast.analysis.point import PointResult, predict_point
from glidecast.errors import Cancelled, InputError
from glidecast.formats.orbit_files import read_orbits
from glidecast.gbas.status import Status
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
    "compute_horizon",
    "epoch_detail",
    "explain_epoch",
    "load_study",
    "predict_approach",
    "predict_point",
    "predict_repeated",
    "read_orbits",
    "save_study",
    "with_scenario",
    "with_settings",
]
