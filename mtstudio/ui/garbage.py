"""Collecting garbage on the interface thread, at times when that is not felt.

A Qt object that is collected on a worker thread crashes the program, so Python's own collector is
switched off.
"""

import gc
import sys
import time

from PySide6.QtCore import QObject, QTimer

from mtstudio.ui import right_of_way

_TICK_MS = 100
# So many new objects or modules in one tick come from the import of a large package.
_IMPORT_OBJECTS, _IMPORT_MODULES = 15000, 5
_YOUNG_OBJECTS = 2000  # new ones, after which they are searched
# Searches of the young, after which all objects are searched: once at rest, or at any time.
_FULL_DUE, _FULL_OVERDUE = 50, 1000
_REST_S = 5.0
_RESTING_SHARE = 0.03  # of the processor's time, which a blinking caret stays under


class Collector(QObject):
    """Searching all objects takes many frames with a large event, so it waits for a rest."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._modules, self._processor_s = 0, time.process_time()
        self._rested_s = 0.0

    def start(self) -> None:
        """Its timer also lets Python see a signal while Qt waits for events."""
        gc.disable()
        timer = QTimer(self, interval=_TICK_MS)
        timer.timeout.connect(self.tick)
        timer.start()

    def tick(self) -> None:
        modules, processor_s, tick_s = len(sys.modules), time.process_time(), _TICK_MS / 1000
        imported = modules - self._modules > _IMPORT_MODULES
        resting = processor_s - self._processor_s < _RESTING_SHARE * tick_s
        self._modules, self._processor_s = modules, processor_s
        self._rested_s = self._rested_s + tick_s if resting else 0.0
        young, _, searches = gc.get_count()
        if imported or young > _IMPORT_OBJECTS:
            gc.freeze()  # they are here to stay, and searching them would stall the window
        elif searches >= (_FULL_DUE if self._rested_s >= _REST_S else _FULL_OVERDUE):
            gc.collect()
        elif young > _YOUNG_OBJECTS:
            right_of_way.in_turn(self, _collect_the_young)


def _collect_the_young() -> None:
    gc.collect(generation=1)
