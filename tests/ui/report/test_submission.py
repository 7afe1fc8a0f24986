"""What a regulator looks for in a report: document control, compliance, inputs, and only what applies."""

import html
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import docx
import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest

import glidecast
from glidecast.analysis.assessment.checks.catalogue import CHECKS
from glidecast.analysis.assessment.outcome import Check, CheckOutcome, Lead
from glidecast.data.openstreetmap import OSM_CREDIT, OSM_NOTICE
from glidecast.exchange.input_files import input_files
from glidecast.exchange.provenance import input_records
from glidecast.gbas.digits import long_term_text
from glidecast.runtime.errors import InputError
from glidecast.study.changes.waiving import with_waiver
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.edits import with_item, with_values
from services.analyses import FORECAST, RAIM
from tests.support import real_file
from tests.support.commands import run, run_json
from tests.support.notice_samples import at
from tests.support.reports import pdf_text, text_of
from tests.support.studies import WEEK_384, changed, valley_study
from ui.report.blocks import Grid, Paper, numbered
from ui.report.chapters.sheet import alike_panoramas
from ui.report.compliance import compliance_table
from ui.report.contents import Known, gather, usual_sections
from ui.report.design import design_statement
from ui.report.dialog import ReportDialog
from ui.report.forms import write_paper
from ui.report.saved_search import saved_search
from ui.report.settings import used_settings
from ui.report.summary import summary
from ui.report.writing import write_report
from ui.wording.requirements import DEMANDS, margin

CONTROL = {
    "title": "Siting <b>study</b>", "organisation": "Office & Co", "author": "The author", "number": "DOC-17",
    "revision": "C2", "checked_by": "The checker", "approved_by": "The approver",
}  # fmt: skip
REASON = "The chart has a turning missed approach."


def write_logo(path):
    image = QImage(120, 40, QImage.Format.Format_RGB32)
    image.fill(QColor("navy"))
    image.save(str(path))
    return str(path)


def contents_of(study, sections=(), monitor=None):
    return gather(study, None, sections, Known(), monitor or glidecast.Monitor())


@pytest.fixture(scope="module")
def contents(tmp_path_factory, qapp):
    folder = tmp_path_factory.mktemp("report")
    settings = {f"report__{key}": value for key, value in CONTROL.items()}
    study = valley_study(folder, service__type="C", terrain__mask_deg=12, **settings)
    study = changed(glidecast.with_default_antennas(study), report__logo=write_logo(folder / "logo.png"))
    return contents_of(with_waiver(study, "ground", None, REASON))


@pytest.fixture(scope="module")
def page(contents, tmp_path_factory):
    write_report(contents, path := tmp_path_factory.mktemp("page") / "a.html")
    return path


def test_the_pdf_has_a_cover_and_then_a_summary_of_one_page(contents, tmp_path):
    write_report(contents, tmp_path / "a.pdf")
    cover, first, *others = (" ".join(page.split()) for page in pdf_text(tmp_path / "a.pdf").split("\f")[:-1])
    assert all(words in cover for words in (*CONTROL.values(), "Signature", "Approved by"))
    assert all("DOC-17 · Revision C2" in page for page in (first, *others)) and "Contents" in others[0]
    figures = {figure.label: figure.long_term_availability for figure in contents.verdict.constellations}
    assert re.search(rf"As flown \S+ {long_term_text(figures['as flown'], 0.999)}", first)
    assert f"Guaranteed minimum {long_term_text(figures['guaranteed minimum'], 0.999)}" in first
    for words in (
        "4 reference antennas",
        "per 15 s",
        "Equipment failures",
        "Ionosphere (not checked)",
        "Waived: build",
    ):
        assert words in first
    assert "final segment" in first and "whole approach" not in first


