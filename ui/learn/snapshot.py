"""What a lesson may see of the window."""

from __future__ import annotations

from services.lessons.facts import Looking, Snapshot
from ui.learn.classroom import Classroom


def take_snapshot(room: Classroom, played: bool) -> Snapshot:
    """Return the state of the window.

    Results that are out of date, coarse or unfinished are left out, and so are all results during a drag.
    """
    bench, tabs, epoch = room.bench, room.tabs, room.epoch
    study, focus, point, flight = bench.document.study, bench.focus, bench.live.point, bench.live.flight
    looking = Looking(
        tab=tabs.analysis.title,
        point=focus.point or "Decision point",
        axis="Lateral" if focus.lateral else "Vertical",
        panel=epoch.tabText(epoch.currentIndex()),
        played=played,
    )
    if bench.document.in_gesture:
        return Snapshot(study, looking)
    moment, shown = bench.cursor.moment, bench.shown
    at_cursor = (
        moment is not None
        and shown.final
        and moment.result is shown.result
        and moment.epoch == moment.result.epoch_at(focus.cursor_s or 0.0)
    )
    return Snapshot(
        study,
        looking,
        point=point.result if point.final else None,
        long_term=point.long_term_availability if point.final else None,
        critical=point.critical if point.final else None,
        flight=flight.result if flight.final else None,
        cursor=moment if at_cursor else None,
        verdict=bench.airport.current,
        results={analysis.id: result for analysis, result in bench.final_results().items()},
    )
