"""What the user wants of a recorded broadcast that has been read."""

from __future__ import annotations

from dataclasses import replace

from glidecast.formats.broadcast.files import HeardStations
from glidecast.formats.recognise import Contents
from glidecast.study.schema import Study


def with_chosen_station(contents: Contents, gbas_id: str) -> Contents:
    """Return the contents with one of their stations chosen. Raises InputError if they do not have it."""
    found = contents.commissioning
    assert isinstance(found, HeardStations)
    return replace(contents, commissioning=found._replace(gbas_id=found.log.station(gbas_id).gbas_id))


def only_to_compare(contents: Contents, study: Study) -> Contents:
    """Return a broadcast so that importing it does not overwrite a design. Other contents are returned as they are."""
    found = contents.commissioning
    if not (isinstance(found, HeardStations) and study.station.placed):
        return contents
    return replace(contents, commissioning=found._replace(is_only_compared=True))
