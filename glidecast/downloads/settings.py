"""Where downloads come from and go to, and what each gives back."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from glidecast.errors import InputError
from glidecast.storage import data_folder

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
    timeout_s: float = 20.0  # Of silence.
    max_duration_s: float = 1800.0  # Of one attempt at one file.
    attempts: int = 3
    retry_wait_s: float = 1.0  # Doubled each time.
    max_tile_bytes: int = 150_000_000
    max_text_bytes: int = 1_000_000


@dataclass(frozen=True)
class Download:
    paths: tuple[Path, ...]  # These files never change, so a study can name them.
    messages: tuple[str, ...] = ()  # What the user should know about them.
    credit: str = ""  # To be shown wherever the data is.


class DownloadError(InputError):
    """A download failed. Nothing of it is in the cache."""


def download_folder(kind: str) -> Path:
    folder = data_folder() / "downloads" / kind
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DownloadError(
            f"Cannot make the folder for downloads: {error.strerror}", file=folder, mend="Check its rights"
        ) from error
    return folder
