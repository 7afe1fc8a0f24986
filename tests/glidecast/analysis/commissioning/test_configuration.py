"""A station's configuration: published blocks come back unchanged, and everything else says where it comes from."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import glidecast
from glidecast.exchange.importing import with_files
from glidecast.exchange.messages.editing import with_entry
from glidecast.geo.frames import bearing_and_distance
from glidecast.radio.messages import layouts
from glidecast.radio.messages.blocks import FasData
from glidecast.runtime.errors import InputError
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.edits import with_item
from tests.support import real_file
from tests.support.broadcasts import planned_blocks, sample_blocks, station_study
from tests.support.places import ANNEX_FILE, ANNEX_WIRE

STUDY = station_study()


def imported(path, folder):
    """The study of a file, after it has been saved and opened again."""
    glidecast.save_study(with_files(glidecast.Study(), [glidecast.read_any(path)])[0], folder / "saved.toml")
    return glidecast.load_study(folder / "saved.toml")


def pasted(text, folder):
    (folder / "block.txt").write_text(text)
    return imported(folder / "block.txt", folder)


def test_icaos_block_and_an_aips_come_back_bit_for_bit(tmp_path):
    study = pasted(ANNEX_WIRE, tmp_path)
    assert [glidecast.fas_block_hex(study, order=order) for order in ("file", "wire")] == [ANNEX_FILE, ANNEX_WIRE]
    entries = glidecast.configure(study).approaches[0].entries
    assert [key for key, entry in entries.items() if entry.source != "published"] == ["fasval_m", "faslal_m"]
    assert study.approaches[0].fpap_m == pytest.approx(3502, abs=5)
    for block in json.loads(real_file("procedures/fas_blocks.json").read_text()):
        assert glidecast.fas_block_hex(pasted(block["hex"], tmp_path), system="SBAS").replace(" ", "") == block["hex"]


@pytest.mark.parametrize("airport", ["KRNO", "KEWR", "KTRK"])
def test_the_faas_path_points_come_back_with_their_crcs(airport, tmp_path):
    file = real_file(f"procedures/{airport}_2604.txt")
    study = imported(file, tmp_path)
    stated = {
        line[13:19].strip(): line[115:123]
        for line in file.read_text().splitlines()
        if line[12:13] == "P" and line[26] == "1"
    }
    assert (
        stated
        and {name: glidecast.fas_block_hex(study, name, "SBAS").replace(" ", "")[-8:] for name in stated} == stated
    )
    approaches = glidecast.configure(study).approaches
    assert len({own.rpds for own in approaches}) == len({own.path_id for own in approaches}) == len(study.approaches)


def test_renos_gbas_block_keeps_the_published_width_and_offset_and_proposes_its_own_names(tmp_path):
    study = imported(real_file("procedures/KRNO_2604.txt"), tmp_path)
    planned = next(own for own in glidecast.configure(study).approaches if own.name == "R17RX")
    found = {key: (entry.value, entry.source) for key, entry in planned.entries.items()}
    assert [found[key] for key in ("course_width_m", "length_offset_m", "route")] == [
        (106.75, "published"),
        (56, "published"),
        ("X", "published"),
    ]
    assert (
        found["sbas_provider"] == (14, "proposed")
        and found["path_id"][1] == "proposed"
        and planned.path_id.startswith("G17")
    )
    assert (
        planned.entries["tch_m"].text == "59 ft (17.983 m)"
        and glidecast.fas_block_hex(study, "R17RX") == planned.fas_hex()
    )


def test_a_recorded_station_comes_back_bit_for_bit(tmp_path):
    study = imported(real_file("broadcast/blocks.hex"), tmp_path)
    assert planned_blocks(study) == sample_blocks()[1:3] and glidecast.configure(study).proposed_count == 0
    assert glidecast.verify(study).agrees and (study.service.sigma_vig_mm_km, study.service.k_ephemeris) == (0.5, 2.5)


@given(
    st.fixed_dictionaries({
        "operation_type": st.integers(0, 15), "sbas_provider": st.integers(0, 15), "route": st.integers(0, 26),
        "performance_designator": st.integers(0, 7), "rpds": st.integers(0, 255), "runway": st.integers(0, 36),
        "lat_deg": st.integers(-600_000_000, 600_000_000), "lon_deg": st.integers(-1_296_000_000, 1_295_999_999),
        "ellipsoid_height_m": st.integers(2000, 60_000), "fpap_delta_lat_deg": st.integers(20_000, 250_000),
        "fpap_delta_lon_deg": st.integers(-250_000, 250_000), "tch_m": st.integers(0, 900),
        "tch_unit": st.integers(0, 1),
        "gpa_deg": st.integers(100, 900), "course_width_m": st.integers(0, 255), "length_offset_m": st.integers(0, 255),
        "fasval_m": st.integers(1, 255), "faslal_m": st.integers(1, 255),
    })
)  # fmt: skip
def test_any_data_set_comes_back_bit_for_bit(tmp_path_factory, codes):
    names = {field.key: field.code("AB1") for field in layouts.FAS if field.kind == "name"}
    data = FasData.of_codes(codes | names)
    assert glidecast.configure(pasted(data.content.hex(), tmp_path_factory.getbasetemp())).approaches[0].data == data


def test_a_damaged_block_is_never_passed_on_as_sound(tmp_path):
    damaged = ANNEX_FILE.replace("2C 01 64", "2D 01 64")
    study = pasted(damaged, tmp_path)
    assert glidecast.fas_block_hex(study) == damaged and glidecast.configure(study).warnings[0].voids


def test_an_edit_of_a_published_approach_is_sent_and_said(tmp_path):
    study = glidecast.with_settings(
        pasted(ANNEX_FILE, tmp_path), {"approach.course_deg": 150.0, "approach.gpa_deg": 3.2}
    )
    result = glidecast.configure(study)
    values, entries = result.approaches[0].data.values(), result.approaches[0].entries
    ends = (
        values["lat_deg"],
        values["lon_deg"],
        values["lat_deg"] + values["fpap_delta_lat_deg"],
        values["lon_deg"] + values["fpap_delta_lon_deg"],
    )
    assert bearing_and_distance(*ends)[0] == pytest.approx(150, abs=0.001) and values["gpa_deg"] == 3.2
    assert result.field_row(entries["gpa_deg"]) == ("Glide path angle", "3.2°", "study", "Published as 3°.")
    assert any("differ from the published: alignment point" in warning for warning in result.warnings)


def test_sources_and_rounding():
    study = station_study(
        service__sigma_vig_mm_km=6.42, approach__tch_m=15.33, approach__tch_unit="m", service__fasval_m=9.99
    )
    result = glidecast.configure(study)
    (first, second), station = result.approaches, result.station_entries
    assert [(own.rpds, own.path_id, own.channel) for own in result.approaches] == [
        (1, "G26A", 20672),
        (0, "G08A", 20261),
    ]
    assert (
        result.approach_rows()[1][1:3] == ("0 (proposed)", "G08A (proposed)") and second.entries["tch_m"].rounding == 0
    )
    assert result.field_row(station["sigma_vig_mm_km"])[1:] == ("6.5 mm/km", "study", "Rounded up from 6.42 mm/km.")
    assert result.field_row(first.entries["tch_m"])[1:] == ("15.35 m", "study", "Rounded up from 15.33 m.")
    assert (first.entries["fasval_m"].value, first.entries["length_offset_m"].value) == (9.9, 752)
    # The final of 26 starts 9.5 km before a threshold that is 1 km from the station.
    assert (station["max_use_km"].value, station["max_use_km"].source, station["slots"].value) == (12, "proposed", "AE")
    assert station["ellipsoid_height_m"].value == pytest.approx(580 + 48.3, abs=1)


def test_the_reference_point_is_the_centroid_and_gast_d_adds_its_block():
    study = glidecast.with_default_antennas(station_study(service__type="D"))
    values = glidecast.configure(study).summary()["messages"][0]["fields"]
    assert (values["lat_deg"], values["lon_deg"]) == pytest.approx(study.station.place, abs=1e-7)
    assert (values["k_gps_approach"], values["k_gps_gast_d"], values["gcid"]) == (5, 5.6, 2)


def test_many_approaches_are_spread_over_messages_until_no_selector_is_left():
    study = STUDY
    for number in range(48):
        assert len(study.approaches) != 11 or [len(block) for block in planned_blocks(study)[1:]] == [215, 215, 51]
        study = with_item(study, ("approach",), STUDY.approaches[1].model_copy(update={"runway": str(number % 30 + 1)}))
    with pytest.raises(InputError, match="No selector is left"):
        glidecast.configure(study)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"approach.08.rpds": 1}, r"approach\[2\].rpds: The selector 1 is used by both approach 26 and approach 08"),
     ({"approach.08.path_id": "g26a"}, "path identifier G26A is used by both"),
     ({"commissioning.rsds": 1}, "used by both the positioning service and approach 26"),
     ({"approach.rpds": 49}, "from 0 to 48"), ({"station.gbas_id": "LOWI1"}, "three or four letters"),
     ({"broadcast.slots": "AI"}, "from A to H"), ({"broadcast.slots": "AA"}, "twice"),
     ({"approach.route": "O"}, "other than I and O"),
     ({"approach.fpap_lat_deg": 47.25}, "both its latitude"), ({"approach.fas_block": "00FF"}, "38, 40 or 41"),
     ({"service.sigma_vig_mm_km": 30.0}, "service.sigma_vig_mm_km: σ_vig is 30 mm/km, which is beyond")],
)  # fmt: skip
def test_clashes_and_impossible_values_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        glidecast.configure(glidecast.with_settings(STUDY, settings))


@pytest.mark.parametrize(
    ("settings", "words", "is_grave"),
    [({"broadcast__frequency_mhz": 110.9137}, "The nearest is 110.925 MHz", False),
     ({"broadcast__frequency_mhz": 117.0}, "VHF communications", False),
     ({"station__max_use_km": 8.0}, "an approach starts 10.5 km", False),
     ({"approach__height_m": None}, "were guessed", True),
     ({"approach__fpap_lat_deg": 47.25, "approach__fpap_lon_deg": 11.32}, "the predictions use 261.05°", True)],
)  # fmt: skip
def test_what_the_maker_must_know(settings, words, is_grave):
    result = glidecast.configure(station_study(**settings))
    assert [warning.voids for warning in result.warnings if words in warning] == [is_grave]
    assert (result.approaches[0].channel is None) == ("nearest" in words)


def test_the_coverage_too_warns_of_a_frequency_that_cannot_be_assigned():
    warnings = glidecast.coverage(station_study(broadcast__frequency_mhz=110.9137)).warnings
    assert "frequency_not_assignable" in [warning.code for warning in warnings]


def test_no_frequency_is_free_without_a_list_and_the_nearest_navaid_is_named(tmp_path):
    result = glidecast.configure(STUDY)
    assert result.free_frequencies_mhz is None and "frequency_not_checked" in [
        warning.code for warning in result.warnings
    ]
    rows = [
        "name,type,lat,lon,frequency_mhz",
        "FAR,VOR,48.2,11.8,114.6",
        "OEV,LOC,47.26,11.36,114.0",
        "LOWI,GBAS,47.259,11.344,109.0",
    ]
    (tmp_path / "navaids.csv").write_text("\n".join(rows))
    summary = glidecast.configure(station_study(commissioning__navaid_files=[str(tmp_path / "navaids.csv")])).summary()
    blocked = {entry["frequency_mhz"]: entry["navaid"] for entry in summary["blocked_frequencies"]}
    assert (blocked[113.025], blocked[114.525], blocked[115.575]) == ("OEV", "OEV", "FAR")
    assert {109.0, 113.0, 115.6} <= set(summary["free_frequencies_mhz"]) and len(blocked) + len(
        summary["free_frequencies_mhz"]
    ) == 398
    said = " ".join(summary["warnings"])
    assert "blocked by localizer OEV on 114.000 MHz, 1 km away, and by 1 more" in said
    assert "taken to be this station itself" in said and "holds every navaid within 361 km" in said


TYPED = {
    "gbas_id": "ABC", "airport": "EDDM", "runway": "27L", "route": "Z", "path_id": "G27B", "tch_unit": "ft", "gad": "B",
    "slots": "BF", "receivers": 3, "rsds": 7, "rpds": 9, "gcid": 3, "magnetic_variation_deg": -3.5, "refractivity": 322,
    "max_use_km": 40,
}  # fmt: skip


def test_every_field_can_be_typed_over():
    def entries(study):
        result = glidecast.configure(study)
        return [*result.station_entries.values(), *result.approaches[0].entries.values()]

    study = station_study(service__type="D")
    for number, entry in enumerate(entries(study)):
        wanted = TYPED.get(entry.key) or entry.field.value(entry.code + (1 if entry.code < 3 else -1))
        changed = entries(with_entry(study, entry, f"{wanted:.10f}" if isinstance(wanted, float) else str(wanted)))[
            number
        ]
        assert (changed.key, changed.value, changed.source) == (entry.key, wanted, "study")


def test_the_new_settings_leave_every_other_result_current():
    settings = {
        "station.gbas_id": "ABC", "station.max_use_km": 30.0, "station.refractivity": 300.0, "broadcast.slots": "B",
        "station.magnetic_variation_deg": 3.0, "approach.rpds": 7, "approach.path_id": "G26B", "approach.route": "Z",
        "approach.course_width_m": 100.0, "approach.length_offset_m": 8.0, "approach.fas_block": ANNEX_FILE,
        "commissioning.gcid": 2, "commissioning.broadcast_file": "/a.hex", "commissioning.navaid_files": ["/b.csv"],
    }  # fmt: skip

    def outdated(changes):
        changed = glidecast.with_settings(STUDY, changes)
        return [kind.name for kind in ResultKind if inputs_of(kind, changed) != inputs_of(kind, STUDY)]

    assert outdated(settings) == ["COMMISSIONING"]
    assert outdated({"commissioning.field_files": ["/c.csv"]}) == ["VERDICT", "COMMISSIONING"]


def test_each_saved_form(tmp_path):
    result = glidecast.configure(station_study(approach__name="<b>=26"))
    for name, order in (("a.hex", "wire"), ("a.bin", "wire"), ("b.bin", "file")):
        result.save(tmp_path / name, order)
        assert (
            order in glidecast.read_broadcast(tmp_path / name).format
            and glidecast.verify(STUDY, tmp_path / name).agrees
        )
    result.save(tmp_path / "a.html")
    sheet = (tmp_path / "a.html").read_text("utf-8")
    assert "&lt;b&gt;=26" in sheet and "<b>" not in sheet and "<td>20672</td>" in sheet and "This is a draft" in sheet
    assert result.approaches[0].fas_hex() in sheet and "<td>Course width</td><td>105 m</td><td>proposed</td>" in sheet
    with pytest.raises(InputError, match=r"\.html for a sheet"):
        result.save(tmp_path / "a.doc")
