"""Where downloads come from and go to, and what each gives back."""

from __future__ import annotations

import json
import tomllib
from dataclasses import asdict, dataclass
from pathlib import Path

from pydantic import TypeAdapter

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import data_folder, write_text
from glidecast.runtime.text_files import read_text

_NAVCEN = "https://www.navcen.uscg.gov/sites/default/files/gps"


@dataclass(frozen=True)
class DownloadSettings:
    # {tile} stands for a name such as Copernicus_DSM_COG_10_N47_00_E011_00_DEM.
    terrain_url: str = "https://copernicus-dem-30m.s3.amazonaws.com/{tile}/{tile}.tif"
    almanac_url: str = f"{_NAVCEN}/almanac/current_yuma.alm"
    newest_notice_url: str = f"{_NAVCEN}/nanu/current_nanu.nnu"
    # {year} and {number} stand for the likes of 2026 and 2026054.
    notice_url: str = f"{_NAVCEN}/nanu/{{year}}/{{number}}.nnu"
    notice_count: int = 30  # About three months' worth.
    timeout_s: float = 20.0  # This is how long the server may stay silent.
    max_duration_s: float = 1800.0  # This limits one attempt at one file.
    attempts: int = 3
    retry_wait_s: float = 1.0  # Doubled each time.
    max_tile_bytes: int = 150_000_000
    max_text_bytes: int = 1_000_000
    outage_file_url: str = f"{_NAVCEN}/sof/current_sof.sof"
    airfield_url: str = "https://overpass-api.de/api/interpreter"  # Any Overpass server of OpenStreetMap will do.


ADDRESSES = ("terrain_url", "almanac_url", "newest_notice_url", "notice_url", "outage_file_url", "airfield_url")


def load_download_settings() -> DownloadSettings:
    """Return the default settings, with the changes in the user's downloads.toml."""
    file = _settings_file()
    if not file.exists():
        return DownloadSettings()
    try:
        return TypeAdapter(DownloadSettings).validate_python(asdict(DownloadSettings(**tomllib.loads(read_text(file)))))
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The settings cannot be read: {error}", file=file, mend="Correct the file, or delete it"
        ) from None


def save_download_settings(settings: DownloadSettings) -> None:
    defaults = asdict(DownloadSettings())
    lines = [f"{key} = {json.dumps(value)}" for key, value in asdict(settings).items() if value != defaults[key]]
    download_folder("")
    write_text(_settings_file(), "\n".join(["# Where Glidecast downloads from.", *lines, ""]))


def _settings_file() -> Path:
    return data_folder() / "downloads.toml"


@dataclass(frozen=True)
class Download:
    paths: tuple[Path, ...]  # These files never change, so a study can name them.
    messages: tuple[str, ...] = ()  # What the user should know about them.
    credit: str = ""  # It must be shown wherever the data is.


class DownloadError(InputError):
    """A download failed. Nothing of it is in the cache."""


def download_folder(kind: str) -> Path:
    folder = data_folder() / "downloads" / kind
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DownloadError(
            f"The folder for downloads cannot be created: {error.strerror}",
            file=folder,
            mend="Check that you have permission to write there",
        ) from error
    return folder
