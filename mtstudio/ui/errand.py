"""Background work whose outcome the interface thread may need sooner, and can wait for."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QObject

from mtstudio.ui.jobs import Worker

T = TypeVar("T")


class Errand(QObject):
    """One at a time. Its work is done once: by a worker, unless `finish` comes before that."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = Worker(self)
        self._take: Callable[[], object] | None = None

    @property
    def is_under_way(self) -> bool:
        return self._take is not None

    def start(self, work: Callable[[], T], take: Callable[[Callable[[], T]], object]) -> None:
        """`take` gets a function that returns what `work` did, or raises what it raised."""
        lock, outcome = threading.Lock(), Future[T]()

        def ended() -> Future[T]:
            with lock:  # to wait for the worker is quicker than to do its work beside it
                if not outcome.done():
                    try:
                        outcome.set_result(work())
                    except Exception as error:
                        outcome.set_exception(error)
            return outcome

        self.finish()
        self._take = lambda: take(ended().result)
        self._worker.start(lambda _: ended(), self._ended, self._ended)

    def _ended(self, _: object) -> None:
        self.finish()

    def finish(self) -> bool:
        """Returns whether one was under way."""
        if take := self._take:
            self.drop()
            take()
        return take is not None

    def drop(self) -> None:
        self._take = None
        self._worker.cancel()
