from datetime import timedelta

import numpy as np

from glidecast.analysis.prediction.windows import joined, outage_windows
from tests.support.notice_samples import at


def test_a_window_ends_at_the_next_time_judged_and_has_one_verdict():
    windows = outage_windows(np.array([0, 2, 2, 3, 0, 0, 1]), at(1), 60.0, span_s=390.0)
    assert [(one.start, one.code, one.first, one.times) for one in windows] == [
        (at(1, 0, 1), 2, 1, 2), (at(1, 0, 3), 3, 3, 1), (at(1, 0, 6), 1, 6, 1),
    ]  # fmt: skip
    assert [one.duration_s for one in windows] == [120, 60, 30]


def test_flags_serve_as_verdicts():
    assert outage_windows(np.zeros(5, bool), at(1), 1.0) == []
    assert outage_windows(np.ones(5, bool), at(1), 1.0)[0].end == at(1) + timedelta(seconds=5)


def test_spans_that_touch_or_overlap_are_joined():
    spans = [(at(5), at(6)), (at(1), at(3)), (at(2), at(2, 1)), (at(3), at(4))]
    assert joined(spans) == [(at(1), at(4)), (at(5), at(6))]
