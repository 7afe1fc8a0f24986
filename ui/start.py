"""Opening the window, or doing the next best thing where none can open."""

from __future__ import annotations

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from ui.qt_check import missing_libraries, why_no_display


def start(files: Sequence[Path]) -> int:
    if reason := why_no_display():
        return _predict_instead(files, reason)
    if advice := missing_libraries():
        print(advice, file=sys.stderr)
        return 1
    return _run_window(files)


def _predict_instead(files: Sequence[Path], reason: str) -> int:
    from glidecast.runtime.errors import InputError
    from glidecast.runtime.storage import write_text
    from services.examples import PAPER_EXAMPLE, example_text, examples_folder, provide_files
    from ui.cli.app import BAD_INPUT, run_command

    what = files[0].name if files else "the built-in example"
    print(
        f"The window cannot open, because {reason}.\nHere is the prediction of {what}; --help lists the commands.\n",
        flush=True,
    )
    if files:
        return run_command(["point", str(files[0])])
    study, text = examples_folder() / f"{PAPER_EXAMPLE}.toml", example_text(PAPER_EXAMPLE)
    try:
        provide_files(text, study.parent)
        write_text(study, text)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT
    return run_command(["point", str(study)])


def _run_window(files: Sequence[Path]) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Until the window exists, there is no work to lose.
    gc.disable()  # Nothing made while starting is garbage, and the window collects on its own thread.
    from PySide6.QtCore import QEvent, QTimer
    from PySide6.QtWidgets import QApplication

    from glidecast import __version__
    from glidecast.runtime.diagnostics import log, log_crashes
    from ui.shell.window import Window

    log(f"The window starts, in version {__version__}")
    log_crashes()
    # Workers then give way to the window within half a millisecond.
    sys.setswitchinterval(0.0005)
    application = QApplication(["glidecast"])
    application.setApplicationName("Glidecast")
    application.setDesktopFileName("glidecast")
    window = Window()

    def open_first() -> None:
        if files:
            window.importer.take(files)
        window.files.offer_recovery()

    sys.excepthook = window.survive
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    window.first_drawn.connect(open_first)
    if not files:
        window.show_start_page()
    window.show()
    status = application.exec()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.excepthook = sys.__excepthook__
    # A window that outlives the application often crashes at exit.
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    log("The window has closed")
    return status
