"""The state of the window, apart from its widgets."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mtstudio.engine.inversion import Result
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Settings
from mtstudio.ui.jobs import Worker
from mtstudio.workspace.cache import cache_folder
from mtstudio.workspace.event import Event, open_event, open_paths


class Session(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self.opened: Event | None = None
        self.settings: Settings | None = None
        self.result: Result | None = None  # the latest, which may be for earlier settings
        self.failure: str | None = None  # why the settings have no result
        self.refusal: str | None = None  # why the last files could not be opened
        self._solve: Callable[[Settings, Progress], Result] | None = None

    @property
    def current(self) -> bool:
        return self.result is not None and self.result.settings == self.settings

    def open(self, paths: Sequence[Path]) -> None:
        self._open(lambda progress: open_paths(paths))

    def open_demo(self) -> None:
        def demo(progress: Progress) -> Event:
            from mtstudio.workspace.demo import write_demo

            return open_event(write_demo(cache_folder() / "demo", progress))

        self._open(demo)

    def edit(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            self.solve()

    def solve(self) -> None:
        solve, settings = self._solve, self.settings
        if solve is not None and settings is not None:
            self.failure = self.refusal = None
            self.worker.start(lambda p: _ready(solve(settings, p)), self._solved, self._failed)
            self.changed.emit()

    def cancel(self) -> None:
        self.worker.cancel()
        if self.settings is not None and not self.current:
            self._failed("the computation was cancelled; press F5 to run it again")
        self.changed.emit()

    def _open(self, find: Callable[[Progress], Event]) -> None:
        def work(progress: Progress) -> tuple[Event, Callable[[Settings, Progress], Result]]:
            from mtstudio.workspace.solver import Solver

            event = find(progress)
            return event, Solver(event.files).solve

        self.refusal = None
        self.worker.start(work, self._adopt, self._refused)
        self.changed.emit()

    def _adopt(self, found: tuple[Event, Callable[[Settings, Progress], Result]]) -> None:
        self.opened, self._solve = found
        self.settings, self.result = self.opened.settings, None
        self.solve()

    def _refused(self, message: str) -> None:
        """The event that was open stays open."""
        if not self.current:
            self.solve()
        self.refusal = message
        self.changed.emit()

    def _solved(self, result: Result) -> None:
        self.result = result
        self.changed.emit()

    def _failed(self, message: str) -> None:
        self.failure = message
        self.changed.emit()


def _ready(result: Result) -> Result:
    """Work out the lazy figures here, not when the interface thread first draws them."""
    for fit in result.stations:
        _ = fit.variance_reduction, fit.component_variance_reductions
    return result