def test_the_html_numbers_everything_and_explains_what_it_uses(page):
    markup, text = page.read_text(encoding="utf-8"), text_of(page)
    for kind, tag in (("Table", "caption"), ("Figure", "figcaption")):
        numbers = [int(number) for number in re.findall(rf"<{tag}>{kind} (\d+)\. \w", markup)]
        assert numbers == list(range(1, markup.count(f"<{tag}>") + 1)) and len(numbers) > 5
    assert re.findall(r'href="#(section-[\d.]+)"', markup) == re.findall(r'id="(section-[\d.]+)"', markup)
    assert 'alt="Logo"' in markup and "<b>" not in markup
    assert "Obstacle clearance height" in text and "GPS Solutions" in text and "Horizontal alert limit" not in text
    for kind in ("At a decision point, long-term", "At a decision point, with no random outage", "Flights, with no"):
        assert kind in text
    assert "Flights in a row" in text and not re.search(r"\b0\.\d+ s\b", text)


def test_the_docx_has_real_styles_and_the_same_content(contents, page, tmp_path):
    write_report(contents, tmp_path / "a.docx")
    document, markup = docx.Document(tmp_path / "a.docx"), page.read_text(encoding="utf-8")

    def styled(*names):
        return [paragraph.text for paragraph in document.paragraphs if paragraph.style.name in names]

    def found(pattern):
        return [html.unescape(text) for text in re.findall(pattern, markup)]

    assert styled("Title") == [CONTROL["title"]] and document.core_properties.author == CONTROL["author"]
    assert styled("Heading 1", "Heading 2") == found(r'id="section-[\d.]+">[\d.]+ ([^<]*)')
    assert styled("Caption") == found(r"<(?:fig)?caption>([^<]*)")
    assert len(document.tables) == markup.count("<table") and len(document.inline_shapes) == markup.count("<img")
    rows = [[cell.text for cell in row.cells] for row in document.tables[3].rows]
    assert rows == [list(row) for row in compliance_table(contents.study, contents.verdict.checks).rows]
    assert 'name = "27"' in (tmp_path / "a.study.toml").read_text(encoding="utf-8")


def test_the_study_beside_a_docx_replaces_no_other_file(contents, tmp_path):
    (tmp_path / "a.study.toml").write_text("name = 'Mine'\n")
    with pytest.raises(InputError, match="would replace this file"):
        write_report(contents, tmp_path / "a.docx")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["name = 'Mine'\n"]


def test_a_row_taller_than_a_page_loses_no_word_and_a_control_character_breaks_no_docx(tmp_path, qapp):
    words = [f"w{number}" for number in range(3000)]
    paper = Paper(numbered([Grid([("A", "B"), ("\x01", " ".join(words))], even=True)]), "Title", "Footer")
    for name in ("a.pdf", "a.docx"):
        write_paper(paper, tmp_path / name)
    assert re.findall(r"w\d+", pdf_text(tmp_path / "a.pdf")) == words
    assert docx.Document(tmp_path / "a.docx").tables[0].cell(1, 1).text.split() == words


@pytest.mark.parametrize("service", ["C", "D", "D1", "E"])
def test_every_check_has_a_row_with_its_requirement_and_source(contents, service):
    assert set(DEMANDS) == {declared.id for declared in CHECKS}, "Give the check an entry in ui/wording/requirements.py"
    rows = compliance_table(changed(contents.study, service__type=service), ()).rows[1:]
    assert [row[0] for row in rows] == [declared.title for declared in CHECKS]
    assert all(row[1].endswith(".") and row[2].endswith(".") and row[5] != "Passed" for row in rows)


def test_a_waived_check_keeps_its_finding_and_its_reason(contents):
    rows = {row[0]: row for row in compliance_table(contents.study, contents.verdict.checks).rows}
    assert "boundary is not known" in rows["Buildable ground"][3] and REASON in rows["Buildable ground"][3]
    assert rows["Buildable ground"][5].endswith("Waived (found: not checked)")
    assert rows["Flight inspection"][5] == "Not assessed"


