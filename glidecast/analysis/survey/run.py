"""Surveys of sites, from files or from a study's recordings."""

from __future__ import annotations

from glidecast.analysis.survey.against_study import compare
from glidecast.analysis.survey.result import DEFAULT_GAD, SurveyResult
from glidecast.runtime import phrases
from glidecast.runtime.doubts import merged
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.recordings import Files, by_site, file_list, load_measurement, recording_table, site_name
from glidecast.study.edits import free_name
from glidecast.study.schema import Study
from glidecast.study.tables.recordings import SiteRecording


def survey(
    recording: Files,
    orbits: Files = (),
    at: tuple[float, float, float] | None = None,
    study: Study | None = None,
    *,
    monitor: Monitor | None = None,
) -> SurveyResult:
    """The horizon, the multipath and the ground accuracy designator of a site, from a receiver that was left on it.

    - `recording`: a file of RINEX observations, UBX or NMEA; or several of one site, which join in time.
    - `orbits`: one or more files. By default a navigation file beside the recording, or else the study's orbits, or
      else the log's own sky reports.
    - `at`: the antenna's latitude, longitude and height above sea level, in place of the file's own.
    - `study`: a Study, whose terrain and approaches the survey is set against, and for whose GAD the site is judged.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns a SurveyResult. Raises InputError if a file cannot be used, there are no orbits, or the files are of
    several sites; and Cancelled if the monitor is cancelled.
    """
    return survey_recording(recording_table(file_list(recording), orbits, at), study, monitor or Monitor())


def compare_surveys(
    recordings: Files = (),
    orbits: Files = (),
    at: tuple[float, float, float] | None = None,
    study: Study | None = None,
    *,
    monitor: Monitor | None = None,
) -> list[SurveyResult]:
    """Survey several sites, to set them side by side.

    - `recordings`: files of any sites. Those of one place and receiver join. By default, the study's recordings.
    - `orbits`, `at`, `study`, `monitor`: as for survey. `at` is for one site alone.

    Returns a SurveyResult for each site, in the order of the files. Raises as survey does.
    """
    monitor = monitor or Monitor()
    tables = [] if recordings or study is None else list(study.recordings)
    if tables and (orbits or at):
        raise InputError(
            "Orbits and a position can be given here only together with the recording's files",
            mend=phrases.GIVE_IN_RECORDING,
            setting="recording",
        )
    for files in by_site(file_list(recordings), monitor):
        tables.append(recording_table(files, orbits, at, free_name(site_name(files), (table.name for table in tables))))
    if not tables:
        raise InputError("There is no recording to survey", mend="Name its file, or import it into the study")
    if at and len(tables) > 1:
        raise InputError(
            f"One position is given, but the files are of {len(tables)} sites", mend="Survey each site separately"
        )
    return [survey_recording(table, study, monitor) for table in tables]


def survey_recording(table: SiteRecording, study: Study | None, monitor: Monitor) -> SurveyResult:
    found = load_measurement(table, study.orbits.sources if study else (), monitor)
    against, warnings = compare(study, found.position, found.horizon, monitor) if study else (None, [])
    station_gad = study.station.gad if study else DEFAULT_GAD
    return SurveyResult(found, against, merged([*found.warnings, *warnings]), station_gad)
