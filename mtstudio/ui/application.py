"""Starting and ending the Qt application."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from mtstudio.engine.errors import require
from mtstudio.engine.progress import COMPILING
from mtstudio.io.resources import resource
from mtstudio.ui import interpreter_lock, preferences
from mtstudio.ui.garbage import Collector
from mtstudio.ui.jobs import Worker
from mtstudio.ui.theme import THEMES, apply_named_theme
from mtstudio.ui.window import MainWindow
from mtstudio.workspace.compiling import prepare_loops


def start_application() -> QApplication:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("MT Studio")
    application.setDesktopFileName("mtstudio")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    application.setStyle("Fusion")
    apply_named_theme(preferences.preference("theme", THEMES[0]))
    # The matrices are small, and an idle BLAS thread spins on the core that the window needs.
    threadpool_limits(1, "blas")
    interpreter_lock.ask_soon()
    Collector(application).start()
    return application


def run_window(paths: Sequence[Path], demo: bool = False, screenshot: Path | None = None) -> int:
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
    else:
        QTimer.singleShot(300, lambda: _prepare(window))
    signal.signal(signal.SIGINT, lambda *_: window.close())
    return application.exec() if screenshot is None else _photograph(window, screenshot)


def _prepare(window: MainWindow) -> None:
    """Compile the inner loops in the background while the analyst finds an event."""

    def report(stage: str, fraction: float) -> None:
        if stage == COMPILING:
            window.news.tell("Compiling the numerical code for this computer, this once…")
            said.append(stage)

    def done(_: object) -> None:
        if said:
            window.news.tell("The numerical code is compiled")

    worker, said = Worker(window), list[str]()
    worker.progressed.connect(report)
    worker.start(prepare_loops, done, window.banner.tell)


def _photograph(window: MainWindow, path: Path) -> int:
    """Save a picture of the window once all work has been at rest for a second, and close it."""
    workers, loop, resting = window.findChildren(Worker), QEventLoop(), 0
    while resting < 10:
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        resting = 0 if any(worker.busy for worker in workers) else resting + 1
    saved, solved = window.grab().save(str(path)), window.session.current
    window.hide()
    window.close()
    require(saved, f"{path}: the picture cannot be written")
    require(solved, window.banner.label.text())
    assert window.session.result is not None
    best = window.session.result.best
    print(f"Mw {best.mw:.2f}  {best.depth_km:g} km  VR {best.variance_reduction:.0f} %")
    return 0
