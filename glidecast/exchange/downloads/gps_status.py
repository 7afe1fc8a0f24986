"""The current GPS almanac, the recent NANUs and the Satellite Outage File."""

from __future__ import annotations

import hashlib
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from glidecast.exchange.downloads.settings import Download, DownloadError, DownloadSettings, download_folder
from glidecast.exchange.downloads.transfer import Fetcher, NotOnServerError, PassingError
from glidecast.formats.orbits.files import parse_orbits
from glidecast.formats.orbits.notices import parse_notices
from glidecast.formats.orbits.sof import MAX_SOF_BYTES, SOF_FORMAT, SOF_ROOT, parse_sof
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.orbits.wording import listed
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.text_files import decode
from glidecast.runtime.work import Monitor

CREDIT = "US Space Force, through the US Coast Guard Navigation Center"
# A YUMA file has no end mark, so one that is cut between two records shows only by being short.
MIN_ALMANAC_SATELLITES = 24

_NOTICES_STAGE = "Downloading notices"


def download_almanac(settings: DownloadSettings | None = None, monitor: Monitor | None = None) -> Download:
    """Return the current almanac. If it cannot be downloaded, return the newest in the cache, with a message."""
    fetcher = Fetcher(settings or DownloadSettings(), monitor or Monitor())
    folder, url = download_folder("almanacs"), fetcher.settings.almanac_url
    try:
        text = decode(fetcher.fetch(url, fetcher.settings.max_text_bytes, "Downloading the almanac"))
        almanac = parse_orbits(text, url)
        if len(almanac.satellites) < MIN_ALMANAC_SATELLITES:
            raise DownloadError(
                f"The almanac has only {len(almanac.satellites)} satellites; it may be cut off",
                file=url,
                mend="Try again",
            )
    except InputError as error:
        newest = max(folder.glob("gps_*.alm"), key=lambda path: (path.stem[:-8], path.stat().st_mtime), default=None)
        return _from_cache([newest] if newest else [], "almanac", error)
    # An almanac can be issued again for the same date, with other health.
    digest = hashlib.sha256(text.encode()).hexdigest()[:8]
    path = _keep(folder / f"gps_{gps_s_to_utc(almanac.epoch_gps_s):%Y-%m-%d}_{digest}.alm", text)
    return Download((path,), credit=CREDIT)


def download_notices(settings: DownloadSettings | None = None, monitor: Monitor | None = None) -> Download:
    """Return the newest NANU and those before it. If the download fails, return the cached ones, with a message."""
    fetcher = Fetcher(settings or DownloadSettings(), monitor or Monitor())
    folder, count = download_folder("notices"), max(fetcher.settings.notice_count, 1)
    try:
        newest, text = _fetch_notice(fetcher, fetcher.settings.newest_notice_url, 0.0)
    except InputError as error:
        return _from_cache(sorted(folder.glob("[0-9]*.nnu"))[-count:], "notices", error)
    paths = [_keep(folder / f"{newest}.nnu", text)]
    missing, messages = [], []
    try:
        for done, number in enumerate(islice(_numbers_before(newest, fetcher, count), count - 1), 1):
            path = folder / f"{number}.nnu"
            if path.exists() or _fetch_earlier(fetcher, number, path, done / count):
                paths.append(path)
            else:
                missing.append(str(number))
    except DownloadError as error:
        messages.append(
            f"The notices before NANU {paths[-1].stem} were not downloaded, so outages may be missing. {error}"
        )
    if missing:
        messages.append(f"The server has no readable NANU {listed(missing)}, so outages may be missing.")
    fetcher.monitor.report(_NOTICES_STAGE, 1.0)
    return Download(tuple(sorted(paths)), tuple(messages), CREDIT)


def download_outage_file(settings: DownloadSettings | None = None, monitor: Monitor | None = None) -> Download:
    """Return the current Satellite Outage File. If the download fails, return the cached one, with a message."""
    fetcher = Fetcher(settings or DownloadSettings(), monitor or Monitor())
    folder, url = download_folder("outages"), fetcher.settings.outage_file_url
    try:
        text = decode(fetcher.fetch(url, MAX_SOF_BYTES, "Downloading the outage file", xml_root=SOF_ROOT))
        issued = parse_sof(text, url).issued
    except InputError as error:
        cached = sorted(folder.glob("gps_*.sof"), key=lambda path: (path.stem[:-8], path.stat().st_mtime_ns))
        return _from_cache(cached[-1:], SOF_FORMAT, error)
    digest = hashlib.sha256(text.encode()).hexdigest()[:8]
    return Download((_keep(folder / f"gps_{issued:%Y-%m-%d}_{digest}.sof", text),), credit=CREDIT)


def _from_cache(paths: list[Path], what: str, error: InputError) -> Download:
    if not paths:
        raise DownloadError(error.problem, file=error.file, place=error.place, mend=error.mend) from error
    message = (
        f"The current {what} could not be downloaded; what was downloaded earlier is used ({paths[-1].name}). {error}"
    )
    return Download(tuple(paths), (message,), CREDIT)


def _keep(path: Path, text: str) -> Path:
    if not path.exists():
        write_text(path, text)
    return path


def _fetch_text(fetcher: Fetcher, url: str, progress: float) -> str:
    return decode(fetcher.fetch(url, fetcher.settings.max_text_bytes, _NOTICES_STAGE, (progress, progress)))


def _fetch_notice(fetcher: Fetcher, url: str, progress: float) -> tuple[int, str]:
    text = _fetch_text(fetcher, url, progress)
    return parse_notices(text, url)[0].number, text


def _fetch_earlier(fetcher: Fetcher, number: int, path: Path, progress: float) -> bool:
    """Return whether this notice is available. A network failure is raised, since the others would fail too."""
    try:
        found, text = _fetch_notice(fetcher, _notice_url(fetcher, number), progress)
    except PassingError:
        raise
    except InputError:
        return False
    if found == number:
        _keep(path, text)
    return found == number


def _notice_url(fetcher: Fetcher, number: int) -> str:
    return fetcher.settings.notice_url.replace("{year}", str(number // 1000)).replace("{number}", str(number))


def _numbers_before(newest: int, fetcher: Fetcher, wanted: int) -> Iterator[int]:
    """Yield the earlier notice numbers, downwards and into the year before, whose last number must be searched for."""
    this_year = newest // 1000 * 1000
    yield from range(newest - 1, this_year, -1)
    progress = (newest - this_year) / wanted

    def is_absent(number: int) -> bool:
        try:
            _fetch_text(fetcher, _notice_url(fetcher, number), progress)
        except NotOnServerError:
            return True
        return False

    last_year = range(this_year - 999, this_year)
    # Two absent in a row, so that one lost notice does not pass for the year's end.
    count = bisect_left(last_year, True, key=lambda number: is_absent(number) and is_absent(number + 1))
    yield from reversed(last_year[: max(count, 1)])
