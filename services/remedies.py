"""The search for remedies, as the window's job."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from glidecast.runtime.work import Monitor, Part
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.schema import Study

if TYPE_CHECKING:
    from glidecast.analysis.assessment.judging_again import Trial
    from glidecast.analysis.assessment.result import Assessment

# The share of the progress that the present verdict takes.
_PRESENT = 0.05


class Remedies(NamedTuple):
    present: Assessment
    trials: tuple[Trial, ...]
    judged_for: object  # The inputs of the verdict, for which it was decided whether each is enough.
    is_judged_again: bool = False  # They were found for another requirement, or with other waivers.


def search_remedies(study: Study, monitor: Monitor) -> Iterator[Remedies]:
    """Yield the best remedies so far."""
    from glidecast.analysis.assessment.airport import judge_airport
    from glidecast.analysis.assessment.judging_again import trials_of
    from glidecast.analysis.assessment.remedies import remedies_in_steps

    present = judge_airport(study, Part(monitor, "", 0, _PRESENT))
    known: dict[str, Trial] = {}
    for remedies in remedies_in_steps(study, present, Part(monitor, "", _PRESENT, 1)):
        new = [remedy for remedy in remedies if remedy.title not in known]
        known |= {trial.remedy.title: trial for trial in trials_of(study, new, _Silent(monitor))}
        yield Remedies(present, tuple(known[remedy.title] for remedy in remedies), inputs_of(ResultKind.VERDICT, study))


def judge_remedies_again(study: Study, found: Remedies, monitor: Monitor) -> Remedies:
    """Return the same remedies, judged by this study's requirement, waivers and frequencies."""
    from glidecast.analysis.assessment.airport import judge_airport
    from glidecast.analysis.assessment.judging_again import trials_of

    present = judge_airport(study, Part(monitor, "", 0, _PRESENT))
    trials = trials_of(study, [trial.remedy for trial in found.trials], Part(monitor, "", _PRESENT, 1))
    return Remedies(present, trials, inputs_of(ResultKind.VERDICT, study), is_judged_again=True)


class _Silent(Part):
    """A monitor for work between the search's own reports. It can be cancelled, and does not move the progress."""

    def __init__(self, whole: Monitor) -> None:
        super().__init__(whole, "", 0, 0)

    def report(self, stage: str, fraction: float = 0.0) -> None:
        self.check()
