"""Work off the interface thread, where the newest request wins."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from mtstudio.engine.errors import Cancelled, InputError
from mtstudio.engine.progress import Progress
from mtstudio.ui import interpreter_lock, right_of_way
from mtstudio.ui.safety import log_fault

_REPORT_EVERY_S = 0.04
_NICENESS = 5  # a third of the interface's claim on a core; more would starve it on a busy machine


def _put_the_interface_first() -> None:
    """From a worker's thread, once. The threads that it starts do likewise."""
    interpreter_lock.ask_late()
    if sys.platform == "linux":  # elsewhere it would apply to the whole process
        with suppress(OSError):
            os.nice(_NICENESS)


@dataclass(frozen=True, eq=False)
class _Job:
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[str], None]
    cancelled: threading.Event = field(default_factory=threading.Event)


class Worker(QObject):
    """One job at a time. Callbacks run in the interface thread, and never for a replaced job."""

    busy_changed = Signal(bool)
    progressed = Signal(str, float)
    _reported = Signal(object, str, float)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "mtstudio", _put_the_interface_first)
        self._job: _Job | None = None
        self._running: Future[None] | None = None
        self._closed = self._held = False
        self._reported.connect(self._report, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._end, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
    ) -> None:
        if self._closed:
            return
        job = _Job(work, done, failed)
        self._replace(job)
        if not self._held:
            self._running = self._pool.submit(self._run, job)

    @contextmanager
    def holding(self) -> Iterator[None]:
        """A job that is started meanwhile only begins afterwards.

        Two threads that pass the interpreter to and fro take longer than one after the other.
        """
        before, outer, self._held = self._job, self._held, True
        try:
            yield
        finally:
            self._held = outer
            if self._job is not None and self._job is not before and not outer:
                self._running = self._pool.submit(self._run, self._job)

    def give_time(self, seconds: float) -> None:
        """Leave the interpreter to the job until it ends, but for no longer than this."""
        if self._job is not None and self._running is not None:
            wait([self._running], seconds)

    def cancel(self) -> None:
        self._replace(None)

    def close(self) -> None:
        """Cancel the job, refuse any more, and wait until the thread has stopped."""
        self._closed = True
        self.cancel()
        self._pool.shutdown(cancel_futures=True)

    def _replace(self, job: _Job | None) -> None:
        previous, self._job = self._job, job
        if previous is not None:
            previous.cancelled.set()
        if (previous is None) != (job is None):
            self.busy_changed.emit(job is not None)

    def _run(self, job: _Job) -> None:
        due_s = time.monotonic() + _REPORT_EVERY_S

        def progress(stage: str, fraction: float) -> None:
            nonlocal due_s
            right_of_way.give_way()
            if job.cancelled.is_set():
                raise Cancelled
            if time.monotonic() >= due_s:
                due_s = time.monotonic() + _REPORT_EVERY_S
                self._reported.emit(job, stage, fraction)

        try:
            progress("Working", 0.0)
            self._ended.emit(job, job.done, job.work(progress))
        except Cancelled:
            pass
        except InputError as error:
            self._ended.emit(job, job.failed, str(error))
        except Exception as error:  # a fault of ours must not cost the analyst the session
            self._ended.emit(job, job.failed, log_fault(error))

    def _report(self, job: _Job, stage: str, fraction: float) -> None:
        if job is self._job:
            self.progressed.emit(stage, fraction)

    def _end(self, job: _Job, callback: Callable[[Any], None], outcome: Any) -> None:
        if job is self._job:
            self._job = None
            callback(outcome)
            if self._job is None:  # the callback may have started the next job
                self.busy_changed.emit(False)