@pytest.mark.parametrize(
    ("check_id", "found", "value", "limit", "unit", "said"),
    [
        ("availability", "pass", 0.9997, 0.999, "fraction", "+0.070 points"),
        ("availability", "fail", 0.9929, 0.999, "fraction", "−0.61 points"),
        ("availability", "invalid", 0.9997, 0.999, "fraction", "–"),
        ("longest_outage", "fail", 900.0, 600.0, "s", "−300 s"),
        ("continuity", "pass", 1e-6, 2.5e-6, "per 15 s", "+1.5e-06 per 15 s"),
        ("obstacles", "fail", 110.0, 61.0, "m", "−49.0 m"),
        ("path", "pass", 200.0, 150.0, "m", "+50.0 m"),
        ("broadcast", "marginal", 48.6, 46.6, "dBµV/m", "+2.0 dB"),
        ("survey", "pass", 0.8, 1.0, "of the GAD C curve", "+0.20 of the GAD C curve"),
    ],
)
def test_a_margin_is_positive_on_the_safe_side(check_id, found, value, limit, unit, said):
    check = Check(check_id, "", None, CheckOutcome(found), "", "", Lead.SETTING, None, value, limit, unit)
    assert margin(check, glidecast.Study()) == said


def test_only_the_settings_that_apply_are_printed(contents):
    def printed(**settings):
        return {
            used.title: used for used in used_settings(replace(contents, study=changed(contents.study, **settings)))
        }

    usual = printed()
    assert not usual.keys() & {
        "Latitude",
        "Dual frequency",
        "K_D",
        "Tolerable error",
        "Cover over the runway",
        "Map overlay",
    }
    assert usual["Antennas"].value == "4" and usual["Continuity risk"].is_unchecked and not usual["Threat"].is_unchecked
    assert "Dual frequency" in printed(service__type="E") and "Monitored gradient" in printed(service__type="D")
    assert printed(ionosphere__threat="germany")["Threat"].is_unchecked
    assert printed(ionosphere__threat="conus")["Tolerable error"].is_unchecked


def test_invalid_figures_are_given_nowhere_in_the_summary(tmp_path, qapp):
    invalid = contents_of(valley_study(tmp_path, service__type="D", ionosphere__threat="brazil"))
    (table,) = (block for block in summary(invalid) if isinstance(block, Grid))
    assert {row[1:3] for row in table.rows[1:]} == {("invalid", "invalid")}


def test_an_input_has_only_what_its_file_or_the_author_states(contents, tmp_path):
    (terrain, orbits), monitor = contents.inputs, glidecast.Monitor()
    assert (terrain.name, terrain.publisher, terrain.date) == ("valley.tif", "not stated", "not stated")
    assert terrain.resolution.startswith("cells of about") and (orbits.name, orbits.sha256) == ("gps-24", None)
    shutil.copy(contents.study.terrain.files[0], tmp_path / "valley.tiff")
    study = changed(contents.study, terrain__files=[str(tmp_path / "valley.tiff")])
    study = with_item(study, ("report", "input"), {"name": "valley.tiff", "publisher": "The survey office"})
    glidecast.pack_study(study, tmp_path / "a.glidecast")
    for version in (study, glidecast.load_study(tmp_path / "a.glidecast")):
        assert input_records(version, [], monitor)[0][2:4] == ("The survey office (stated by the author)", "not stated")


def test_an_imported_procedure_is_named_by_its_file_cycle_and_title(tmp_path, qapp):
    procedures, file = real_file("procedures/KRNO_2604.txt"), tmp_path / "reno.toml"
    run_json("import", file, procedures, "--procedure", "H17RZ")
    study = changed(glidecast.load_study(file), time__step_s=600)
    study = with_values(study, {("approach", 0, "name"): "North", ("approach", 0, "gpa_deg"): 3.2})
    write_report(contents_of(study), tmp_path / "a.html")
    text = text_of(tmp_path / "a.html")
    assert "North RNAV (RNP) Z RWY 17R KRNO_2604.txt 2604, effective 16 Apr 2026 Edited since" in text
    assert "U.S.A. DOT FAA" in text
    # An excerpt with no header states neither its publisher nor its cycle.
    (tmp_path / "cut.txt").write_text(re.sub(r"(?m)^HDR.*\n", "", Path(procedures).read_text()))
    run_json("import", file, tmp_path / "cut.txt", "--procedure", "H17RZ")
    (origin,) = glidecast.load_study(file).report.procedures
    assert (origin.file_name, origin.publisher, origin.cycle) == ("cut.txt", None, None)


