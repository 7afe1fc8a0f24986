"""The service type's preset, with a study's departures from it."""

from dataclasses import fields, replace

from glidecast.gbas.service_types import ServiceModel, preset
from glidecast.study.places import Approach
from glidecast.study.schema import Study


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
    if study.service.systems:
        given["max_systems"] = len(study.service.systems)
    return replace(model, **given)
