"""The broadcast antenna of a design is confirmed by the exact method."""

import numpy as np

import glidecast
from glidecast.analysis.coverage.exact import Method
from glidecast.analysis.coverage.run import cover_approaches
from glidecast.analysis.siting.rules import Rules
from glidecast.analysis.siting.transmitters import Transmitters
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_values
from tests.support.sites import airfield, box_deg, offsets_m, place_deg, with_broadcasts


def designed(study, station_m, eirp_w):
    """Return the antenna that is chosen for a station at this place, and its coverage."""
    study, monitor = with_broadcasts(study, station_m, eirp_w=eirp_w), glidecast.Monitor()
    ground = load_ground(study, monitor)
    (antenna,) = Transmitters(study, Rules(study, ground), monitor).for_station([place_deg(*station_m)])
    return antenna, cover_approaches(with_values(study, {("broadcast",): [antenna]}), ground, monitor)[0]


def test_the_margin_holds_over_a_crest_that_the_quick_method_underrates(tmp_path):
    study = airfield(tmp_path, lambda x, y: 8 - 8 * (((x - 1000) / 1000) ** 2).clip(0, 1), service__type="D")
    _, coverage = designed(study, (0, -400), 2)
    assert coverage.covered and coverage.margin_db >= 6 and coverage.method == Method.PARABOLIC


def test_a_place_far_from_the_station_is_taken_if_only_that_has_the_margin():
    allowed = [{"kind": "allowed", "outline": box_deg(west_m, -1100, west_m + 800, -200)} for west_m in (600, 4100)]
    study = with_values(airfield(service__type="D"), {("siting", "area"): allowed})
    antenna, coverage = designed(study, (4500, -900), 0.5)
    assert coverage.margin_db >= 6 and offsets_m(*antenna.place)[0] < 3300


def test_a_place_behind_steep_ground_gives_way_to_one_that_can_be_confirmed(tmp_path):
    study = airfield(tmp_path, lambda x, y: -0.6 * (200 - np.abs(y - 550)).clip(0), service__type="D")
    _, coverage = designed(study, (1000, 1100), 50)
    assert coverage.margin_db >= 6 and not coverage.on_steep_ground.any()
