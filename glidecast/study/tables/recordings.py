"""The [[recording]] table: a receiver that was left on a site."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from glidecast.study.fields import ONE_OR_MANY, FileName, Latitude, Longitude, Name, Number, Table, setting
from glidecast.study.tables.places import height_setting

_Files = Annotated[tuple[FileName, ...], Field(max_length=2000), ONE_OR_MANY]


class SiteRecording(Table):
    """What a receiver recorded on one site. It changes no figure until its horizon is given to an antenna or a site."""

    name: Name = setting("recording", "Name", "Unique among the study's recordings.")
    files: Annotated[_Files, Field(min_length=1)] = setting(
        ..., "Files", "RINEX observations, UBX or NMEA, which join in time; or a saved survey.", kind="files"
    )
    orbits: _Files = setting((), "Orbits", "Of the recording's days.", kind="files", unset="beside it, or the study's")
    lat_deg: Latitude | None = setting(
        None, "Latitude", "Of its antenna, where the file's own is missing or wrong.",
        unit="°", within=(-90, 90), kind="lat", unset="as in the file",
    )  # fmt: skip
    lon_deg: Longitude | None = setting(
        None, "Longitude", "Of its antenna.", unit="°", within=(-180, 180), kind="lon", unset="as in the file"
    )
    height_m: Number | None = height_setting("its antenna", "as in the file")
