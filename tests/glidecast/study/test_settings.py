"""What a setting declares, which setting an error names, and which setting fills which field of the service's model."""

import pickle
from dataclasses import asdict

import pytest

from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from glidecast.study.service_model import service_model
from glidecast.study.settings_text import find_key, with_settings
from glidecast.study.tables.conditions import Service
from glidecast.study.validation import validate
from tests.support.settings import all_settings

# The standards give these limits and errors in metres everywhere.
ALWAYS_IN_METRES = {
    "commissioning.y_eig_m",
    "service.fasval_m", "service.faslal_m", "service.scale_height_m", "ionosphere.tolerable_error_m", "raim.hal_m",
    "raim.val_m", "raim.gps_ura_m", "raim.galileo_ura_m", "raim.glonass_ura_m", "raim.nominal_bias_m",
}  # fmt: skip
APPROACH = {"lat_deg": 47.0, "lon_deg": 11.0, "course_deg": 260.0}
STUDY = validate({"approach": [{"name": "26", **APPROACH}]})


def test_every_length_and_speed_has_a_quantity_unless_it_is_a_limit_or_an_error():
    lengths_and_speeds = {key: declared for key, declared in all_settings().items() if declared.unit in ("m", "m/s")}
    assert {key for key, declared in lengths_and_speeds.items() if not declared.quantity} == ALWAYS_IN_METRES


def test_a_quantity_fits_the_unit_of_its_setting():
    pairs = {(declared.quantity, declared.unit) for declared in all_settings().values() if declared.quantity}
    assert pairs == {("height", "m"), ("distance", "m"), ("speed", "m/s")}


@pytest.mark.parametrize(
    ("content", "setting"),
    [
        ({"station": {"gad": "Z"}}, "station.gad"),
        ({"station": {"gda": "A"}}, "station"),
        ({"station": {"horizon": [[0, 5], [400, 5]]}}, "station.horizon"),
        ({"time": {"step_s": 0.1, "duration_s": 3e7}}, "time"),
        ({"approach": [{"name": "26", **APPROACH, "gpa_deg": 40}]}, "approach.26.gpa_deg"),
        ({"approach": [APPROACH, {**APPROACH, "gpa_deg": 40}]}, "approach[2].gpa_deg"),
        ({"approach": [{"name": "26", **APPROACH, "leg": [{"lat_deg": 47.0}]}]}, "approach.26.leg[1].lon_deg"),
        ({"format": 99}, "format"),
        ({"stations": {}}, None),
    ],
)
def test_an_invalid_study_gives_an_error_with_its_setting(content, setting):
    with pytest.raises(InputError) as raised:
        validate(content)
    assert raised.value.setting == setting
    assert pickle.loads(pickle.dumps(raised.value)).setting == setting


@pytest.mark.parametrize("value", [40, "steep"])
def test_the_setting_of_an_error_leads_back_to_the_value(value):
    with pytest.raises(InputError) as raised:
        with_settings(STUDY, {"approach.gpa_deg": value})
    assert find_key(STUDY, raised.value.setting) == ("approach", 0, "gpa_deg")


# For each setting, a value that is not the default, and the other fields of the model that it changes.
FILLING = {
    "station.gad": ("A", {}), "aircraft.aad": ("A", {}), "aircraft.amd": ("A", {}), "aircraft.speed_m_s": (60.0, {}),
    "approach.decision_height_m": (0.0, {}), "service.systems": (("G", "E"), {"max_systems": 2}),
    "service.fasval_m": (9.0, {}), "service.faslal_m": (30.0, {}), "service.sigma_vig_mm_km": (0.0, {}),
    "service.sigma_n": (20.0, {}), "service.scale_height_m": (7000.0, {}), "service.ephemeris_p": (0.001, {}),
    "service.k_ephemeris": (0.0, {}), "service.k_ffmd": (6.0, {"k_ffmd_is_set": True}),
    "service.k_md": (0.0, {"k_md_is_set": True}), "service.k_b": (1.0, {}), "service.k_d": (2.0, {}),
    "service.b_model": ("sigma", {}), "service.h1_exponent": (2.0, {}), "service.max_critical_vertical": (0, {}),
    "service.max_critical_lateral": (3, {}),
}  # fmt: skip


def _model(study: Study):
    return asdict(service_model(study, study.approaches[0]))


@pytest.mark.parametrize("dotted", FILLING)
def test_a_setting_fills_its_own_field_of_the_model_and_no_other(dotted):
    value, others = FILLING[dotted]
    expected = {**_model(STUDY), dotted.partition(".")[2]: value, **others}
    assert _model(with_settings(STUDY, {dotted: value})) == expected


def test_no_setting_of_the_service_is_left_out_of_the_model():
    choose_the_preset = {"type", "dual_frequency"}
    assert {f"service.{key}" for key in Service.model_fields.keys() - choose_the_preset} <= FILLING.keys()
