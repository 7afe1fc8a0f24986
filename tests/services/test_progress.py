"""Progress only moves forward, and says how long is left."""

import pytest

from services.progress import Pace, Progress
from ui.wording.progress import activity


def test_steady_work_gets_its_true_time_left_once_there_is_enough_to_go_by():
    pace = Pace()
    shown = [pace.advance("Work", second / 100, second) for second in range(41)]
    assert shown[1].left_s is None
    assert shown[-1] == ("Work", 0.4, pytest.approx(60), False)


def test_the_bar_never_goes_back_and_is_not_full_while_work_goes_on():
    pace, fractions = Pace(), [0.1, 0.3, 0.25, 0.6, 0.0, 0.2, 0.4, 0.6, 1.0]
    shown = [pace.advance("Work", fraction, 2.0 * number) for number, fraction in enumerate(fractions)]
    bar = [progress.fraction for progress in shown]
    assert bar == sorted(bar) and bar[-1] < 1 and bar[5] > bar[4]
    assert shown[6].is_of_step and shown[6].left_s == pytest.approx(6)


def test_a_minute_of_compiling_does_not_enter_the_estimate():
    pace = Pace()
    pace.advance("Work", 0.0, 0.0)
    shown = [pace.advance("Work", 0.1 + second / 10, 60.0 + second) for second in range(5)]
    assert shown[-1].left_s == pytest.approx(5)


@pytest.mark.parametrize(
    ("left_s", "text"), [(None, "Work…"), (12, "About 15 s left. Work…"), (130, "About 3 min left. Work…")]
)
def test_the_estimate_is_rounded_up(left_s, text):
    assert activity(Progress("Work", 0.5, left_s)) == text