def test_the_reports_settings_outdate_nothing_and_the_logo_travels(contents, tmp_path):
    study = contents.study
    bare = with_values(study, {("report",): None})
    assert all(inputs_of(kind, study) == inputs_of(kind, bare) for kind in ResultKind)
    assert input_files(study) == input_files(bare)
    glidecast.save_study(study, tmp_path / "moved.toml")
    assert glidecast.load_study(tmp_path / "moved.toml").report == study.report
    glidecast.pack_study(study, tmp_path / "a.glidecast")
    with zipfile.ZipFile(tmp_path / "a.glidecast") as pack:
        assert any(name.endswith("logo.png") for name in pack.namelist())
    logo = glidecast.load_study(tmp_path / "a.glidecast").report.logo
    assert logo != study.report.logo and QImage(logo).width() == 120


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("report.logo=a.toml", "not a picture"),
        ("report.logo=gone.png", "gone.png"),
        ("report.time_zone=Vienna", "Europe/Vienna"),
        ("report.time_zone=Europe", "is not a time zone"),
        ("report.fir=LOV", "four letters"),
    ],
)
def test_a_wrong_setting_of_the_report_is_refused(contents, tmp_path, monkeypatch, setting, said):
    monkeypatch.chdir(tmp_path)
    glidecast.save_study(contents.study, "a.toml")
    done = run("report", "a.toml", "--out", "a.pdf", "--set", setting)
    assert done.status == 2 and said in " ".join(done.err.split()) and not (tmp_path / "a.pdf").exists()


def test_a_forecast_of_days_that_have_passed_is_left_out_unless_it_is_asked_for(tmp_path, qapp):
    study = valley_study(tmp_path, orbits__sources=[str(real_file(WEEK_384))], terrain__files=None)
    assert FORECAST not in usual_sections(study) and FORECAST in usual_sections(changed(study, time__start=at(3)))
    known = Known(results={FORECAST: glidecast.forecast(study, 1)})
    write_report(gather(study, None, [FORECAST], known, glidecast.Monitor()), tmp_path / "a.html")
    assert "has already passed" in text_of(tmp_path / "a.html")
    assert "No outage is predicted" not in text_of(tmp_path / "a.html")


def replace_terrain(study):
    """Put another file in the terrain's place, as a copy from a colleague would."""
    terrain = Path(study.terrain.files[0])
    terrain.with_suffix(".new").write_bytes(terrain.read_bytes() + b"\0")
    terrain.with_suffix(".new").replace(terrain)


def test_no_report_is_made_if_an_input_changes_meanwhile(tmp_path, qapp):
    study, waiting = valley_study(tmp_path), [True]

    def progress(stage, *_):
        if stage == "Flying the approaches" and waiting and waiting.pop():
            replace_terrain(study)

    with pytest.raises(InputError, match="changed while the report") as refusal:
        contents_of(study, monitor=glidecast.Monitor(progress))
    assert refusal.value.file.endswith("valley.tif")


