"""The surveyed horizons of a study, and those that it leaves out although they were measured close to an antenna."""

from __future__ import annotations

from typing import Any, NamedTuple

from glidecast.geo.frames import bearing_and_distance
from glidecast.study.edits import free_name, with_item
from glidecast.study.schema import Study
from glidecast.study.settings_text import format_value
from glidecast.study.tables.station import Mast
from glidecast.study.validation import setting_at

# Trees and buildings that were surveyed this close to an antenna are likely to hide its sky too.
SURVEY_MATTERS_M = 300.0


class SurveyedPlace(NamedTuple):
    owner: Mast  # The station, an antenna or a site.
    lat_deg: float
    lon_deg: float


class IgnoredSurvey(NamedTuple):
    antenna: Mast  # It has no survey that counts.
    survey: SurveyedPlace
    distance_m: float

    @property
    def problem(self) -> str:
        return (
            f"A horizon was surveyed {self.distance_m:,.0f} m from {self.antenna.title}, but it is not counted there."
        )


def surveyed_places(study: Study) -> list[SurveyedPlace]:
    """Return every place at which the study has a surveyed horizon."""
    owners: list[Mast] = [study.station, *study.station.antennas, *study.siting.sites]
    places = ((owner, owner.surveyed_at or owner.place) for owner in owners if owner.has_survey)
    return [SurveyedPlace(owner, *place) for owner, place in places if place]


def ignored_surveys(study: Study) -> list[IgnoredSurvey]:
    """Return, for each antenna without a survey of its own, the nearest one within reach that no antenna counts."""
    masts = study.station.masts
    unused = [
        survey
        for survey in surveyed_places(study)
        if not any(mast is survey.owner and mast.survey_counts for mast in masts)
    ]
    ignored = []
    for mast in masts:
        if mast.place and unused and not mast.survey_counts:
            distances_m = [float(bearing_and_distance(*mast.place, *survey[1:])[1]) for survey in unused]
            if (distance_m := min(distances_m)) <= SURVEY_MATTERS_M:
                ignored.append(IgnoredSurvey(mast, unused[distances_m.index(distance_m)], distance_m))
    return sorted(ignored, key=lambda entry: entry.distance_m)


def carrying_over(study: Study) -> dict[str, Any]:
    """Return the settings, by dotted key and as text, that make each ignored survey count at the antenna near it."""
    settings, masts = {}, study.station.masts
    for antenna, survey, _ in ignored_surveys(study):
        owner = f"station.antenna[{masts.index(antenna) + 1}]" if study.station.antennas else "station"
        values: dict[str, Any] = {"surveyed_at": antenna.place}
        if survey.owner is not antenna:
            values |= {"horizon": survey.owner.horizon, "horizon_file": survey.owner.horizon_file}
        for key, value in values.items():
            declared = setting_at(("station", key))
            assert declared
            if value or getattr(antenna, key):
                settings[f"{owner}.{key}"] = (
                    f"[{format_value(declared, value)}]" if key == "surveyed_at" else format_value(declared, value)
                )
    return settings


def with_surveys_kept(before: Study, after: Study) -> Study:
    """Return `after`, with each survey that `before` had and it lacks added as a site. So no survey is ever lost."""
    for survey in surveyed_places(before):
        measured = survey.owner.horizon, survey.owner.horizon_file
        kept = {(other.owner.horizon, other.owner.horizon_file) for other in surveyed_places(after)}
        if measured not in kept:
            site = {
                "name": free_name("Earlier survey", (site.name for site in after.siting.sites)),
                **{"lat_deg": survey.lat_deg, "lon_deg": survey.lon_deg},
                **dict(zip(("horizon", "horizon_file"), measured, strict=True)),
            }
            after = with_item(after, ("siting", "site"), site)
    return after
