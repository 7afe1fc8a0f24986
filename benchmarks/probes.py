"""Measurements inside the real application, started as a user starts it. Each prints one JSON object."""

import json
import os
import resource
import statistics
import sys
import time

import main

DRAWN_S = []  # When the window was first drawn.


def age_s():
    """Since the process was made. Linux only."""
    with open("/proc/self/stat") as stat:  # noqa: PTH123
        born_s = int(stat.read().rpartition(")")[2].split()[19]) / os.sysconf("SC_CLK_TCK")
    return time.clock_gettime(time.CLOCK_BOOTTIME) - born_s


def until(condition):
    while not condition():
        yield


def pause(duration_s):
    end_s = time.perf_counter() + duration_s
    yield from until(lambda: time.perf_counter() >= end_s)


def idle(window):
    yield from until(lambda: window.bench.live.point.critical is not None and not window.study_map.relief.busy)
    yield from until(lambda: not any(service.busy for service in window.bench.services))


def start(window, gaps_s):
    yield from until(lambda: window.bench.live.point.long_term_availability is not None)
    return {"window_s": DRAWN_S[0], "result_s": age_s()}


def drag(window, gaps_s):
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtTest import QTest

    bench, view = window.bench, window.bench.map
    yield from idle(window)
    home = view.viewport.point(*bench.document.study.station.place).toPoint()
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=home)
    gaps_s.clear()
    times_s = []
    for step in range(40):
        moved_s = time.perf_counter()
        QTest.mouseMove(view, home + QPoint(6 + step, -step))
        yield from until(lambda: bench.shown.final)
        yield  # It is drawn before the timer comes round again.
        times_s.append(time.perf_counter() - moved_s)
        yield from pause(0.03 * (step % 4))

    seen, began_s = set(), time.perf_counter()
    for step in range(200):
        QTest.mouseMove(view, home + QPoint(step // 2, step % 17))
        yield from pause(0.012)
        seen.add(bench.shown.result)
    updates_per_s = len(seen) / (time.perf_counter() - began_s)
    QTest.keyClick(view, Qt.Key.Key_Escape)
    return {
        "median_ms": 1000 * statistics.median(times_s),
        "slowest_ms": 1000 * max(times_s),
        "held_ms": 1000 * max(gaps_s),
        "updates_per_s": updates_per_s,
    }


def edit(window, gaps_s):
    """The station is moved a little, three times. Each time is from the mouse's release to the new verdict."""
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtTest import QTest

    bench, view, times_s = window.bench, window.bench.map, []
    for step in range(3):
        yield from idle(window)
        home = view.viewport.point(*bench.document.study.station.place).toPoint()
        QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=home)
        QTest.mouseMove(view, away := home + QPoint(-12, 3 + step))
        QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=away)
        moved_s = time.perf_counter()
        assert bench.airport.current is None
        yield from until(lambda: bench.airport.current is not None)
        times_s.append(time.perf_counter() - moved_s)
    bench.document.undo_stack.setClean()
    return {"verdict_s": statistics.median(times_s)}


def pan(window, gaps_s):
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtTest import QTest

    view = window.bench.map
    yield from idle(window)
    window.study_map.show_terrain()
    gaps_s.clear()
    times_s = []
    for _ in range(8):
        QTest.mousePress(view, Qt.MouseButton.MiddleButton, pos=QPoint(300, 100))
        for step in range(20):
            QTest.mouseMove(view, QPoint(300 + 3 * step, 100 + step))
            yield from pause(0.012)
        QTest.mouseRelease(view, Qt.MouseButton.MiddleButton)
        view.zoom(2)
        moved_s = time.perf_counter()
        yield from until(lambda: not window.study_map.relief.busy)
        times_s.append(time.perf_counter() - moved_s)
    memory_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return {"held_ms": 1000 * max(gaps_s), "sharp_ms": 1000 * statistics.median(times_s), "memory_mb": memory_mb}


def resident_mb():
    with open("/proc/self/statm") as pages:  # noqa: PTH123
        return int(pages.read().split()[1]) * resource.getpagesize() / 1e6


def long_day(window, gaps_s, rounds=8, edits=50):
    """The station is dragged to ever new places, and each verdict is awaited. Other tabs are opened and run too."""
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtTest import QTest

    from services.analyses import ANALYSES

    bench, view, sizes_mb, objects = window.bench, window.bench.map, [], []
    tabs = {analysis.title: analysis for analysis in ANALYSES}
    yield from idle(window)
    for number in range(rounds * edits):
        title = ("Single point", "Flight path", "Airport", "Broadcast", "Forecast")[number % 5]
        tab = window.tabs.open(tabs[title])
        if title == "Forecast":
            tab.run()
        else:
            home = view.viewport.point(*bench.document.study.station.place).toPoint()
            QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=home)
            for step in (6, 9, 12):
                QTest.mouseMove(view, away := home + QPoint(step * (-1) ** (number % 5), number % 7 - 3))
                yield from pause(0.01)
            QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=away)
        yield from until(lambda: not any(service.busy for service in bench.services))
        if (number + 1) % edits == 0:
            sizes_mb.append(round(resident_mb()))
            objects.append(sys.getallocatedblocks())
    steps = bench.document.undo_stack.count()
    bench.document.undo_stack.setClean()
    return {"sizes_mb": sizes_mb, "objects": objects, "edits": steps}


def run(probe, files):
    """The probe is a generator, stepped by a timer; the gaps between its steps are how long the loop was held."""
    from PySide6.QtCore import Qt, QTimer

    from ui.shell.window import Window

    show, paint = Window.show, Window.paintEvent

    def paint_and_note(window, event):
        paint(window, event)
        DRAWN_S.extend([] if DRAWN_S else [age_s()])

    def show_and_probe(window):
        gaps_s, last_s = [], [time.perf_counter()]
        steps = probe(window, gaps_s)

        def step():
            gaps_s.append(time.perf_counter() - last_s[0])
            last_s[0] = time.perf_counter()
            try:
                next(steps)
            except StopIteration as end:
                timer.stop()
                print(json.dumps(end.value))
                window.close()

        show(window)
        timer = QTimer(window, interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(step)
        timer.start()

    Window.show, Window.paintEvent = show_and_probe, paint_and_note
    return main.main(files)


if __name__ == "__main__":
    sys.exit(
        run({"start": start, "drag": drag, "edit": edit, "pan": pan, "long_day": long_day}[sys.argv[1]], sys.argv[2:])
    )
