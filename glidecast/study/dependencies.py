"""Which parts of a study each analysis depends on.

A result stays current for as long as `inputs_of` returns an equal value. Everything counts unless it is left out here,
so a new setting makes results out of date until somebody has decided that it cannot affect them. The names of
approaches count everywhere, because results are labelled with them.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto

from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.tables.broadcast import Broadcast
from glidecast.study.tables.clearance import Clearance
from glidecast.study.tables.commissioning import Commissioning
from glidecast.study.tables.places import CLEARANCE_KEYS, FAS_KEYS, Approach
from glidecast.study.tables.report import Report
from glidecast.study.tables.requirement import Requirement
from glidecast.study.tables.station import MESSAGE_KEYS, Station


class ResultKind(Enum):
    VERDICT = auto()  # The checks and the outcome, of the study or of a remedy.
    AVAILABILITY = auto()  # The figures that the verdict judges, with any constellation or remedy.
    PREDICTION = auto()  # At a point or along a path. RAIM, surveys and replays depend on the same.
    FORECAST = auto()
    SCENARIOS = auto()  # A sweep over the study's scenarios. Any other sweep is a PREDICTION.
    CLEARANCE = auto()  # The OCH and the checks of the path. The availability at the OCH depends on the VERDICT.
    BROADCAST = auto()
    COMMISSIONING = auto()  # A station's messages, and what is compared with them.
    SITING = auto()
    WORLD_GBAS = auto()
    WORLD_RAIM = auto()


# The verdict compares its figures with these, and no figure is computed from them.
_LIMITS = {key: getattr(Requirement(), key) for key in ("availability", "longest_outage_s", "continuity_risk")}
_ANY_BROADCAST = Broadcast(lat_deg=0.0, lon_deg=0.0)
_NO_CLEARANCE_SETTINGS = {key: Approach.model_fields[key].default for key in CLEARANCE_KEYS}


def inputs_of(analysis: ResultKind, study: Study) -> object:
    """Return a value that changes whenever an edit of the study could change the result of this analysis."""
    return _INPUTS[analysis](study)


def broadcast_masts(broadcasts: tuple[Broadcast, ...]) -> tuple[Broadcast, ...]:
    """Return the broadcast antennas without their names, frequencies and slots."""
    blank = {"name": _ANY_BROADCAST.name, "frequency_mhz": _ANY_BROADCAST.frequency_mhz, "slots": None}
    return tuple(antenna.model_copy(update=blank) for antenna in broadcasts)


def _with(study: Study, **tables: object) -> Study:
    return study.model_copy(update=tables)


def bare_station(station: Station) -> Station:
    """Return the station without the settings that only its messages use."""
    return station.model_copy(update=dict.fromkeys(MESSAGE_KEYS))


def _without_messages(study: Study) -> Study:
    """Return the study without the settings that only the station's messages use. A flight's measurements stay."""
    flight = {key: getattr(study.commissioning, key) for key in ("field_files", "antenna_factor_db")}
    return _with(
        study,
        station=bare_station(study.station),
        approaches=tuple(approach.model_copy(update=dict.fromkeys(FAS_KEYS)) for approach in study.approaches),
        broadcasts=tuple(antenna.model_copy(update={"slots": None}) for antenna in study.broadcasts),
        commissioning=Commissioning().model_copy(update=flight),
    )


def _verdict(study: Study) -> Study:
    return _with(_without_messages(study), name=None, report=Report(), scenarios=())


def _broadcast(study: Study) -> Study:
    study = _verdict(study)
    return _with(
        study,
        waivers=(),
        commissioning=Commissioning(),
        requirement=study.requirement.model_copy(update=_LIMITS),
        clearance=Clearance(),
        approaches=tuple(approach.model_copy(update=_NO_CLEARANCE_SETTINGS) for approach in study.approaches),
    )


def _clearance(study: Study) -> object:
    """The service type counts only through the aircraft's speed and the default decision height.

    The station counts only where nothing else tells the height of the airport.
    """
    model = service_model(study)
    terrain = study.terrain.model_copy(update={"mask_deg": 0.0, "overlay": None, "background": None})
    has_level = terrain.files or any(approach.height_m is not None for approach in study.approaches)
    return (
        (study.clearance, _without_messages(study).approaches, study.runways, study.siting.assumed_runway_m),
        (terrain, study.obstacles, study.obstacle_lists),
        (model.speed_m_s, model.decision_height_m),
        None if has_level else tuple(mast.height_m for mast in study.station.masts),
    )


def _prediction(study: Study) -> Study:
    return _with(_broadcast(study), broadcasts=broadcast_masts(study.broadcasts))


def _commissioning(study: Study) -> object:
    """The messages hold what a prediction uses, their own settings, the frequency and the alignment points."""
    messages = [[getattr(approach, key) for key in (*FAS_KEYS, "fpap_m")] for approach in study.approaches]
    return _prediction(study), messages, study.station, study.broadcasts, study.commissioning


def _siting(study: Study) -> object:
    """The scores hold wherever the antennas are moved, and whichever design is adopted.

    The frequency changes a design's field strength slightly, and the required availability can change which design
    is listed first. Neither changes a score, and the verdict checks a design in full once it is adopted.
    """
    equipment = Station(gad=study.station.gad, receivers=study.station.receiver_count)
    eirp_w = (study.broadcasts or (_ANY_BROADCAST,))[0].eirp_w
    bare = _with(_prediction(study), station=equipment, broadcasts=(), points=())
    return bare, study.siting.mast_m(study.station), eirp_w


def _world(study: Study, *equipment: object) -> object:
    """A run over the world uses none of the study's own places."""
    return study.time, study.orbits, study.terrain.mask_deg, study.world, study.aircraft, equipment


_INPUTS: dict[ResultKind, Callable[[Study], object]] = {
    ResultKind.VERDICT: _verdict,
    ResultKind.AVAILABILITY: _prediction,
    ResultKind.PREDICTION: _prediction,
    ResultKind.FORECAST: lambda study: _with(_prediction(study), points=()),
    ResultKind.SCENARIOS: lambda study: (_prediction(study), study.scenarios),
    ResultKind.CLEARANCE: _clearance,
    ResultKind.BROADCAST: _broadcast,
    ResultKind.COMMISSIONING: _commissioning,
    ResultKind.SITING: _siting,
    ResultKind.WORLD_GBAS: lambda study: _world(
        study, study.station.gad, study.station.receiver_count, study.service, study.ionosphere
    ),
    ResultKind.WORLD_RAIM: lambda study: _world(study, study.raim),
}
