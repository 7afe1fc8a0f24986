"""Every kind of warning. Scripts test these codes, so a code is never renamed. Its sentence may be reworded."""

from __future__ import annotations

from enum import StrEnum


class Severity(StrEnum):
    """How much a warning matters, with the most serious first.

    - `VOID`, "void": the result is invalid, and must not be relied on until the cause is fixed.
    - `CAUTION`, "caution": the result is valid, but may be inaccurate.
    - `NOTE`, "note": the warning only says what was done.
    """

    VOID = "void"
    CAUTION = "caution"
    NOTE = "note"


class Code(StrEnum):
    """A kind of warning, with its usual severity, the setting that it usually concerns, and its meaning in words."""

    severity: Severity
    setting: str | None
    meaning: str

    def __new__(cls, code: str, severity: Severity, setting: str | None, meaning: str) -> Code:
        member = str.__new__(cls, code)
        member._value_, member.severity, member.setting, member.meaning = code, severity, setting, meaning
        return member

    # Reading files
    INPUT_LEFT_OUT = "input_left_out", Severity.CAUTION, None, "Part of a file was not used."
    INPUT_ASSUMED = "input_assumed", Severity.CAUTION, None, "A file leaves something out, so a default was used."
    INPUT_DOUBTFUL = "input_doubtful", Severity.CAUTION, None, "A file holds something unlikely, or contradicts itself."
    HEIGHT_OF_AREA = "height_of_area", Severity.CAUTION, "obstacle.above_ground_m", "An imported area has no height."
    FAS_CHECK_FAILED = (
        "fas_check_failed",
        Severity.CAUTION,
        "approach",
        "A FAS data block or path point fails its CRC check.",
    )
    IMPORT_CHOICE = "import_choice", Severity.NOTE, None, "The import made a choice for you."
    DOWNLOAD_FAILED = "download_failed", Severity.CAUTION, None, "A download failed."
    FAS_FOR_PLANNING = (
        "fas_for_planning",
        Severity.CAUTION,
        "approach",
        "An exported FAS data block is for planning, and must not be broadcast.",
    )
    PACK_DIFFERS = (
        "pack_differs",
        Severity.CAUTION,
        "terrain.files",
        "Cropping the terrain for a field pack changed a horizon.",
    )
    FONT_MISSING = "font_missing", Severity.NOTE, None, "No installed font has some of a report's characters."

    # Orbits and notices
    ORBITS_OLD = "orbits_old", Severity.VOID, "orbits.sources", "Orbits are used too far from their date."
    ORBITS_AGEING = (
        "orbits_ageing",
        Severity.CAUTION,
        "orbits.sources",
        "Some orbits are old, or are used beyond the time for which they are valid.",
    )
    ORBITS_RUN_OUT = (
        "orbits_run_out",
        Severity.VOID,
        "orbits.sources",
        "The study's time span runs far beyond the end of a precise orbit file.",
    )
    ORBITS_GAP = (
        "orbits_gap",
        Severity.CAUTION,
        "orbits.sources",
        "Some satellites have no position for part of the time.",
    )
    ORBITS_NO_HEALTH = (
        "orbits_no_health",
        Severity.CAUTION,
        "orbits.sources",
        "The orbit file does not say which satellites are healthy.",
    )
    ORBITS_STAND_IN = (
        "orbits_stand_in",
        Severity.CAUTION,
        "orbits.sources",
        "Some satellites have placeholder numbers, so notices cannot be applied to them.",
    )
    ORBITS_DOUBLED = (
        "orbits_doubled",
        Severity.CAUTION,
        "orbits.sources",
        "The same satellites appear in several sources or records.",
    )
    ORBITS_NOMINAL = (
        "orbits_nominal",
        Severity.VOID,
        "orbits.sources",
        "A forecast uses a built-in constellation instead of the real satellites.",
    )
    SYSTEMS_LEFT_OUT = (
        "systems_left_out",
        Severity.NOTE,
        "service.systems",
        "The orbits include satellite systems that the service type does not use.",
    )
    SATELLITES_OUT = (
        "satellites_out",
        Severity.NOTE,
        "orbits.exclude",
        "Some satellites are excluded by the study, or are marked as unhealthy.",
    )
    SATELLITE_UNKNOWN = (
        "satellite_unknown",
        Severity.CAUTION,
        "orbits.exclude",
        "An outage names a satellite that the orbits do not hold.",
    )
    NOTICES_NONE = "notices_none", Severity.CAUTION, "orbits.notices", "No notice applies to the study's time span."
    NOTICES_LEFT_OUT = (
        "notices_left_out",
        Severity.NOTE,
        "orbits.notices",
        "Dated satellite outages belong to a forecast, and long-term figures leave them out.",
    )
    NOTICES_DOUBTFUL = (
        "notices_doubtful",
        Severity.CAUTION,
        "orbits.notices",
        "A notice cannot be applied as it stands.",
    )

    # Terrain, heights and horizons
    NO_TERRAIN = "no_terrain", Severity.CAUTION, "terrain.files", "The study has no terrain."
    MODELLED_TERRAIN = "modelled_terrain", Severity.CAUTION, "terrain.files", "The terrain is generated, not surveyed."
    SEA_LEVEL_ASSUMED = (
        "sea_level_assumed",
        Severity.CAUTION,
        "approach.height_m",
        "The airport's height is not given, so sea level is assumed.",
    )
    TERRAIN_UNSTATED = (
        "terrain_unstated",
        Severity.CAUTION,
        "terrain.height_unit",
        "A terrain file does not state its unit or datum.",
    )
    TERRAIN_DOUBTFUL = "terrain_doubtful", Severity.CAUTION, "terrain.files", "A terrain file holds something unlikely."
    TERRAIN_VOIDS = (
        "terrain_voids",
        Severity.CAUTION,
        "terrain.files",
        "Gaps in the terrain data (voids) were filled by interpolation.",
    )
    TERRAIN_COARSE = (
        "terrain_coarse",
        Severity.CAUTION,
        "terrain.files",
        "The terrain's cells are more than 120 m wide.",
    )
    TERRAIN_EDGE = "terrain_edge", Severity.CAUTION, "terrain.files", "The terrain ends before the horizon range."
    TERRAIN_MISSING = (
        "terrain_missing",
        Severity.CAUTION,
        "terrain.files",
        "There is no terrain under a place, or in some directions.",
    )
    THRESHOLD_HEIGHT = (
        "threshold_height",
        Severity.VOID,
        "approach.height_m",
        "A threshold's height and the terrain disagree.",
    )
    INSIDE_OBSTACLE = "inside_obstacle", Severity.VOID, "obstacle", "The antenna or the aircraft is inside an obstacle."
    UNDER_TERRAIN = (
        "under_terrain",
        Severity.VOID,
        None,
        "The antenna or the aircraft is under the terrain. It is only a caution within the terrain's height error.",
    )
    PATH_UNDER_TERRAIN = (
        "path_under_terrain",
        Severity.VOID,
        "approach",
        "A path runs under the terrain, or through an obstacle.",
    )
    STATION_HIGH = (
        "station_high",
        Severity.CAUTION,
        "station.height_m",
        "The antenna is unusually high above the ground.",
    )
    STATION_ELLIPSOID = (
        "station_ellipsoid",
        Severity.VOID,
        "station.height_m",
        "The antenna's height looks like an ellipsoid height. With no terrain it is a caution.",
    )
    NEAR_GROUND = (
        "near_ground",
        Severity.CAUTION,
        "terrain.files",
        "Ground within 100 m would raise the horizon, but the terrain is too coarse for it to be counted.",
    )
    SURVEY_ELSEWHERE = (
        "survey_elsewhere",
        Severity.VOID,
        "station.surveyed_at",
        "A surveyed horizon is not used, because no antenna stands at its position. Beyond 300 m it is a caution.",
    )
    SURVEY_GAP = "survey_gap", Severity.CAUTION, "station.horizon", "A surveyed horizon has a wide gap."

    # The study's places and settings
    FIRST_GUESS = (
        "first_guess",
        Severity.CAUTION,
        "station.lat_deg",
        "The station's position is only a first guess by Glidecast.",
    )
    ANTENNAS_CLOSE = "antennas_close", Severity.CAUTION, "station.antenna", "Two antennas are less than 100 m apart."
    ANTENNAS_IN_LINE = "antennas_in_line", Severity.CAUTION, "station.antenna", "The antennas stand in one line."
    ANTENNAS_REPLACE = (
        "antennas_replace",
        Severity.CAUTION,
        "station.antenna",
        "Some of the station's own settings are not used, because it lists its antennas.",
    )
    NO_THREAT = (
        "no_threat",
        Severity.CAUTION,
        "ionosphere.threat",
        "A study near the magnetic equator has no threat set, so it is optimistic.",
    )
    THREAT_NOT_APPLIED = (
        "threat_not_applied",
        Severity.VOID,
        "ionosphere.threat",
        "The figures leave the threat out. It is only a note where monitors or two frequencies deal with the threat.",
    )
    UNDER_SERVICE_MINIMUM = (
        "under_service_minimum",
        Severity.VOID,
        "approach.decision_height_m",
        "A decision height is lower than the service type supports.",
    )
    WAIVER_IDLE = "waiver_idle", Severity.NOTE, "waiver", "A waiver changes nothing."
    STATION_FAR = (
        "station_far",
        Severity.CAUTION,
        "station.lat_deg",
        "The station is farther from the threshold than the service type allows.",
    )
    BEYOND_BROADCAST = (
        "beyond_broadcast",
        Severity.CAUTION,
        "station.lat_deg",
        "The aircraft is beyond the usual range of the data broadcast.",
    )
    APPROACH_CAUTION = (
        "approach_caution",
        Severity.CAUTION,
        "approach.caution",
        "The approach has a caution about its data.",
    )
    POINT_OFF_PATH = "point_off_path", Severity.CAUTION, "point", "A point lies far from its approach."
    POINT_ON_GROUND = "point_on_ground", Severity.CAUTION, "point.height_m", "A point has no height."
    NOT_STANDARDISED = (
        "not_standardised",
        Severity.NOTE,
        "service.type",
        "The service type is not yet standardised, so it is only for research and planning.",
    )
    MODEL_STRETCHED = "model_stretched", Severity.CAUTION, None, "An error model or a limit is used outside its range."
    STEP_LONG = "step_long", Severity.CAUTION, "time.step_s", "The time step is so long that an outage can be missed."
    SPAN_SHORT = "span_short", Severity.CAUTION, "time.duration_s", "The time span is too short for a reliable figure."

    # Recordings
    RECORDING_MOVES = (
        "recording_moves",
        Severity.VOID,
        "recording.files",
        "The antenna moves during the recording, so the recording cannot serve as a site survey.",
    )
    RECORDING_LIMITED = (
        "recording_limited",
        Severity.CAUTION,
        "recording.files",
        "A recording is too short, or lacks the measurements, for part of the analysis.",
    )
    RECORDING_SIMULATED = "recording_simulated", Severity.CAUTION, "recording.files", "The recording is simulated."
    RECORDING_POSITION = (
        "recording_position",
        Severity.CAUTION,
        "recording.lat_deg",
        "An antenna's position is only approximate, or the recording's header is wrong.",
    )
    RECORDING_ELSEWHERE = (
        "recording_elsewhere",
        Severity.CAUTION,
        "recording",
        "The recording was not made at the study's airport.",
    )
    RECORDING_NOTE = (
        "recording_note",
        Severity.NOTE,
        "recording",
        "This explains how a recording was processed, or how to read its figures.",
    )
    HORIZON_DIFFERS = (
        "horizon_differs",
        Severity.CAUTION,
        "station.horizon",
        "The measured horizon and the terrain's disagree.",
    )
    ERROR_OVER_LEVEL = "error_over_level", Severity.CAUTION, None, "In a replay, an error exceeds its protection level."
    NO_H1 = (
        "no_h1",
        Severity.CAUTION,
        None,
        "A replay has only one reference receiver, so the protection levels do not cover a fault in it.",
    )

    # Configuration and inspection
    CONFIGURATION_PROPOSED = (
        "configuration_proposed",
        Severity.CAUTION,
        "station",
        "A value in a station's messages is not a surveyed or a given one.",
    )
    CONFIGURATION_CONFLICT = (
        "configuration_conflict",
        Severity.CAUTION,
        "station",
        "The messages clash, or differ from what was published or predicted.",
    )
    FREQUENCY_NOT_ASSIGNABLE = (
        "frequency_not_assignable",
        Severity.CAUTION,
        "broadcast.frequency_mhz",
        "The frequency is not one that a data broadcast can have.",
    )
    FREQUENCY_BLOCKED = (
        "frequency_blocked",
        Severity.CAUTION,
        "broadcast.frequency_mhz",
        "A navaid blocks the station's frequency.",
    )
    FREQUENCY_NOT_CHECKED = (
        "frequency_not_checked",
        Severity.CAUTION,
        "commissioning.navaid_files",
        "The frequency was not checked in full.",
    )
    BROADCAST_DAMAGED = (
        "broadcast_damaged",
        Severity.CAUTION,
        None,
        "Damaged parts of a recorded broadcast were skipped.",
    )
    BROADCAST_NOT_USABLE = (
        "broadcast_not_usable",
        Severity.CAUTION,
        None,
        "An aircraft would not use some or all of a recorded broadcast.",
    )
    BROADCAST_NOT_COMPARED = (
        "broadcast_not_compared",
        Severity.CAUTION,
        None,
        "A part of a broadcast or of a flight was not compared with the study.",
    )
    SIGMA_OVER_PREDICTION = (
        "sigma_over_prediction",
        Severity.CAUTION,
        None,
        "A station broadcasts higher σ values than its study predicts.",
    )
    FLIGHT_PLAN_ADVISORY = (
        "flight_plan_advisory",
        Severity.CAUTION,
        None,
        "This says what the plan for a flight inspection does not cover.",
    )

    # Analyses
    SWEEP_IDLE = "sweep_idle", Severity.CAUTION, None, "No figure changes with a swept setting."
    PAPER_COMPARISON = "paper_comparison", Severity.NOTE, None, "This explains how to read a comparison with a paper."
    NO_LEGAL_SITE = "no_legal_site", Severity.CAUTION, "siting", "No site meets every rule."
    SITING_GRID = (
        "siting_grid",
        Severity.NOTE,
        "siting.positions",
        "The grid is smaller than asked for, or its scores are estimates.",
    )
    SITE_DOUBTFUL = (
        "site_doubtful",
        Severity.CAUTION,
        "siting.candidates_file",
        "A site is left out, or its height or score is uncertain.",
    )
    RUNWAY_ASSUMED = "runway_assumed", Severity.CAUTION, "approach.runway_length_m", "A runway's length is assumed."
    RUNWAYS_LISTED = (
        "runways_listed",
        Severity.CAUTION,
        "runway",
        "The runways come from the bundled list, whose positions are not surveyed.",
    )
    AERONAUTICAL_STUDY = (
        "aeronautical_study",
        Severity.CAUTION,
        "station",
        "An antenna is above the horizontal or conical surface.",
    )
    NO_DESIGN = (
        "no_design",
        Severity.CAUTION,
        "siting.designs",
        "No complete station fits, or no design's data broadcast covers the approaches.",
    )
    COVERAGE_ESTIMATE = "coverage_estimate", Severity.NOTE, "broadcast", "Coverage is a planning estimate."
    COVERAGE_STEEP = (
        "coverage_steep",
        Severity.CAUTION,
        "broadcast",
        "The ground is too steep for the parabolic equation, so a low place has only the quick method's field.",
    )
    RUNWAY_OFF_TERRAIN = (
        "runway_off_terrain",
        Severity.CAUTION,
        "runway",
        "A runway's heights are far from the terrain's, so the broadcast's field over it cannot be trusted.",
    )
    COVERAGE_OFF_TERRAIN = (
        "coverage_off_terrain",
        Severity.VOID,
        "terrain.files",
        "The terrain between a broadcast antenna and an approach is unknown.",
    )
    RUNWAY_NOT_FOUND = (
        "runway_not_found",
        Severity.CAUTION,
        "runway",
        "The service type needs the broadcast over a runway that is not known, so that was not checked.",
    )
    RULE_BROKEN = "rule_broken", Severity.VOID, "station", "An antenna of a siting sheet breaks a siting rule."
    AREA_FAR = "area_far", Severity.CAUTION, "siting.area", "An area lies far from the airport."
    RULES_ADVISORY = "rules_advisory", Severity.NOTE, "siting", "Meeting the siting rules is not a certification."
    WORLD_SETTING = "world_setting", Severity.NOTE, "world", "A world run does not use one of the study's settings."
    WORLD_SAMPLES = "world_samples", Severity.CAUTION, None, "Some samples of a world run have no figure."
    RAIM_NOT_COVERED = (
        "raim_not_covered",
        Severity.CAUTION,
        "raim.faults",
        "RAIM's protection levels do not cover a likely fault.",
    )
    RAIM_SCOPE = "raim_scope", Severity.NOTE, "raim", "This explains what a RAIM figure does not cover."

    # Obstacle clearance
    NO_SURFACES = (
        "no_surfaces",
        Severity.CAUTION,
        "approach.gpa_deg",
        "The glide path angle is under 2.5°, so there are no obstacle assessment surfaces and no OCH.",
    )
    STEEP_PATH = (
        "steep_path",
        Severity.CAUTION,
        "approach.gpa_deg",
        "A glide path steeper than 3.5° needs special approval.",
    )
    OFFSET_FINAL = (
        "offset_final",
        Severity.CAUTION,
        "approach.course_deg",
        "The final is offset from the runway, and is assessed along its own line.",
    )
    MISSED_TURN = (
        "missed_turn",
        Severity.CAUTION,
        "approach.missed_turn_m",
        "The missed approach turns, and nothing beyond the turn is assessed.",
    )
    OWN_SURFACES = (
        "own_surfaces",
        Severity.NOTE,
        "approach.oas_constants",
        "The surfaces come from the study's own constants. It is a caution if these do not suit the approach.",
    )
    NO_OBSTACLE_DATA = (
        "no_obstacle_data",
        Severity.CAUTION,
        "obstacle_list",
        "The study has no obstacle data, so masts, buildings and trees are not counted in the OCH.",
    )
    SURFACES_OFF_TERRAIN = (
        "surfaces_off_terrain",
        Severity.CAUTION,
        "terrain.files",
        "The terrain is missing under part of the obstacle assessment surfaces.",
    )
    SURFACES_OVER_VOIDS = (
        "surfaces_over_voids",
        Severity.CAUTION,
        "terrain.files",
        "The terrain under the obstacle assessment surfaces has voids, which were filled by interpolation.",
    )
    OCH_ABOVE_FINAL = (
        "och_above_final",
        Severity.CAUTION,
        "approach.length_m",
        "The OCH is higher than the start of the final segment.",
    )
