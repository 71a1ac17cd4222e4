"""Starting and ending the Qt application."""

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from mtstudio.ui import preferences
from mtstudio.ui.theme import THEMES, apply_named_theme
from mtstudio.ui.window import MainWindow

_IMPORT_OBJECTS = 15000  # so many new objects in a tenth of a second come from an import


def start_application() -> QApplication:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("MT Studio")
    application.setStyle("Fusion")
    apply_named_theme(preferences.preference("theme", THEMES[0]))
    # Each call into Qt may hand the interpreter to a worker, which keeps it for this long.
    sys.setswitchinterval(2e-4)
    # A Qt object collected on a worker thread crashes the program, so only this thread collects.
    # The timer also lets Python see a signal while Qt waits for events.
    gc.disable()
    timer = QTimer(application)
    timer.timeout.connect(_collect)
    timer.start(100)
    return application


def run_window(paths: Sequence[Path], demo: bool = False) -> int:
    application = start_application()
    window = MainWindow()
    sys.excepthook = window.faults.hook
    window.show()
    window.documents.offer_abandoned_work()
    if window.documents.worker.busy:
        pass  # the restored work is being opened
    elif demo:
        window.documents.open_demo()
    elif paths:
        window.documents.open(paths)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    return application.exec()


def _collect() -> None:
    young, middle, old = gc.get_count()
    if young > _IMPORT_OBJECTS:
        gc.freeze()  # they are here to stay, and searching them would stall the window
    elif young > 2000:
        gc.collect(2 if old > 10 else 1 if middle > 10 else 0)
