"""The appraisals of the session's result, each worked out in the background when it is wanted."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.findings import Appraisal
from mtstudio.engine.progress import Progress
from mtstudio.ui.jobs import Worker
from mtstudio.ui.session import Session
from mtstudio.workspace.analysis import CentroidSearch
from mtstudio.workspace.appraisals import centroid_of, uncertainty_of, with_model_error, with_parts
from mtstudio.workspace.judging import judgement_of
from mtstudio.workspace.model_draws import can_perturb
from mtstudio.workspace.result import Result

_AT_REST_MS = 400  # the bootstrap would slow a drag down


class Appraiser(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._of: Result | None = None
        self.result: Result | None = None  # the session's, with the parts that are ready
        self.failures: dict[str, str] = {}
        self.workers = {part.name: Worker(self) for part in fields(Appraisal)}
        self._rest = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._rest.timeout.connect(self._at_rest)
        session.edited.connect(self._give_way)
        session.solved.connect(self._follow)
        session.edited.connect(self._recall)
        session.display.changed.connect(self._reword)

    @property
    def parts(self) -> Appraisal:
        if self.result is None or self.result.appraisal is None:
            return Appraisal()
        return self.result.appraisal

    def _follow(self) -> None:
        result = None if self._session.stale else self._session.result
        if result is not self._of:
            self._of, self.failures = result, {}
            self.result = result and replace(result, notation=self._session.display.notation)
            for worker in self.workers.values():
                worker.cancel()
            self._rest.start()
            self._recall()
            self.changed.emit()

    def _at_rest(self) -> None:
        if self.workers["lune"].busy:  # which is in view, and would be slowed
            self._rest.start()
        else:
            self.need("judgement", judgement_of)
            # In turn, as two workers would keep the interpreter from the interface between them.
            if not self.workers["judgement"].busy:
                self.need_uncertainty()

    def _give_way(self) -> None:
        """What is not in view is of no use for a result that is about to be replaced."""
        if not self._session.current:
            self._rest.stop()
            self.workers["judgement"].cancel()
            self.workers["uncertainty"].cancel()

    def _reword(self) -> None:
        if self.result is not None:
            self.result = replace(self.result, notation=self._session.display.notation)
            self.changed.emit()

    def _recall(self) -> None:
        """The centroid search is part of the analysis, so that it is saved and can be undone."""
        analysis = self._session.analysis
        if self.result is not None and analysis is not None:
            found = analysis.centroid_for(self.result.settings)
            if found is not self.parts.centroid:
                self.result = with_parts(self.result, centroid=found)
                self.changed.emit()

    def search_centroid(self, radius_km: float) -> None:
        def keep(found: Centroid) -> None:
            assert asked is not None and self._session.analysis is not None
            search = CentroidSearch(
                asked.par_text, asked.settings, asked.files.digest, found.offsets_km[-1], found
            )
            analysis = replace(self._session.analysis, centroid_search=search)
            self._session.commit(analysis, "Centroid search")

        asked, result = self._session.analysis, self._of
        if result is not None and self._session.current:
            self.failures.pop("centroid", None)
            self.workers["centroid"].start(
                lambda progress: centroid_of(result, radius_km, None, progress),
                keep,
                lambda why: self._settle("centroid", self.parts.centroid, why),
            )

    def need_uncertainty(self) -> None:
        self.need("uncertainty", lambda result, progress: uncertainty_of(result, progress=progress))

    def need_model_error(self) -> None:
        """Solve in perturbed models, and then take their intervals, verdict and grade together."""
        result, worker = self._of, self.workers["model_draws"]
        if (
            result is None
            or self.parts.model_draws
            or worker.busy
            or "model_draws" in self.failures
        ):
            return
        if can_perturb(result):
            worker.start(
                lambda progress: with_model_error(result, progress=progress),
                self._take_model_error,
                lambda why: self._settle("model_draws", (), why),
            )

    def _take_model_error(self, found: Result) -> None:
        assert self.result is not None
        names = "model_draws", "uncertainty", "judgement"
        for name in names:
            self.workers[name].cancel()  # which would bring back figures without the models
        parts = {name: getattr(found.appraisal, name) for name in names}
        self.result = with_parts(self.result, **parts)
        self.changed.emit()

    def need(self, part: str, work: Callable[[Result, Progress], Any]) -> None:
        """Start working out this part, unless it is ready, is under way, or has failed."""
        if not (getattr(self.parts, part) or self.workers[part].busy or part in self.failures):
            self.start(part, work)

    def start(self, part: str, work: Callable[[Result, Progress], Any]) -> None:
        if (result := self._of) is not None:
            self.workers[part].start(
                lambda progress: work(result, progress),
                lambda value: self._settle(part, value),
                lambda why: self._settle(part, None, why),
            )

    def _settle(self, part: str, value: Any, failure: str | None = None) -> None:
        assert self.result is not None
        self.result = with_parts(self.result, **{part: value})
        self.failures.pop(part, None)
        if failure is not None:
            self.failures[part] = failure
        if part == "judgement":
            self.need_uncertainty()
        self.changed.emit()
