"""The window shows the labels of its Properties panel, where a command shows keys and options."""

import json
import pickle
import re

import numpy as np
import pytest

import glidecast
from glidecast.formats.procedures.fas import approach_block
from glidecast.runtime import phrases
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.study.edits import with_item
from glidecast.study.fields import settings_of
from glidecast.study.storage.file import parse_study
from glidecast.study.validation import settings_along
from tests.support.settings import all_settings
from tests.support.studies import changed, valley_heights_m, valley_study, write_dem
from ui.wording.messages import for_the_window, in_window_words, label_of

_TABLES = "|".join(key for key, declared in settings_of(glidecast.Study).items() if declared.is_table)
_KEYS = "|".join(sorted({declared.key for declared in all_settings().values() if "_" in declared.key}))
RAW = re.compile(rf"--[a-z]|\[[a-z_.]+\]|\b({_TABLES})(\[\d+\])?\.\w|\b({_KEYS})\b")


def _read_table(folder, text):
    (folder / "places.csv").write_text(text)
    return glidecast.read_any(folder / "places.csv")


def _on_terrain(study, folder, heights_m, **profile):
    return glidecast.compute_horizon(changed(study, terrain__files=[write_dem(folder / "b.tif", heights_m, **profile)]))


# Each takes a study and a folder, and raises an error or returns a result with warnings.
FAULTS = {
    "a value out of range": lambda study, _: changed(study, approach__gpa_deg=40),
    "text for a number": lambda study, _: changed(study, terrain__mask_deg="low"),
    "a missing value": lambda study, _: changed(study, approach__course_deg=None),
    "too many epochs": lambda study, _: changed(study, time__step_s=0.1, time__duration_s=3e7),
    "half a position": lambda study, _: changed(study, station__lat_deg=None),
    "two heights": lambda study, _: changed(study, station__height_m=500, station__above_ground_m=2),
    "one antenna": lambda study, _: with_item(study, ("station", "antenna"), {"lat_deg": 47, "lon_deg": 11}),
    "a name twice": lambda study, _: changed(
        with_item(study, ("approach",), study.approaches[0]), **{"approach[2].name": "27"}
    ),
    "an area of two corners": lambda study, _: with_item(study, ("siting", "area"), {"outline": [(47, 11), (47, 12)]}),
    "swapped edges": lambda study, _: changed(study, world__south_deg=50, world__north_deg=40),
    "too fine a world": lambda study, _: changed(study, world__grid_deg=0.01),
    "no approach": lambda *_: glidecast.predict_point(glidecast.Study()),
    "no station": lambda study, _: glidecast.predict_point(
        changed(study, station__lat_deg=None, station__lon_deg=None)
    ),
    "no broadcast antenna": lambda study, _: glidecast.coverage(study),
    "a station off the terrain": lambda study, _: glidecast.predict_point(changed(study, station__lat_deg=47.15)),
    "an obstacle off the terrain": lambda study, _: glidecast.predict_point(
        with_item(study, ("obstacle",), {"outline": [(48.0, 11.1)]})
    ),
    "a path under its decision height": lambda study, _: glidecast.predict_approach(
        changed(study, approach__length_m=100)
    ),
    "a span shorter than a flight": lambda study, _: glidecast.predict_repeated(
        changed(study, time__step_s=1, time__duration_s=5)
    ),
    "orbits of another system": lambda study, _: glidecast.predict_point(changed(study, orbits__sources="glonass-24")),
    "GLONASS on two frequencies": lambda study, _: glidecast.predict_raim(
        changed(study, orbits__sources="glonass-24", raim__frequencies="dual")
    ),
    "no risk left": lambda study, _: glidecast.predict_raim(changed(study, raim__common_mode_risk=0.01)),
    "nothing to rank": lambda study, _: glidecast.search_sites(changed(study, siting__grid=False)),
    "a FAS block with no height": lambda study, _: approach_block(
        study.approaches[0].model_copy(update={"airport": "LOWI", "runway": "27", "height_m": None})
    ),
    "terrain with no CRS": lambda study, folder: _on_terrain(study, folder, valley_heights_m(), crs=None),
    "terrain higher than any mountain": lambda study, folder: _on_terrain(study, folder, valley_heights_m() * 8),
    "terrain in feet": lambda study, folder: glidecast.predict_point(
        changed(study, terrain__files=[write_dem(folder / "b.tif", np.full((241, 361), 500 / 0.3048, np.float32))])
    ),
    "a sweep that changes nothing": lambda study, _: glidecast.sweep(study, {"service.k_d": [1, 2]}),
    "a warning in one row of a sweep": lambda study, _: glidecast.sweep(
        study, {"terrain.mask_deg": [2, 5], "station.gad": ["B"]}
    ),
    "a wrong value in a sweep": lambda study, _: glidecast.sweep(study, {"approach.27.gpa_deg": [3, 40]}),
    "a table on an unknown grid": lambda _, folder: _read_table(folder, "name,easting,northing\nA,680000,5236000\n"),
    "a column in an unknown unit": lambda _, folder: _read_table(folder, "name,lat,lon,height (ells)\nA,47,11,500\n"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_message_for_a_typical_fault_shows_a_key_or_an_option_in_the_window(fault, tmp_path):
    try:
        warnings = FAULTS[fault](valley_study(tmp_path), tmp_path).warnings
        in_command, in_window = " ".join(warnings), " ".join(map(in_window_words, warnings))
    except InputError as error:
        in_command, in_window = str(error), for_the_window(error)
    assert RAW.search(in_command.replace(str(tmp_path), ""))
    assert not RAW.search(in_window.replace(str(tmp_path), ""))


@pytest.mark.parametrize("text", phrases.WINDOW_WORDING)
def test_every_phrase_names_only_real_settings_and_none_is_left_raw(text):
    for mark in phrases.MARK.finditer(phrases.WINDOW_WORDING[text]):
        if mark["key"] not in (None, "%s"):
            assert settings_along((mark["table"] or "") + mark["key"])
    filling = "time.step_s" if "{%s}" in phrases.WINDOW_WORDING[text] else "x"
    message = f"Before. {text.replace('%s', filling)}. After."
    assert in_window_words(message) != message
    assert not RAW.search(in_window_words(message))
    assert re.fullmatch(r"Before\. [^{}%]+\. After\.", in_window_words(message))


def test_no_help_text_shows_a_key():
    """Only the changes of a scenario are typed as keys in the window."""
    assert [key for key, declared in all_settings().items() if RAW.search(declared.help)] == ["scenario.set"]


def test_a_phrase_shows_keys_in_a_command_and_labels_in_the_window():
    assert phrases.IF_IN_FEET == 'If the heights are in feet, set terrain.height_unit = "ft"'
    assert in_window_words(phrases.IF_IN_FEET) == "If the heights are in feet, set “Height unit” (under Terrain) to ft"
    assert phrases.GIVE_HEIGHT.endswith("give its height_m")
    assert in_window_words(phrases.GIVE_HEIGHT).endswith("give its “Height”")
    assert in_window_words(phrases.CHOOSE_COLUMN % "Elev") == "in the preview"
    assert in_window_words(phrases.VARIED_TWICE % ("approach.26.gpa_deg", "latitude")) == (
        "The axes “Glide path angle” (under Approaches) and latitude vary the same setting"
    )


def test_a_phrase_is_still_found_after_it_was_joined_pickled_and_stored():
    warning = Doubt(Code.STEP_LONG, f"It is slow. {phrases.LENGTHEN_STEP}.").prefixed("Approach 26")
    stored = json.loads(json.dumps(pickle.loads(pickle.dumps(warning)).summary()))["sentence"]
    assert stored == "Approach 26: It is slow. Lengthen time.step_s."
    assert in_window_words(stored) == "Approach 26: It is slow. Lengthen “Step” (under Time)."


@pytest.mark.parametrize("name", ["height_m", "terrain.crs", "[station]", "it's time.step_s", "a, or as in --crs b"])
def test_a_users_own_text_is_never_reworded(name, tmp_path):
    assert in_window_words(f"Site {name}: it is left out.") == f"Site {name}: it is left out."
    assert for_the_window(InputError("It is empty", file=name, place=name)) == f"{name}, {name}: It is empty."
    study = with_item(valley_study(tmp_path), ("obstacle",), {"name": name, "outline": [(48.0, 11.1)]})
    with pytest.raises(InputError) as raised:
        glidecast.compute_horizon(study)
    assert for_the_window(raised.value) == (
        f"There is no terrain under obstacle {name!r}. Add terrain there, give its “Top”, or remove the obstacle."
    )


def test_the_place_of_an_error_becomes_a_label_only_where_it_is_the_errors_setting():
    error = InputError("It is wrong", place="scenario 'a', approach[2].tch_m", setting="approach.26.tch_m")
    assert for_the_window(error) == "Scenario 'a', “Crossing height” (under Approaches): It is wrong."
    assert for_the_window(InputError("It is wrong", place="row 3", setting="time.step_s")) == "Row 3: It is wrong."
    assert (label_of("siting.area"), label_of("no.such_key")) == ("Areas", "no.such_key")


def test_an_error_in_a_studys_file_keeps_the_keys_of_that_file():
    with pytest.raises(InputError) as raised:
        parse_study("[station]\nheight_m = 5\nabove_ground_m = 2\n", "a.toml")
    assert for_the_window(raised.value) == (
        "a.toml, line 1, station: height_m and above_ground_m are both given. Keep one of them."
    )