def test_the_dialog_keeps_the_document_control_and_says_what_is_still_computed(
    driver, tmp_path, choose_file, monkeypatch
):
    driver.open(valley_study(tmp_path))
    verdict, path = driver.bench.airport.final, choose_file(tmp_path / "a.html")
    driver.act("Export Report")
    dialog = driver.dialog(ReportDialog)
    driver.click(dialog.boxes[RAIM], dialog.boxes[RAIM].rect().adjusted(6, 6, 0, 0).topLeft())
    assert dialog.work.text().split("\n") == [
        "Already computed: the verdict; the flights of approach 27.",
        "Still to be computed: the section “RAIM”; the maps and the checksums.",
    ]
    dialog.boxes[RAIM].setChecked(False)
    QTest.keyClicks(dialog.fields["number"], "DOC-5")
    QTest.keyClicks(dialog.fields["logo"], str(tmp_path / "valley.tif.png"))
    dialog.sources.item(0, 1).setText("The survey office")
    driver.click(dialog.accept_button)
    assert "valley.tif.png" in dialog.problem.text() and driver.study.report.number is None
    write_logo(tmp_path / "valley.tif.png")
    for name in ("assess", "predict_point", "predict_repeated"):
        monkeypatch.setattr(glidecast, name, lambda *_, **__: pytest.fail("It was computed again"))
    driver.click(dialog.accept_button)
    driver.settle()
    assert "DOC-5" in text_of(path) and "The survey office (stated by the author)" in text_of(path)
    assert driver.bench.airport.final is verdict and driver.study.report.number == "DOC-5"


def test_results_of_a_file_that_was_replaced_unnoticed_are_not_reused(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    replace_terrain(driver.study)
    driver.act("Export Report")
    dialog = driver.dialog(ReportDialog)
    assert dialog.work.text().startswith("Already computed: nothing.\nStill to be computed: the verdict")
    dialog.reject()


def test_the_report_of_an_adopted_design_uses_its_search_and_names_it(tmp_path, qapp, monkeypatch):
    study = valley_study(tmp_path, siting__positions=150, siting__radius_m=900, siting__listed=2, siting__designs=2)
    glidecast.save_study(changed(study, report__design_reason="It needs the least cable."), tmp_path / "a.toml")
    search = run_json("site", tmp_path / "a.toml", "--adopt", file := tmp_path / "b.toml")
    monkeypatch.setattr(glidecast, "search_sites", lambda *_, **__: pytest.fail("It searched again"))
    run_json("report", file, "--out", tmp_path / "a.html")
    text = text_of(tmp_path / "a.html")
    assert "The adopted design is Design A" in text[: text.index("Contents")] and "It needs the least cable." in text
    assert f"{search['legal']:,} of {search['evaluated']:,} positions" in text and "Former station" in text
    assert "Subject Design A (adopted) Design B" in text and re.search(r" A Design A \(adopted\) \d", text)
    assert not re.search(r"best site|[Pp]resent station|first choice is", text)
    assert text.count("This is the panorama from") < len(glidecast.load_study(file).station.antennas)

    adopted = glidecast.load_study(file)
    moved = with_values(adopted, {("station", "antenna", 1, "above_ground_m"): 9.0})
    assert "not one of the designs" in design_statement(moved, saved_search(moved, file))
    assert saved_search(changed(adopted, terrain__mask_deg=9), file) is None
    replace_terrain(adopted)
    assert saved_search(adopted, file) is None


def test_antennas_share_a_panorama_only_where_their_skylines_agree():
    def view(wall_deg):
        return SimpleNamespace(terrain_deg=np.full(360, 4.0), built_deg=np.r_[wall_deg, np.full(359, -90.0)])

    assert alike_panoramas({"a": view(-90), "b": view(9), "c": view(5.5)}, 5.0) == [["a", "c"], ["b"]]


def test_the_credit_of_an_airfields_map_is_printed(tmp_path, qapp):
    corners = [(47.001, 11.12), (47.001, 11.13), (47.004, 11.13)]
    area = {"name": "Apron", "kind": "shown", "outline": corners, "credit": OSM_CREDIT}
    write_report(contents_of(with_item(valley_study(tmp_path), ("siting", "area"), area)), tmp_path / "a.html")
    assert f"Airfield: {OSM_NOTICE}" in text_of(tmp_path / "a.html")
