"""Letting a large repaint go before the workers.

Threads share one interpreter, which each call into Qt may hand over. A repaint makes thousands of
such calls, and so takes several times as long while a worker runs Python.
"""

import threading
import time

from PySide6.QtCore import QTimer

_LONGEST_S = 0.15  # in case no event loop runs
_SETTLING_MS = 3  # a layout asks for its repaint only in a later turn of the event loop
_free = threading.Event()
_free.set()
_until_s = 0.0


def claim() -> None:
    """From the interface thread: have workers wait until the repaint that is due has been made."""
    global _until_s
    _until_s = time.monotonic() + _LONGEST_S
    _free.clear()
    QTimer.singleShot(0, lambda: QTimer.singleShot(_SETTLING_MS, _free.set))


def give_way() -> None:
    """From a worker: wait while the interface has the right of way."""
    _free.wait(max(_until_s - time.monotonic(), 0.0))
