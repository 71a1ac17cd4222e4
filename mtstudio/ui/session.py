"""The state of the window, apart from its widgets."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from mtstudio.engine.automatic.by_hand import all_switched_on
from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.source.tensor import Tensor
from mtstudio.ui import right_of_way
from mtstudio.ui.display import Display
from mtstudio.ui.edits import Edit, changed_stations, choice_in, needs_new_greens, still_selected
from mtstudio.ui.history import History
from mtstudio.ui.jobs import Worker
from mtstudio.ui.pending_edit import PendingEdit
from mtstudio.ui.result_chores import let_go, made_ready
from mtstudio.ui.safety import log_fault
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.hands_off import choose
from mtstudio.workspace.inputs.holdings import Holdings
from mtstudio.workspace.result import Records, Result
from mtstudio.workspace.solver import Solver

# A result that lags its settings by less than this is in motion, not stale: dimming it would
# flicker, and restarting it at each step of a drag would never let one finish.
PATIENCE_MS = 150
# Most edits are solved in less than a frame of the screen, and then need one repaint and not two.
_HEAD_START_S = 0.012
# With more stations than this none is, and a new result takes the panels too long to show at once.
_FEW_STATIONS = 30
_EDITED_AT_ONCE = 40  # stations; rewriting more par lines would stall the window


class Session(QObject):
    edited = Signal()  # the analysis is another
    solved = Signal()  # the result is another, or has failed, or has gone stale
    selected = Signal()
    refused = Signal(str)  # an edit that cannot be made, and why
    typed = Signal()  # there is text, or a pending edit, that has not taken effect yet
    flush_asked = Signal()  # text that is still being typed must take effect now
    par_text_asked = Signal()  # likewise, of the par text alone

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.worker, self.display = Worker(self), Display(self)
        self.history: History[Analysis] | None = None
        self.result: Result | None = None  # the latest, which may be for earlier settings
        self.records: Records | None = None  # where later settings than the result's had none
        self.failure: str | None = None  # why the settings have no result
        self.stale = False
        self.selection: frozenset[int] = frozenset()  # indices among the settings' stations
        self.band_number = 0  # of the band that the fits show
        self.borrowed_tensor: Tensor | None = None  # the solution that forward mode started from
        self._solver: Solver | None = None
        self._pending, self._sweeper = PendingEdit(self), Worker(self)
        self._drag_step: Callable[[], object] | None = None  # the newest, if it has to wait
        self._overtaken = ""  # what to say if an edit comes before the running command ends
        self._waiting: list[Callable[[], None]] = []
        self._solved_by: Solver | None = None
        self._solving: tuple[Solver, Settings] | None = None
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self._overdue)

    @property
    def analysis(self) -> Analysis | None:
        return self.history.value if self.history else None

    @property
    def settings(self) -> Settings | None:
        return self.history.value.settings if self.history else None

    @property
    def current(self) -> bool:
        """Whether the result is that of the present settings and files."""
        fresh = self.result is not None and self.result.settings == self.settings
        return fresh and self._solved_by is self._solver and self.failure is None

    @property
    def soon_current(self) -> bool:
        """Whether the result is current, or only in motion. A button for it would else flicker."""
        return self.current or (self.result is not None and not self.stale)

    @property
    def shown(self) -> Result | Records | None:
        """What the views of the stations show: without a solution, still their records."""
        return self.records or self.result

    @property
    def shown_fits(self) -> Sequence[StationFit]:
        """The stations in the band that is in view."""
        if isinstance(shown := self.shown, Result):
            return shown.in_band(self.band_number) or shown.stations
        return shown.stations if shown else ()

    def show_band(self, number: int) -> None:
        self.band_number = number
        self.solved.emit()

    @property
    def shown_is_stale(self) -> bool:
        return self.stale and (self.records is None or self.records.settings != self.settings)

    @property
    def edit_is_pending(self) -> bool:
        return self._pending.is_under_way

    @property
    def _has_many_stations(self) -> bool:
        return self.settings is not None and len(self.settings.stations) > _FEW_STATIONS

    def spare_solver(self) -> Solver | None:
        """A solver for work that runs beside the session's own."""
        return self._solver.twin() if self._solver else None

    def choice_of(self, fit: StationFit) -> StationSettings | None:
        """The present settings of a fit's station, unless it has since lost its place."""
        return choice_in(self.settings, fit) if self.settings else None

    def start(
        self, analysis: Analysis, holdings: Holdings | None = None, solver: Solver | None = None
    ) -> None:
        """A solver that has already worked on the analysis's files spares doing that again."""
        last_fits = list(self.result.stations if self.result else ())
        self.history, self.result, self._solver = History(analysis), None, solver
        self._solved_by, self.band_number = None, analysis.settings.first_band_on
        self.failure, self.stale, self._overtaken, self.records = None, False, "", None
        self._waiting.clear()
        self._pending.drop()
        self._drag_step = None
        right_of_way.claim()
        self._follow(None, holdings)
        self.solved.emit()
        right_of_way.take_all_steps()  # as no panel may go on showing another event
        self._sweep(last_fits)

    def _sweep(self, fits: list[StationFit]) -> None:
        """During a large change. The worker waits for its end, when the panels have let go."""
        self._sweeper.start(partial(let_go, fits), lambda _: None, self.refused.emit)

    def commit(
        self,
        analysis: Analysis,
        label: str,
        gesture: Hashable | None = None,
        holdings: Holdings | None = None,
    ) -> None:
        if self.history and analysis != (before := self.history.value):
            self.history.push(analysis, label, gesture)
            self._follow(before, holdings)

    def edit(
        self, label: str, change: Callable[[Settings], Settings], gesture: Hashable | None = None
    ) -> bool:
        """A change that raises InputError is refused with its message, and nothing happens.

        An edit of many stations takes effect a moment later, once their par lines are rewritten,
        and may still be refused then. Code that goes on to read the settings calls `flush` first.
        """
        self.flush()
        if (before := self.analysis) is None:
            return False
        try:
            settings = change(before.settings)
        except InputError as error:
            return self._refuse(error)
        if changed_stations(before.settings, settings) <= _EDITED_AT_ONCE:
            return self._commit_settings(settings, label, gesture)
        self.work_out(lambda analysis: Edit(label, analysis.with_settings(settings)), gesture)
        return True

    def work_out(
        self, edit_of: Callable[[Analysis], Edit], gesture: Hashable | None = None
    ) -> None:
        """Make an edit that has to be computed. A worker calls `edit_of`, so it reads no widget."""
        self.flush()
        if (before := self.analysis) is None:
            return

        def apply(prepared: Callable[[], Edit]) -> None:
            now = self.analysis
            assert now is not None
            try:
                edit = prepared()
                if now.settings != before.settings:
                    raise InputError(
                        f"“{edit.label}” was not done, because another edit came first"
                    )
                if now is not before:  # as after a centroid search
                    edit = edit_of(now)
            except InputError as error:
                self._refuse(error)
                return
            except Exception as error:  # or it would cost the key or the result that is waiting
                self.refused.emit(log_fault(error))
                return
            self.commit(edit.analysis, edit.label, gesture)
            if self.analysis is now:
                self.edited.emit()  # as Undo was offered for it meanwhile
            if edit.shortfall:
                self.refused.emit(edit.shortfall)

        self._pending.start(partial(edit_of, before), apply)
        self.typed.emit()

    def _commit_settings(
        self, settings: Settings, label: str, gesture: Hashable | None = None
    ) -> bool:
        assert self.analysis is not None
        try:
            edited = self.analysis.with_settings(settings)
        except InputError as error:
            return self._refuse(error)
        self.commit(edited, label, gesture)
        return True

    def _refuse(self, error: InputError) -> bool:
        self.refused.emit(getattr(error, "cause", str(error)))
        return False

    def flush(self) -> None:
        """Make all that is being typed, or is pending, take effect now."""
        self.flush_asked.emit()
        self.finish_edit()

    def finish_par_text(self) -> None:
        """Before background work changes the analysis, as typed par text would then replace that.

        A field or cell that may be half typed is left, since it changes only its own value.
        """
        self.par_text_asked.emit()
        self.finish_edit()

    def finish_edit(self) -> None:
        """Make a pending edit take effect now, but leave text that may be half typed."""
        self._take_drag_step()
        self._pending.finish()

    def drag(self, step: Callable[[], object]) -> None:
        """Take one step of a drag. While one is being solved, only the newest waits for its turn.

        An edit for every move of the mouse would leave the solver no time. End with `finish_edit`.
        """
        self._drag_step = step
        if not self.worker.busy or self._overtaken:
            self._take_drag_step()

    def _take_drag_step(self) -> None:
        step, self._drag_step = self._drag_step, None
        if step:
            step()

    def set(self, label: str, gesture: Hashable | None = None, **fields: Any) -> bool:
        return self.edit(label, lambda settings: settings.with_changes(**fields), gesture)

    def edit_stations(
        self,
        label: str,
        indices: Collection[int],
        change: Callable[[StationSettings], StationSettings],
        gesture: Hashable | None = None,
    ) -> None:
        """For many stations a worker calls `change`, so it reads no widget."""
        changed = partial(Settings.with_stations, indices=frozenset(indices), change=change)
        if len(indices) <= _EDITED_AT_ONCE:
            self.edit(label, changed, gesture)
        else:
            self.work_out(
                lambda now: Edit(label, now.with_settings(changed(now.settings))), gesture
            )

    def travel(self, steps: int) -> None:
        """Undo for -1, redo for +1."""
        self.flush()
        if self.history:
            before = self.history.value
            self.history.move(steps)
            self._follow(before)

    def select(self, indices: Collection[int]) -> None:
        if frozenset(indices) != self.selection:
            self.selection = frozenset(indices)
            if self._has_many_stations:
                right_of_way.claim()
            self.selected.emit()

    def when_current(self, action: Callable[[], None]) -> None:
        """Text that is still being typed takes effect first, and its result is waited for."""
        self.flush()
        if self.current:
            action()
        else:
            self._waiting.append(action)

    def retry(self) -> None:
        self.failure = None
        self.solve()
        self.solved.emit()

    def solve(self) -> None:
        solver, settings = self._solver, self.settings
        if solver is not None and settings is not None:
            self._run(
                lambda progress: solver.solve(settings, progress), partial(self._solved, settings)
            )

    def _solved(self, asked: Settings, result: Result) -> None:
        """Stations that asked for path models have them in the result, and so get them here."""
        if self.history and self.settings == asked != result.settings:
            self.history.amend(self.history.value.with_chosen(result.settings))
            self.edited.emit()
        self._show(result)

    def align(self, only: Collection[int] | None = None) -> None:
        self.flush()
        solver, settings = self._solver, self.settings

        def aligned(result: Result) -> None:
            self.flush()
            self._solving, self._overtaken = None, ""
            if self.settings == settings:  # else an edit came meanwhile, and it wins
                self._commit_settings(result.settings, "Align")
            self._show(result)

        if solver is not None and settings is not None:
            self._run(lambda progress: solver.align(settings, progress, only), aligned)
            self._overtaken = "the stations were not aligned, because an edit came first"

    def auto(self, afresh: bool = False) -> None:
        """Make the hands-off choices again; `afresh`, also for what was set by hand."""
        self.flush()
        solver, analysis = self._solver, self.analysis
        if solver is None or analysis is None:
            return
        by_hand = frozenset() if afresh else analysis.by_hand

        def work(progress: Progress) -> Result:
            settings = all_switched_on(analysis.settings) if afresh else analysis.settings
            return solver.solve(choose(solver, settings, by_hand, progress), progress)

        def chosen(result: Result) -> None:
            self.finish_par_text()
            self._solving, self._overtaken = None, ""
            if self.history and self.settings == analysis.settings:
                now = replace(
                    self.history.value.with_chosen(result.settings), by_hand=by_hand, unchosen=False
                )
                if now == self.history.value:
                    self.history.amend(now)
                self.commit(now, "Auto")
            self._show(result)

        self._run(work, chosen)
        self._overtaken = "Auto chose nothing, because an edit came first"

    def cancel(self) -> None:
        self._take_drag_step()
        self.worker.cancel()
        self._solving, self._overtaken = None, ""
        if self.settings is not None and not self.current:
            self._give_up("the computation was cancelled; press F5 to run it again")

    def _follow(self, before: Analysis | None, holdings: Holdings | None = None) -> None:
        """Bring the solver, the selection and the result after the analysis."""
        now = self.analysis
        assert now is not None
        if self._solver is None or self._solver.files != now.files:
            self._solver = Solver(now.files, holdings)
        self.select(still_selected(self.selection, before.settings, now.settings) if before else ())
        if before and changed_stations(before.settings, now.settings) > _FEW_STATIONS:
            right_of_way.claim()  # as the table and the par text have many lines to follow
        is_quick = False
        with self.worker.holding():
            if before is None or (before.settings, before.files) != (now.settings, now.files):
                if self._solving is None or not self._patience.isActive() or before is None:
                    self.solve()
                    is_quick = bool(before and not needs_new_greens(before.settings, now.settings))
                if not self._patience.isActive():
                    self._patience.start()
            self.edited.emit()
        if self._overtaken and before is not None and before.settings != now.settings:
            message, self._overtaken = self._overtaken, ""
            self.refused.emit(message)
        if is_quick and not self._has_many_stations:
            self.worker.give_time(_HEAD_START_S)

    def _run(self, work: Callable[[Progress], Result], done: Callable[[Result], None]) -> None:
        solver, analysis = self._solver, self.analysis
        assert solver is not None and analysis is not None
        self._solving = solver, analysis.settings

        def attempt(progress: Progress) -> Result | tuple[str, Records]:
            try:
                return made_ready(work(progress), analysis)
            except InputError as error:
                return str(error), solver.records(analysis.settings, progress)

        def finish(outcome: Result | tuple[str, Records]) -> None:
            if isinstance(outcome, Result):
                self.finish_edit()  # or a result from before that edit would count as current
                self._solved_by = solver
                done(outcome)
            else:
                message, self.records = outcome
                self._failed(message)

        self.worker.start(attempt, finish, self._failed)

    def _show(self, result: Result) -> None:
        if self.result is None or self._has_many_stations:
            right_of_way.claim()
            if self.result is not None:
                self._sweep(list(self.result.stations))
        self.result, self.failure, self.stale, self._solving = result, None, False, None
        self.records = None
        with self.worker.holding():
            if self.current:
                self._patience.stop()
                self.worker.cancel()
            else:
                self._patience.start()
                self.solve()
            self.solved.emit()
        while self._waiting and self.current:
            self._waiting.pop(0)()

    def _failed(self, message: str) -> None:
        if self._solving == (self._solver, self.settings):
            self._give_up(message)
        else:
            self.solve()

    def _give_up(self, message: str) -> None:
        self._patience.stop()
        self.failure, self.stale, self._solving, self._overtaken = message, True, None, ""
        self._waiting.clear()
        self.solved.emit()
        self._take_drag_step()

    def _overdue(self) -> None:
        if self._solving != (self._solver, self.settings):
            self.solve()
        right_of_way.claim()
        self.stale, self.failure = not self.current, None
        self.solved.emit()

    def stop(self) -> None:
        self._patience.stop()
        self.worker.close()
