"""The manual's commands and examples run, its links lead somewhere, and its generated page is current.

Each page runs in a folder of the files that it names. Studies are thinned, and downloads go to loopback.
"""

import inspect
import re
import runpy
import shlex
import shutil

import pytest

import glidecast
from glidecast.exchange.downloads.settings import save_download_settings
from glidecast.study.edits import with_item
from glidecast.study.storage.file import parse_study
from tests.support import ROOT, real_file
from tests.support.commands import run
from tests.support.studies import WEEK_384, changed, reference_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REAL_FILES = {
    "innsbruck_dem.tif": "terrain/innsbruck_dem.tif",
    "ZUNZ_15s_coarse.tif": "terrain/ZUNZ_15s_coarse.tif",
    "N39W120.hgt": "terrain/N39W120.hgt",
    "N39W121.hgt": "terrain/N39W121.hgt",
    "KRNO_2604.txt": "procedures/KRNO_2604.txt",
    "FAACIFP18": "procedures/KRNO_2604.txt",
    **{
        name: f"recordings/{name}"
        for name in ("07613650.15o.gz", "07613650.15n.gz", "UPC10770.11o.gz", "UPC20770.11o.gz", "brdc0770.11n.gz")
    },
    "current_yuma.alm": WEEK_384,
    "2011-12-31_wk644.alm": "orbits/yuma/2011-12-31_wk644.alm",
}
RIVER = "<kml><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>{}</coordinates></LinearRing>"
RIVER += "</outerBoundaryIs></Polygon></Placemark></kml>"
THIN = {"world__grid_deg": 60, "siting__positions": 200, "siting__listed": 2, "siting__designs": 1}
THIN |= {"time__duration_s": 1800, "time__step_s": 5}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def commands(page):
    """Those of glidecast. Installing and building are proved by .ci/run, and clusters by their own tests."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").replace("&&", "\n").splitlines()
    words = [shlex.split(line, comments=True) for line in lines if "HOST" not in line]
    return [line[1:] for line in words if line[:1] == ["glidecast"] and line[1:]]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    assert run("example", "linzhi", folder).status == 0
    return folder


def thin(path):
    glidecast.save_study(changed(glidecast.load_study(path), **THIN), path)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page) or blocks(page, "python")], ids=lambda p: p.name
)
def test_commands_and_examples_run(page, examples, tmp_path, monkeypatch, server, qapp):
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "work"))
    save_download_settings(server.settings())
    for name in (name for name in REAL_FILES if name in text):
        shutil.copyfile(real_file(REAL_FILES[name]), name)
    (tmp_path / "work/river.kml").write_text(RIVER.format("11.33,47.255 11.36,47.257 11.36,47.255 11.33,47.255"))
    (tmp_path / "work/survey.csv").write_text("name,lat,lon\nMeadow,47.2565,11.35\n")
    study = reference_study("innsbruck-terrain-c", approach__name="26", approach__airport="LOWI", **THIN)
    study = with_item(changed(study, approach__runway="26", point__name="Point 2"), ("scenario",), {"name": "As it is"})
    for name in ("innsbruck.toml", "study.toml"):
        glidecast.save_study(study, name)

    for arguments in commands(page):
        if arguments[:2] == ["world", "tables"]:
            assert run("example", "critical-satellites", "thin").status == 0
            thin("thin/critical-satellites.toml")
            arguments.append("thin/critical-satellites.toml")
        if arguments[0] == "wang":
            arguments += ["--set", "time.duration_s=1800"]
        done = run(*arguments)
        assert done.status == 0, (arguments, done.err)
        assert done.out
        if arguments[0] == "example":
            thin(f"{arguments[1]}.toml")
        if arguments[0] == "airport" and "--out" in arguments:
            thin(arguments[arguments.index("--out") + 1])
    for code in blocks(page, "python"):
        exec(code, {"glidecast": glidecast, "study": study})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_study_snippets_are_valid(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.is_file(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    for snippet in blocks(page, "toml") if page.name != "training.md" else ():
        assert parse_study(snippet, page).format == 1
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")


def test_the_study_reference_is_current():
    script = runpy.run_path(str(ROOT / "packaging" / "make_study_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run packaging/make_study_reference.py"


def test_the_api_and_warning_pages_are_current():
    for path, text in runpy.run_path(str(ROOT / "packaging" / "make_api_reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run packaging/make_api_reference.py"


@pytest.mark.parametrize("name", glidecast.__all__)
def test_a_public_name_says_what_it_takes_returns_and_raises(name):
    item = getattr(glidecast, name)
    assert len(item.__doc__) > 100
    assert not item.__doc__.startswith(f"{name}("), "this is the docstring that a dataclass makes for itself"
    if inspect.isfunction(item):
        for word in ("Returns", "Raises", *(f"`{argument}`" for argument in inspect.signature(item).parameters)):
            assert word in item.__doc__
