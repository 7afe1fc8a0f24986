"""Reports, as PDF and as HTML."""

import base64
import hashlib
import html
import re
import subprocess

import pytest

import glidecast
from glidecast.gbas.digits import long_term_text
from tests.support.commands import run, run_json
from tests.support.reports import pdf_text
from tests.support.studies import changed, valley_study
from ui.report.dialog import ReportDialog

NAME = '<b>Tal</b> & "Долина" Κοιλάδα {{ 7*7 }}'


@pytest.fixture
def study_file(tmp_path, qapp):
    study = valley_study(tmp_path, name=NAME, service__type="D", time__step_s=5, approach__name="<i>27")
    glidecast.save_study(
        changed(study, siting__positions=150, siting__listed=2, siting__designs=1), tmp_path / "valley.toml"
    )
    return tmp_path / "valley.toml"


def test_the_pdf_has_the_verdict_first_and_all_that_repeats_it(study_file, tmp_path):
    summary = run_json("report", study_file, "--out", tmp_path / "a.pdf", "--with", "raim", "--with", "forecast")
    assert summary["sections"] == ["forecast", "raim", "siting"]
    pages = pdf_text(tmp_path / "a.pdf").split("\f")[:-1]
    first, whole = " ".join(pages[1].split()), " ".join(" ".join(pages).split())
    point, flights = run_json("point", study_file), run_json("approach", study_file, "--repeat")
    assert NAME in first
    airport = run_json("assess", study_file)
    assert "Does not meet 99.9 %" in first
    assert f"is available {long_term_text(airport['approaches'][0]['long_term_availability'])} of the time" in first
    assert f"<i>27 FAILS {long_term_text(airport['approaches'][0]['long_term_availability'])}" in whole
    assert "24-slot standard GPS" in first
    assert long_term_text(point["long_term_availability"]) in whole
    assert f"{flights['unavailable_approaches']} of {flights['approaches']:,}" in whole
    assert all("not certified for operations" in page for page in pages)
    for file in (study_file, tmp_path / "valley.tif"):
        assert hashlib.sha256(file.read_bytes()).hexdigest() in whole
    for words in (
        glidecast.__version__,
        "This is the profile of the approach.",
        "station horizon",
        "terrain at the station",
        "VPL (m)",
        "Assumptions",
    ):
        assert words in whole
    for heading in ("Siting", "Forecast", "RAIM"):
        assert re.search(rf"(?m)^\s*\d+\s+{heading}$", "\n".join(pages))
    assert str(tmp_path) not in whole
    for number, title, page in re.findall(r"(?m)^\s*([\d.]+) +(\S.*?) {2,}(\d+)$", pages[2]):
        assert f"{number} {title}" in " ".join(pages[int(page)].split()) and f"Page {page} of" in pages[int(page)]
    assert re.search(r"Summary +1\n", pages[2])
    subprocess.run(["pdfdetach", "-save", "1", "-o", tmp_path / "study.toml", tmp_path / "a.pdf"], check=True)
    assert glidecast.load_study(tmp_path / "study.toml") == glidecast.load_study(study_file)


def test_the_html_stands_alone_keeps_names_as_text_and_repeats(study_file, tmp_path):
    run_json(
        "report", study_file, "--out", tmp_path / "a.html", "--without", "siting", "--set", "terrain.range_m=30000"
    )
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert NAME in html.unescape(page)
    assert not re.search(r"<b>|<i>|<script|<link|https?://", page)
    assert len(re.findall('src="data:image/png', page)) == page.count("<img") == 10
    assert "The terrain ends" in page and "The terrain reaches only" not in page
    attached = base64.b64decode(re.search(r'download="study.toml" href="data:application/toml;base64,([^"]*)', page)[1])
    assert hashlib.sha256(attached).hexdigest() in page and "[station]" not in page
    # The study's own file is not listed, because a setting was changed for this run.
    assert hashlib.sha256(study_file.read_bytes()).hexdigest() not in page
    (tmp_path / "again.toml").write_bytes(attached)
    assert run_json("point", tmp_path / "again.toml") == run_json("point", study_file, "--set", "terrain.range_m=30000")


def test_a_raim_study_needs_no_station(tmp_path, qapp):
    (tmp_path / "a.toml").write_text("[time]\nstep_s=300\n[raim]\n[[point]]\nlat_deg=47\nlon_deg=11\nheight_m=900\n")
    assert run_json("report", tmp_path / "a.toml", "--out", tmp_path / "a.html")["sections"] == ["raim"]
    assert "With no ground station" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_character_that_no_font_has_is_said(study_file, tmp_path):
    summary = run_json(
        "report", study_file, "--out", tmp_path / "a.pdf", "--without", "siting", "--set", "name=\U00013000"
    )
    assert "no installed font" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "said"), [(["a.odt"], ".pdf, .html or .docx"), (["a.pdf", "--with", "x"], "siting")]
)
def test_a_wrong_ending_or_section_is_refused(study_file, arguments, said):
    done = run("report", study_file, "--out", *arguments)
    assert (done.status, said in done.err) == (2, True)


def test_the_window_exports_a_report_with_the_search_that_it_shows(driver, study_file, tmp_path, choose_file):
    driver.drop(study_file)
    driver.window.set_look("dark")
    tab = driver.tab("Siting")
    driver.click(tab.run_button)
    driver.settle()
    driver.click_row(tab.table, 0)
    driver.click(tab.detail.move_button)
    path = choose_file(tmp_path / "a.pdf")
    driver.act("Export Report")
    dialog = driver.dialog(ReportDialog)
    assert [analysis.id for analysis, box in dialog.boxes.items() if box.isChecked()] == ["siting"]
    assert "the site search" in dialog.work.text().split("\n")[0]
    driver.click(dialog.accept_button)
    driver.settle()
    assert f"{tab.result.candidates[0].lat_deg:.5f}" in pdf_text(path)
    assert "The adopted design is Design A" in pdf_text(path).split("\f")[1]
    assert driver.bench.messages.text.startswith("Wrote")
