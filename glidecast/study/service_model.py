"""The service type's preset, with a study's departures from it."""

from dataclasses import fields, replace

from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach
from glidecast.study.validation import Key


def service_model(study: Study, approach: Approach | None = None) -> ServiceModel:
    model = preset(study.service.type, study.station.receiver_count, study.service.dual_frequency)
    names = {field.name for field in fields(model)}
    given = {
        name: value
        for table in (study.station, study.aircraft, study.service, *([approach] if approach else []))
        for name, value in table
        if name in names and value not in (None, ())
    }
    given["receivers"] = model.receivers
    given["k_ffmd_is_set"], given["k_md_is_set"] = "k_ffmd" in given, "k_md" in given
    if study.service.systems:
        given["max_systems"] = len(study.service.systems)
    return replace(model, **given)


def fallback_study(study: Study) -> Study | None:
    """Return the study with the service type that its own falls back to, or None if there is no such type.

    An approach then ends at that type's decision height, where its own is lower than the type serves.
    """
    service_type = preset(study.service.type).falls_back_to
    if service_type is None:
        return None
    changes: dict[Key, str | None] = {("service", "type"): service_type}
    for index, approach in enumerate(study.approaches):
        if (approach.decision_height_m or 0.0) < preset(service_type).lowest_decision_height_m:
            changes["approach", index, "decision_height_m"] = None
    return with_values(study, changes)
