"""Whatever is done to an orbit file or a notice, its reader returns something usable or raises InputError."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glidecast.formats.orbits.files import parse_orbits
from glidecast.formats.orbits.notices import parse_notices, resolve_notices
from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_text
from tests.support import orbit_samples as samples
from tests.support import real_file
from tests.support.notice_samples import at, nagu, nanu

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ORBITS = {
    "YUMA": samples.yuma(), "SEM": samples.sem(), "Galileo": samples.galileo_xml(), "AGL": samples.agl(),
    "TLE": samples.tle() + samples.tle("", "90002"), "SP3": samples.sp3(8),
    **{f"RINEX {version}": samples.rinex(version) for version in (2, 3, 4)},
    **{f"OMM {layout}": samples.omm(layout) for layout in ("JSON", "XML", "CSV", "KVN")},
}  # fmt: skip
NOTICES = (
    nanu(2031001, "FCSTDV", stop=at(4))
    + nanu(2031002, "FCSTEXTD", refers=2031001)
    + nagu(2031001, "UNP_UNUFN", "07, 11")
    + nagu(2031002, "CANCEL", refers=2031001)
)
ODD_WORDS = [
    "",
    "0",
    "-1",
    "1",
    "9" * 5000,
    "1e308",
    "9.9E+999",
    "nan",
    "inf",
    "²",
    "٣",
    "\0",
    "\n",
    " ",
    '"',
    "<",
    "\x1c",
]
EDITS = st.lists(
    st.tuples(
        st.sampled_from(["cut", "character", "number", "drop line", "repeat line"]),
        st.integers(0, 100_000),
        st.sampled_from(ODD_WORDS) | st.text(max_size=3),
    ),
    min_size=1,
    max_size=3,
)


def mutated(text, edits):
    for kind, where, word in edits:
        pattern = {"cut": r"(?s).", "character": r"(?s).", "number": r"[-+\d.E]+"}.get(kind, r".*\n")
        if spans := [match.span() for match in re.finditer(pattern, text)]:
            start, end = spans[where % len(spans)]
            new = {"drop line": "", "repeat line": text[start:end] * 2}.get(kind, word)
            text = text[:start] if kind == "cut" else text[:start] + new + text[end:]
    return text


def use(text):
    with suppress(InputError):
        source = parse_orbits(text, "a.txt")
        ecef_m, healthy = source.states(source.epoch_gps_s + np.array([0, 3000, 86400.0]))
        radius_m = np.linalg.norm(ecef_m, axis=-1)[healthy]
        assert ((radius_m > 5e6) & (radius_m < 1e8)).all()
        assert all(re.fullmatch("[A-Z][0-9]{2}", satellite) for satellite in source.satellites)
        source.span_warnings(source.epoch_gps_s, source.epoch_gps_s + 86400)


@pytest.mark.parametrize("name", ORBITS)
@settings(max_examples=100)
@given(edits=EDITS)
def test_mutated_orbits(name, edits):
    use(mutated(ORBITS[name], edits))


@pytest.mark.parametrize("name", ["brdc3050.12g", "spare_filled_nav3.rnx"])
@given(edits=EDITS)
def test_mutated_real_records(name, edits):
    use(mutated("".join(read_text(real_file(f"orbits/rinex/{name}")).splitlines(True)[:105]), edits))


@settings(max_examples=300)
@given(EDITS)
def test_mutated_notices(edits):
    with suppress(InputError):
        outages = resolve_notices(parse_notices(mutated(NOTICES, edits), "a.txt")).outages
        assert all(outage.end is None or outage.start <= outage.end for outage in outages)


@pytest.mark.parametrize("body", [ORBITS["Galileo"].partition("\n")[2], ORBITS["OMM XML"]], ids=["Galileo", "OMM"])
def test_xml_entities_are_neither_expanded_nor_fetched(body, tmp_path):
    (tmp_path / "number").write_text("0")
    growing = '<!ENTITY e0 "0">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for entities in (growing, f'<!ENTITY e9 SYSTEM "{(tmp_path / "number").as_uri()}">'):
        with pytest.raises(InputError, match="XML entities"):
            parse_orbits(f"<!DOCTYPE x [{entities}]>" + body.replace(">0<", ">&e9;<"), "a.xml")
