"""A survey's results as a file. It stands in for its recording, as in a field pack."""

from __future__ import annotations

import json
import math
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from glidecast.geo.frames import Position
from glidecast.receiver.horizon import AZIMUTHS, MeasuredHorizon
from glidecast.receiver.measurement import DrawnPasses, Measurement
from glidecast.receiver.multipath import GADS, Bin, Sector
from glidecast.receiver.recording import PositionSource
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.text_files import read_text
from glidecast.study.fields import Latitude, Longitude

SURVEY_ENDING = ".survey.json"
_MARK = "glidecast_survey"
_MAX_BYTES = 20_000_000


class _Stored(BaseModel):
    """A saved survey as it is stored in format 1."""

    model_config = ConfigDict(allow_inf_nan=False)

    glidecast_survey: Literal[1]
    name: str
    format: str
    epochs: int = Field(ge=1)
    interval_s: float = Field(ge=0)
    first_gps_s: float = Field(ge=0, le=7e9)
    last_gps_s: float = Field(ge=0, le=7e9)
    position: tuple[Latitude, Longitude, float]
    position_source: PositionSource
    satellites: tuple[str, ...]
    orbits: str
    horizon: list[float | None] = Field(min_length=AZIMUTHS, max_length=AZIMUTHS)
    cut_off_deg: float | None
    at_least: list[int]  # Azimuths.
    multipath_l1_rms_m: float | None
    two_frequencies: bool
    bins: tuple[Bin, ...] = Field(min_length=1)
    tracks: list[tuple[float, float, bool, float | None, float | None]]
    warnings: list[dict[str, Any]]
    sectors: tuple[Sector, ...] | None = None  # Not every file of this format has them.


def is_saved_survey(head: bytes) -> bool:
    return head.lstrip().startswith(b"{") and f'"{_MARK}"'.encode() in head[:200]


def save_survey(found: Measurement, path: str | Path) -> None:
    tracks = [_listed(values, decimals) for values, decimals in zip(found.tracks, (1, 1, 0, 1, 2), strict=True)]
    content = {_MARK: 1, **{field.name: getattr(found, field.name) for field in fields(found)}} | {
        "horizon": _listed(found.horizon.elevation_deg, 2),
        "cut_off_deg": found.horizon.cut_off_deg,
        "at_least": np.flatnonzero(found.horizon.at_least).tolist(),
        "tracks": list(zip(*tracks, strict=True)),
        "warnings": [doubt.summary() for doubt in found.warnings],
    }
    if found.sectors is None:
        del content["sectors"]
    write_text(path, json.dumps(content, separators=(",", ":"), allow_nan=False))


def read_saved_survey(path: str | Path) -> Measurement:
    text = read_text(path, _MAX_BYTES)
    try:
        stored = _Stored.model_validate_json(text)
        warnings = tuple(map(Doubt.from_summary, stored.warnings))
        if any(stored_bin.ratios and len(stored_bin.ratios) != len(GADS) for stored_bin in stored.bins):
            raise ValueError("bins")
        if any(len(sector.band.ratios or ()) != len(GADS) for sector in stored.sectors or ()):
            raise ValueError("sectors")
    except (ValueError, LookupError, TypeError) as error:
        place = ".".join(map(str, error.errors()[0]["loc"])) if isinstance(error, ValidationError) else ""
        raise InputError(
            "The saved survey is damaged, or of a later version",
            file=path, place=place, mend="Save it again from its recording",
        ) from None  # fmt: skip
    azimuth_deg, elevation_deg, tracked, *values = np.array(stored.tracks, float).reshape(-1, 5).T
    content: dict[str, Any] = {field.name: getattr(stored, field.name) for field in fields(Measurement)} | {
        "position": Position(*stored.position),
        "horizon": MeasuredHorizon(
            np.array(stored.horizon, float), stored.cut_off_deg, np.isin(range(AZIMUTHS), stored.at_least)
        ),
        "tracks": DrawnPasses(azimuth_deg, elevation_deg, tracked > 0, *values),
        "warnings": warnings,
    }
    return Measurement(**content)


def _listed(values: Any, decimals: int) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.astype(float).round(decimals).tolist()]
