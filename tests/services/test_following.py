"""A followed result is stale exactly when the fingerprint of its inputs is no longer the wanted one."""

import threading

import pytest

from glidecast.runtime.errors import InputError
from services.following import Fingerprint, Followed
from services.worker import Service


class Subject:
    """A study of one number, and a job that doubles it."""

    def __init__(self, qtbot):
        self.number, self.file_readings, self.runs = 1, 0, []
        self.gate, self._qtbot = threading.Event(), qtbot
        self.gate.set()
        self.followed = Followed(Service("test"), lambda: Fingerprint(self.number, self.file_readings))

    def follow(self, number=None):
        self.number = number = self.number if number is None else number

        def job(monitor):
            self.runs.append(number)
            if number < 0:
                raise InputError("The number is negative")
            yield "rough"
            while not self.gate.is_set():
                monitor.sleep(0.002)
            yield 2 * number

        self.followed.follow(job)

    def wait(self):
        self._qtbot.waitUntil(lambda: not self.followed.service.busy)


@pytest.fixture
def subject(qtbot):
    made = Subject(qtbot)
    yield made
    made.followed.service.shut_down()


def test_an_edit_makes_it_stale_and_an_undo_makes_it_current_again(subject):
    followed = subject.followed
    subject.follow()
    subject.wait()
    assert (followed.final, followed.fingerprint) == (2, Fingerprint(1, 0))
    subject.number = 5
    assert (followed.stale, followed.result, followed.current, followed.final) == (True, 2, None, None)
    subject.follow(1)
    assert (followed.final, followed.service.busy, subject.runs) == (2, False, [1])
    subject.file_readings += 1
    assert followed.final is None


def test_work_on_earlier_inputs_is_never_shown_after_an_undo(subject, qtbot):
    subject.follow()
    subject.wait()
    subject.follow(5)
    subject.follow(1)
    qtbot.wait(30)
    assert subject.followed.final == 2


def test_a_partial_result_is_not_final_and_a_cancelled_job_is_run_again(subject, qtbot):
    followed = subject.followed
    subject.gate.clear()
    subject.follow()
    qtbot.waitUntil(lambda: followed.current == "rough")
    subject.follow()
    followed.service.cancel()
    assert (followed.final, subject.runs) == (None, [1])
    subject.gate.set()
    subject.follow()
    subject.wait()
    assert (followed.final, subject.runs) == (2, [1, 1])


def test_an_error_replaces_the_result_and_is_not_computed_twice(subject):
    followed = subject.followed
    for number in (1, -1, -1):
        subject.follow(number)
        subject.wait()
    assert (followed.result, followed.error.problem, followed.stale) == (None, "The number is negative", False)
    assert subject.runs == [1, -1]
