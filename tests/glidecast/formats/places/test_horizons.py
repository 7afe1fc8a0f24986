import numpy as np
import pytest

from glidecast.formats.places.horizons import read_horizon, read_survey
from glidecast.runtime.errors import InputError
from tests.support.places import workbook

HORIZON = ((0, 2.5), (90, 12.125), (180, 4), (270, -0.5))


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "survey.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def elevations_deg(horizon, azimuths_deg):
    return np.interp(azimuths_deg, *zip(*horizon, strict=True), period=360).tolist()


@pytest.mark.parametrize(
    "content",
    [
        "azimuth_deg,elevation_deg\n0,2.5\n90,12.125\n180,4\n270,-0.5\n360,2.5",
        "Mast 1, azimuth and elevation\n\nEL (°);AZ (°)\n2,5;0\n;\n12,125;90\n4;180\n−0,5;270\n".encode("utf-16"),
        "Azimut\tHöhenwinkel\r0°\t2°30'\r90°\t12°07'30\"\r180°\t4°\r270°\t-0°30'\r".encode("mac_roman"),
        "az el\n  270  -0.5\n180 4\n 90 12.125\n0 2.5\n",
        "0,2.5\n90,12.125\n180,4\n270,-0.5\n",
        "azimuth,zenith\ngon,deg\n0,87.5\n100,77.875\n200,86\n300,90.5\n",
        "azimuth,altitude,elevation (m)\n0,2.5,900\n90,12.125,2100\n180,4,950\n270,-0.5,570\n",
        workbook(
            Notes=[["by total station"]],
            Survey=[["Mast"], [], [None, "Azimuth", "Elevation"]] + [[None, *r] for r in HORIZON],
        ),
    ],
    ids=range(8),
)
def test_a_horizon_reads_the_same_however_it_was_typed(saved, content):
    assert read_horizon(saved(content)) == HORIZON


def test_two_rows_with_one_azimuth_are_an_edge(saved):
    rows = ["0,1", "100,1", "100,30", "120,30", "120,1", "240,1", "360,8"]
    for ordered in (rows, rows[::-1]):
        horizon = read_horizon(saved("\n".join(["az,el", *ordered])))
        assert elevations_deg(horizon, [99.9, 100.1, 119.9, 120.1, 359.999, 0]) == pytest.approx([1, 30, 30, 1, 8, 1])


def test_rtklib_elevations_hold_until_the_next_azimuth(saved):
    survey = read_survey(saved("% elevation mask\n% AZ(deg) EL(deg)\n 10.0 15.0\n 90.0 40.0\n200.0 5.0\n360.0 9.0\n"))
    assert survey.format == "RTKLIB elevation mask"
    assert elevations_deg(survey.horizon, [5, 10, 89, 90, 199.9, 200, 359]) == [0, 15, 15, 40, 40, 5, 5]


def test_an_rtklib_mask_that_ends_early_is_open_from_there(saved):
    survey = read_survey(saved("% mask\n0 15\n90 40\n"))
    assert elevations_deg(survey.horizon, [45, 90, 92, 359]) == [15, 40, 0, 0]
    assert "ends at azimuth 90" in survey.warnings[0]


@pytest.mark.parametrize(
    ("content", "warning"),
    [("az,el\n0,1\n10,2\n20,3\n", "no reading for 340°"), ("az,el\n-90,1\n0,2\n90,3\n180,1\n", "Negative azimuths")],
)
def test_doubts_are_warned_of(saved, content, warning):
    assert warning in " ".join(read_survey(saved(content)).warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("az,el\n0,1\n90,120\n", "line 3, column el: An elevation of 120°"),
        ("az,el\n0,1\n390,1\n", "gon"),
        ("az,el\n0,1\n90,\n", "line 3, column el: The cell holds no value"),
        ("az,el\n0,1,5\n", "line 2: The row has 3 cells.*decimal comma"),
        ("az,el\n0,1\n90,2\n18", "line 4: The file ends in the middle"),
        ("az,el\n", "no rows"),
        ("Azimuth (magnetic),el\n0,1\n", "magnetic"),
        ("47.1,11.2\n47.2,11.3\n", "no header"),
        ("A,H\n0,1\n270,2\n", "no header"),
        ("Dear colleague, the survey follows.\n", "not a horizon"),
    ],
)
def test_refusals_name_the_cause(saved, content, message):
    with pytest.raises(InputError, match=f"survey.dat.*{message}"):
        read_horizon(saved(content))
