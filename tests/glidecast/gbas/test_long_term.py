import math

import numpy as np
import pytest

import glidecast
from glidecast.gbas.digits import long_term_text
from glidecast.gbas.longest_outage import longest_outage
from glidecast.orbits.outages import OUTAGE_MODELS, set_probabilities
from tests.support import plain
from tests.support.studies import changed, innsbruck_study, random_study, reference_study

# Of the unavailability, or absolute.
SHARE, FLOOR = 0.02, 1e-5


def assert_same_loss(availability, expected, share=SHARE):
    assert 1 - availability == pytest.approx(1 - expected, rel=share, abs=FLOOR)


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_it_matches_plain_numpy_at_epochs_10_s_apart(seed):
    study = changed(random_study(seed), time__duration_s=7000, orbits__outages=[0.8, 0.1, 0.06, 0.04])
    result = glidecast.predict_point(study)
    geometry = plain.geometry_like(result, np.arange(5.0, 7000, 10))
    assert_same_loss(result.long_term_availability, plain.long_term_availability(geometry, (0.8, 0.1, 0.06, 0.04)))


def test_two_constellations_match_sampling():
    study = reference_study("linzhi-open-e", terrain__mask_deg=35, time__duration_s=6000)
    result = glidecast.predict_point(study)
    geometry = plain.geometry_like(result, np.arange(0.0, 6000, 2))
    random, samples = np.random.default_rng(0), 60_000
    epochs = random.integers(3000, size=samples)
    counts = random.choice(7, (samples, 2, 1), p=study.orbits.outage_probabilities)
    out = (random.random((samples, 2, 24)).argsort(axis=2) < counts).reshape(samples, 48)
    share = np.mean(plain.levels(geometry, epochs, geometry.usable[epochs] & ~out)[2] == plain.AVAILABLE)
    assert 0.3 < share < 0.999
    assert result.long_term_availability == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / samples))


def test_with_no_random_outages_it_is_the_share_of_the_seconds():
    result = glidecast.predict_point(reference_study("linzhi-mask15-d", orbits__outages="none", time__step_s=1))
    assert result.availability < 1
    assert_same_loss(result.long_term_availability, result.availability, share=0.002)
    longest_s = longest_outage(result.problem, result.scene.conditions, glidecast.Monitor()).with_all_s
    edges = np.flatnonzero(np.diff(result.status_code != 0, prepend=False, append=False))
    assert longest_s == np.diff(edges)[::2].max()


@pytest.mark.parametrize(("minute", "step_s"), [(0, 1), (1, 300), (2, 7), (3, 3600), (4, 60)])
def test_it_depends_on_neither_the_start_nor_the_step(minute, step_s):
    """Epochs 2 s apart give 97.98 %. Epochs 300 s apart gave 97.79 to 98.11 %."""
    start = f"2026-08-17T00:0{minute}:00Z"
    study = innsbruck_study(service__type="D", terrain__mask_deg=10, time__start=start, time__step_s=step_s)
    assert long_term_text(glidecast.predict_point(study).long_term_availability) == "97.98 %"


@pytest.mark.parametrize("left", [0, 1, 4])
def test_a_thin_second_constellation_never_lowers_it(left):
    both = reference_study("linzhi-open-e")
    alone = glidecast.predict_point(changed(both, service__systems="G")).long_term_availability
    thin = changed(both, orbits__exclude=[f"E{number:02d}" for number in range(left + 1, 25)])
    availability = glidecast.predict_point(thin).long_term_availability
    assert availability > alone if left == 4 else availability == pytest.approx(alone, abs=0.01 * (1 - alone))


@pytest.mark.parametrize(("in_service", "in_view"), [(24, 8), (31, 12), (4, 2), (1, 1), (0, 0)])
def test_outage_sets_have_a_total_probability_of_one(in_service, in_view):
    chances = set_probabilities(OUTAGE_MODELS["standard"], in_service, in_view)
    assert sum(chance * math.comb(in_view, lost) for lost, chance in enumerate(chances)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("availability", "required", "text"),
    [
        (0.4237, 1, "42.4 %"), (0.979796, 1, "97.98 %"), (0.999663, 1, "99.966 %"), (1.0, 1, "100.000 %"),
        (0.9999999, 1, "99.999 %"), (0.998996, 1, "99.89 %"), (0.999, 0.999, "99.900 %"), (0.994999, 0.995, "99.49 %"),
    ],
)  # fmt: skip
def test_only_digits_that_hold_are_printed_and_no_miss_is_rounded_away(availability, required, text):
    assert long_term_text(availability, required) == text
