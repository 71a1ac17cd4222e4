"""Starting and ending the Qt application."""

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from mtstudio.ui.theme import apply_theme, system_theme
from mtstudio.ui.window import MainWindow


def run_window(paths: Sequence[Path], demo: bool = False) -> int:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("MT Studio")
    application.setStyle("Fusion")
    apply_theme(system_theme())
    window = MainWindow()
    window.show()
    if demo:
        window.session.open_demo()
    elif paths:
        window.session.open(paths)

    # A Qt object collected on a worker thread crashes the program, so only this thread collects.
    # The timer also lets Python see a signal while Qt waits for events.
    gc.disable()
    timer = QTimer(application)
    timer.timeout.connect(_collect)
    timer.start(250)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    return application.exec()


def _collect() -> None:
    due = [n for n in range(3) if gc.get_count()[n] > gc.get_threshold()[n]]
    if due:
        gc.collect(due[-1])
