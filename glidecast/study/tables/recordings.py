"""The [[recording]] table: a receiver that was left on a site."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from glidecast.study.fields import LOWER, ONE_OR_MANY, FileName, Latitude, Longitude, Name, Number, Table, setting
from glidecast.study.tables.places import HEIGHT_RANGE_M

_Files = Annotated[tuple[FileName, ...], Field(max_length=2000), ONE_OR_MANY]


class SiteRecording(Table):
    """What a receiver recorded on one site. It changes no figure until its horizon is given to an antenna or a site."""

    name: Name = setting("recording", "Name", "Each recording must have a name of its own.")
    files: Annotated[_Files, Field(min_length=1)] = setting(
        ..., "Files",
        "The recording is read from these RINEX observation, UBX or NMEA files, which are joined in order of time. "
        "One saved survey can be given instead.",
        kind="files",
    )  # fmt: skip
    orbits: _Files = setting(
        (), "Orbits", "These orbit files must cover the days on which the recording was made.",
        kind="files", unset="beside it, or the study's",
    )  # fmt: skip
    lat_deg: Latitude | None = setting(
        None, "Latitude",
        "Give the latitude of the recording's antenna if the position in the file is missing or wrong.",
        unit="°", within=(-90, 90), kind="lat", unset="as in the file",
    )  # fmt: skip
    lon_deg: Longitude | None = setting(
        None, "Longitude",
        "Give the longitude of the recording's antenna if the position in the file is missing or wrong.",
        unit="°", within=(-180, 180), kind="lon", unset="as in the file",
    )  # fmt: skip
    height_m: Number | None = setting(
        None, "Height", "Give the height of the recording's antenna if the one in the file is missing or wrong.",
        unit="m", quantity="height", within=HEIGHT_RANGE_M, unset="as in the file",
    )  # fmt: skip
    height_datum: Annotated[Literal["sea_level", "ellipsoid"], LOWER] = setting(
        "sea_level", "Height datum",
        "The height that you give is above mean sea level or above the WGS-84 ellipsoid. Surveyors usually give the "
        "latter.",
    )  # fmt: skip
