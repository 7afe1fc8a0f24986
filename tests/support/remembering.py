"""The window's tests open the same few studies again and again. Equal numbers into a kernel are solved once for them.

The key is all that a kernel reads, so a stale or wrong input still shows. The core's own tests solve everything anew.
"""

import copy
import hashlib
import pickle

from glidecast.analysis.prediction import approach, point
from glidecast.gbas import solving
from glidecast.runtime.work import Monitor

_MOST_KEPT = 500


class Remembering:
    def __init__(self, function, users):
        self._function, self._users, self._answers = function, users, {}

    def stand_in(self, monkeypatch):
        for module in self._users:
            monkeypatch.setattr(module, self._function.__name__, self)

    def __call__(self, problem, times, monitor: Monitor, *more, **options):
        # A module that was first imported in a window's test keeps this stand-in afterwards.
        if getattr(self._users[0], self._function.__name__) is not self:
            return self._function(problem, times, monitor, *more, **options)
        monitor.check()
        digest = hashlib.sha256()
        digest.update(
            pickle.dumps((problem, times, more, options), 5, buffer_callback=lambda a: digest.update(a.raw()))
        )
        answer = self._answers.get(key := digest.digest())
        if answer is None:
            answer = self._function(problem, times, monitor, *more, **options)
            if len(self._answers) >= _MOST_KEPT:
                self._answers.clear()
            self._answers[key] = answer
        return copy.deepcopy(answer)


SOLVERS = (Remembering(solving.solve_flights, (solving, point, approach)),)
