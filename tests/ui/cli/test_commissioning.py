"""The commands configure and verify, and a broadcast in inspect, import and replay."""

import pytest

import glidecast
from tests.support.broadcasts import along_final, planned_blocks, station_study, write_flight, write_hex
from tests.support.commands import run, run_json
from tests.support.recordings import beside, simulate


@pytest.fixture
def file(tmp_path):
    glidecast.save_study(station_study(), tmp_path / "station.toml")
    return tmp_path / "station.toml"


def test_configure_writes_what_inspect_import_and_verify_read(file, tmp_path):
    summary = run_json("configure", file, "--out", tmp_path / "out.hex", "--csv", tmp_path / "fields.csv")
    assert (summary["gbas_id"], summary["frequency_mhz"], summary["free_frequencies_mhz"]) == ("LOWI", 114.525, None)
    assert [summary["approaches"][0][key] for key in ("name", "rpds", "path_id", "channel")] == ["26", 1, "G26A", 20672]
    assert [message["hex"] for message in summary["messages"]] == (tmp_path / "out.hex").read_text().splitlines()[2:]
    assert "26,course_width_m,105.0,m,100,proposed" in (tmp_path / "fields.csv").read_text("utf-8")
    assert run_json("inspect", tmp_path / "out.hex")["counts"] == {"2": 1, "4": 1}
    assert "station LOWI at 47.25900° N" in run("inspect", tmp_path / "out.hex").out
    run_json("import", tmp_path / "new.toml", tmp_path / "out.hex")
    assert run_json("configure", tmp_path / "new.toml")["messages"] == summary["messages"]
    assert run_json("verify", file, "--broadcast", tmp_path / "out.hex")["differences"] == []
    assert "broadcasts what was planned" in run("verify", tmp_path / "new.toml").out


def test_configure_prints_the_channels_and_the_frequencies(file, tmp_path):
    assert "No frequency can be called free without a list of navaids." in run("configure", file).out
    (tmp_path / "navaids.csv").write_text("name,type,lat,lon,frequency\nOEV,LOC,47.26,11.36,111.1\n")
    printed = " ".join(run("configure", file, "--navaids", tmp_path / "navaids.csv", "--fields").out.split())
    assert (
        "26 1 G26A 20672" in printed
        and "108.025 to 110.100 Free 110.125 to 112.075 Blocked by localizer OEV" in printed
    )
    assert "Course width 105 m proposed" in printed and "116.425 to 117.950 Free, but above 116.4 MHz" in printed


def test_one_of_several_stations_is_chosen(tmp_path):
    other = station_study(station__gbas_id="EDM", station__gad="B")
    both = write_hex(tmp_path / "both.hex", [*planned_blocks(station_study()), *planned_blocks(other)])
    assert [station["gbas_id"] for station in run_json("inspect", both)["stations"]] == ["LOWI", "EDM"]
    assert run_json("inspect", both, "--station", "edm")["station"]["gad"] == "B"
    assert "2 stations. EDM was taken" in " ".join(
        run_json("import", tmp_path / "new.toml", both, "--station", "EDM")["warnings"]
    )


def test_verify_prints_the_differences_the_flight_and_the_plan(file, tmp_path):
    heard = write_hex(tmp_path / "heard.hex", planned_blocks(station_study(approach__tch_m=16.0)))
    to_go_m, places = along_final(station_study())
    flight = write_flight(
        tmp_path / "flight.csv", places, -50.0 - 30 * (to_go_m == 5000), "GPS_lat.,GPS_long.,GPS_alt[m],LEVEL[dBm]"
    )
    summary = run_json("verify", file, "--broadcast", heard, "--field", flight, "--plan", tmp_path / "plan.kml")
    assert [summary["differences"][0][key] for key in ("field", "planned", "found")] == ["approach.26.tch_m", 15, 16]
    assert (summary["field"]["samples"], summary["field"]["under_limit"], summary["plan"][0]["name"]) == (
        96,
        1,
        "Approach 26",
    )
    assert run_json("verify", file, "--field", flight, "--antenna-factor", "25")["field"]["under_limit"] == 0
    printed = " ".join(run("verify", file, "--broadcast", heard, "--field", flight).out.split())
    assert printed.startswith("Station LOWI does not broadcast what was planned: 1 field differs")
    assert (
        "Approach 26 Crossing height 15 m 16 m It is 1.00 m more." in printed
        and "out of its limits on 1 of 2" in printed
    )


def test_replay_writes_a_broadcast_and_replays_it(tmp_path):
    base, rover = (
        simulate(tmp_path, f"{east_m}.rnx", beside(90, east_m), duration_s=300, step_s=5, seed=east_m)
        for east_m in (0, 500)
    )
    assert run("replay", "--base", base, "--write-broadcast", tmp_path / "alone.hex").status == 0
    direct = run_json("replay", "--base", base, "--rover", rover, "--write-broadcast", tmp_path / "both.hex")
    heard = run_json("replay", "--broadcast", tmp_path / "both.hex", "--rover", rover)
    assert heard["rms_enu_m"] == pytest.approx(direct["rms_enu_m"], abs=0.01) and heard.keys() == direct.keys()
    assert (tmp_path / "alone.hex").read_bytes() == (tmp_path / "both.hex").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("configure STUDY --set approach.08.rpds=1", "approach[2].rpds: The selector 1 is used by both"),
     ("configure STUDY --out sheet.doc", "does not name a form"), ("verify STUDY", "nothing to compare"),
     ("verify STUDY --broadcast STUDY", "no whole message block"), ("verify STUDY --plan plan.doc", "Use .kml or .csv"),
     ("replay --rover STUDY", "one source of corrections"), ("replay --base STUDY", "no rover")],
)  # fmt: skip
def test_bad_input(file, arguments, message):
    done = run(*(file if word == "STUDY" else word for word in arguments.split()))
    assert done.status == 2 and message in done.err


def test_the_report_has_both_chapters(tmp_path, qapp):
    heard = write_hex(tmp_path / "heard.hex", planned_blocks(station_study(approach__tch_m=16.0)))
    flight = write_flight(tmp_path / "flight.csv", along_final(station_study())[1], 40.0)
    study = station_study(commissioning__broadcast_file=str(heard), commissioning__field_files=[str(flight)])
    glidecast.save_study(study, tmp_path / "station.toml")
    assert (
        "configuration" in run_json("report", tmp_path / "station.toml", "--out", tmp_path / "report.html")["sections"]
    )
    text = (tmp_path / "report.html").read_text("utf-8")
    for words in (
        "FAS block of approach 26",
        "20672",
        "1 field differs",
        "It is 1.00 m more.",
        "out of its limits on 1 of 2",
    ):
        assert words in text
