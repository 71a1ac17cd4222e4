"""Uncertainty, the comparison of sources, the resolution test and the centroid search."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QProgressBar,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mtstudio.engine.appraisal.centroid import RADIUS_KM, Centroid
from mtstudio.engine.appraisal.comparison import LONGEST_SHIFT_S, Comparison, compare_sources
from mtstudio.engine.appraisal.resolution import Resolution, Trial
from mtstudio.engine.appraisal.uncertainty import Uncertainty
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Settings
from mtstudio.engine.source.decomposition import compose
from mtstudio.engine.source.tensor import Plane, Tensor
from mtstudio.io import litho1
from mtstudio.report import appraisal_tables
from mtstudio.report.numbers import SOURCE_NAMES
from mtstudio.report.source_plots import LUNE, cloud, compression_shares
from mtstudio.report.tables import Table
from mtstudio.ui import right_of_way
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.table_view import TableView
from mtstudio.ui.plots.previews import BallRow, CentroidMap, FuzzyBall, SmallFits
from mtstudio.ui.plots.source_type import SourceTypePlot
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import CheckBox, Follower, button, plain_label, row, scrolling
from mtstudio.workspace.analysis import rounded_place
from mtstudio.workspace.appraisals import resolution_of
from mtstudio.workspace.inputs.velocity_models import model_by_name, model_names
from mtstudio.workspace.model_draws import MODEL_DRAWS, can_perturb
from mtstudio.workspace.result import Result

# The kinds of source that the resolution test offers, with the isotropic share of each.
_KINDS = {"Double couple": 0.0, "Explosion": 1.0, "Half explosive": 0.5, "Half implosive": -0.5}


def _number_box(
    least: float, most: float, step: float, value: float, unit: str = ""
) -> QDoubleSpinBox:
    decimals = 2 if step < 0.1 else 1
    box = QDoubleSpinBox(decimals=decimals, minimum=least, maximum=most, singleStep=step)
    box.setValue(value)
    box.setSuffix(f" {unit}".rstrip())
    box.setKeyboardTracking(False)
    return box


class _Page(QWidget):
    """Controls, pictures and tables for one part of the appraisal. Stale ones are dimmed."""

    part: str
    idle = ""  # what it says while it has nothing to show

    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__()
        self._session, self._appraiser = session, appraiser
        self.tables, self.message, self._body = TableView(), plain_label(), QWidget()
        self._event: object = None  # whose numbers are on show
        self._grid: object = None  # and of which solution
        self._writer = Worker(self)  # of the tables, which may have a row for each station
        self._pictures, self._controls = QHBoxLayout(), QVBoxLayout()
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setFixedSize(120, 10)
        worker = appraiser.workers[self.part]
        self._cancel = button("Cancel", "Stop this computation", worker.cancel)
        self.message.setWordWrap(True)
        status = row(self.message, self._bar, self._cancel)
        status.setStretch(0, 1)
        body, layout = QVBoxLayout(self._body), QVBoxLayout(self)
        body.addLayout(self._pictures, 2)
        body.addWidget(self.tables, 3)
        layout.addLayout(self._controls)
        layout.addLayout(status)
        layout.addWidget(self._body, 1)
        layout.addStretch()
        for each in (body, layout):
            each.setContentsMargins(0, 0, 0, 0)
            each.setSpacing(0)
        worker.progressed.connect(
            lambda stage, fraction: self._bar.setValue(round(1000 * fraction))
        )
        worker.busy_changed.connect(self._show_status)
        Follower(self, self._refresh, appraiser.changed)

    def _refresh(self) -> None:
        self._ask()
        result, value = self._appraiser.result, getattr(self._appraiser.parts, self.part)
        self._writer.cancel()
        if result is not None and value is not None:
            self._writer.start(
                lambda _: list(self._tables(result, value)),
                partial(self._written, self._session.history, result, value),
                self.message.setText,
            )
        self._show_body(result is not None and value is not None and result.grid is self._grid)

    def _written(self, event: object, result: Result, value: Any, tables: list[Table]) -> None:
        self._event, self._grid = event, result.grid
        right_of_way.claim()
        self._show(result, value)
        self.tables.show_tables(tables)
        self._show_body(True)

    def _show_body(self, is_current: bool) -> None:
        self._body.setEnabled(is_current)
        self._body.setVisible(self._event is not None and self._event is self._session.history)
        self._show_status()

    def _show_status(self) -> None:
        busy = self._appraiser.workers[self.part].busy
        ready = getattr(self._appraiser.parts, self.part) is not None
        failure = self._appraiser.failures.get(self.part)
        if busy:
            self.message.setText("Working…")
        elif failure:
            self.message.setText(f"Not done: {failure}")
        else:
            self.message.setText("" if ready else self.idle)
        self._bar.setValue(0)
        self._bar.setVisible(busy)
        self._cancel.setVisible(busy and bool(self.idle))

    def _ask(self) -> None:
        """Starts the work, if it needs no button."""

    def _show(self, result: Result, value: Any) -> None:
        """Fills the pictures and the controls."""
        raise NotImplementedError

    def _tables(self, result: Result, value: Any) -> Iterable[Table]:
        """Called by a worker."""
        raise NotImplementedError


class UncertaintyPage(_Page):
    part = "uncertainty"

    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__(session, appraiser)
        self.ball, self.lune = FuzzyBall(), SourceTypePlot(LUNE)
        self._ball_worker = Worker(self)
        self._in_ball: Uncertainty | None = None
        self.lune.setToolTip("Each dot is a draw. Star: the solution")
        self._pictures.addWidget(self.ball, 1)
        self._pictures.addWidget(self.lune, 1)
        tip = (
            f"Solve this result again in {MODEL_DRAWS} perturbed velocity models, for the "
            "intervals, the verdict and the grade"
        )
        self.with_models = button("Try other models", tip, self._choose_models)
        self.models_said = plain_label()
        self.models_said.setMinimumWidth(1)
        self._controls.addLayout(line := row(self.with_models, self.models_said))
        line.setStretch(1, 1)
        appraiser.workers["model_draws"].progressed.connect(
            lambda stage, _: self.models_said.setText(f"{stage}…")
        )

    def _choose_models(self) -> None:
        """Only a click starts this, so that no number depends on which tab was looked at."""
        if (worker := self._appraiser.workers["model_draws"]).busy:
            worker.cancel()
        else:
            self._appraiser.failures.pop("model_draws", None)
            self._appraiser.need_model_error()
        self._ask()

    def _ask(self) -> None:
        appraiser, result = self._appraiser, self._appraiser.result
        appraiser.need_uncertainty()
        busy = appraiser.workers["model_draws"].busy
        self.with_models.setText("Stop" if busy else "Try other models")
        self.with_models.setEnabled(
            bool(result and can_perturb(result) and not appraiser.parts.model_draws)
        )
        said = ""
        if count := len(appraiser.parts.model_draws):
            said = f"Included, from {count} perturbed models"
        elif failure := appraiser.failures.get("model_draws"):
            said = f"Not done: {failure}"
        elif busy:
            said = "Trying other models…"
        elif result and not can_perturb(result):
            said = "It needs a fitted source, and layered models"
        self.models_said.setText(said)

    def _show(self, result: Result, value: Uncertainty) -> None:
        if value is not self._in_ball:
            self._in_ball = value
            self.ball.show_shares(None)
            self._ball_worker.start(
                lambda _: compression_shares(value, 72) if value.intervals else None,
                self.ball.show_shares,
                self._session.refused.emit,
            )
        self.lune.show_cloud(cloud(value), result.best.eigenvalues_dyne_cm)

    def _tables(self, result: Result, value: Uncertainty) -> Iterable[Table]:
        judgement = result.appraisal and result.appraisal.judgement
        verdict = [appraisal_tables.verdict_table(judgement)] if judgement else []
        return [*verdict, *appraisal_tables.uncertainty_tables(result, value)]


class SourcesPage(_Page):
    part = "comparison"

    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__(session, appraiser)
        self.balls, self.split = BallRow(), CheckBox("T apart from Z and R")
        self.limit = _number_box(least=-0.5, most=LONGEST_SHIFT_S, step=0.5, value=-0.5, unit="s")
        self.limit.setSpecialValueText("usual")
        self.source = QComboBox()
        self._offered: Comparison | None = None  # whose sources the box lists
        self.source.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.adopt = button("Adopt", "Take this source, with its stations' shifts", self._adopt)
        self._controls.addLayout(
            row("Shifts within", self.limit, self.split, None, self.source, self.adopt)
        )
        self._pictures.addWidget(self.balls)
        for signal in (self.limit.valueChanged, self.split.toggled):
            signal.connect(lambda: appraiser.start(self.part, self._work()))

    def _work(self) -> Any:
        limit_s, split = self.limit.value(), self.split.isChecked()
        return lambda result, progress: compare_sources(
            result, None if limit_s < 0 else limit_s, split, progress
        )

    def _ask(self) -> None:
        self._appraiser.need(self.part, self._work())
        found = self._appraiser.parts.comparison
        self.adopt.setEnabled(found is not None and found is self._offered)

    def _show(self, result: Result, value: Comparison) -> None:
        names = [SOURCE_NAMES[c.source] for c in value.candidates]
        tensors = (c.mechanism.tensor_ned_dyne_cm for c in value.candidates)
        self.balls.show_balls(list(zip(names, tensors, strict=True)))
        self.source.clear()
        self.source.addItems(names)
        self.source.setCurrentText(SOURCE_NAMES[value.preferred])
        self._offered = value
        self.adopt.setEnabled(value is self._appraiser.parts.comparison)

    def _tables(self, result: Result, value: Comparison) -> Iterable[Table]:
        return appraisal_tables.comparison_tables(result, value)

    def _adopt(self) -> None:
        result, found = self._appraiser.result, self._appraiser.parts.comparison
        if result is None or not found or found is not self._offered or not self._session.current:
            return
        chosen = found.candidates[self.source.currentIndex()]

        def adopted(settings: Settings) -> Settings:
            if settings.robust:  # which finds the same shifts
                return replace(settings, source=chosen.source, forward=False)
            stations = list(settings.stations)
            for fit, shifts_s in zip(result.in_use, chosen.shifts_s, strict=True):
                z_r_s, t_s = (round(shift_s, 2) for shift_s in shifts_s)
                offset_s, index = round(t_s - z_r_s, 2) + 0.0, fit.prepared.index
                stations[index] = replace(stations[index], shift_s=z_r_s, t_offset_s=offset_s)
            return replace(settings, stations=tuple(stations), source=chosen.source, forward=False)

        self._session.edit("Adopt shifts", adopted)


class ResolutionPage(_Page):
    part = "resolution"
    idle = (
        "Run makes synthetics of a known source at these stations, and inverts them like the data."
    )

    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__(session, appraiser)
        self.balls, self.fits, self.kind, self.model = (
            BallRow(),
            SmallFits(),
            QComboBox(),
            QComboBox(),
        )
        self.kind.addItems(["The solution", *_KINDS])
        self.kind.setToolTip("For any other tensor, try it by hand (F) and choose the solution")
        self.plane = [
            _number_box(least=0, most=360, step=5, value=0, unit="°"),  # strike
            _number_box(least=0, most=90, step=5, value=90, unit="°"),  # dip
            _number_box(least=-180, most=180, step=5, value=0, unit="°"),  # rake
        ]
        for box, name in zip(self.plane, Plane._fields, strict=True):
            box.setToolTip(name.title())
            box.setDecimals(0)
        self.mw = _number_box(least=-3, most=10, step=0.1, value=4)
        self.true_depth = _number_box(least=0, most=1000, step=1, value=0, unit="km")
        self.noise = _number_box(least=-0.05, most=1, step=0.05, value=0.5)
        self.seed = QSpinBox(maximum=9999)
        self.true_depth.setSpecialValueText("as found")
        self.noise.setSpecialValueText("none")
        self.noise.setToolTip("0 is Peterson's low noise model, and 1 his high one")
        self.run = button("Run", "Make the synthetics and invert them", self._run)
        self._controls.addLayout(
            row(self.kind, *self.plane, "Mw", self.mw, "at", self.true_depth, None)
        )
        self._controls.addLayout(
            row("True model", self.model, "Noise", self.noise, "Seed", self.seed, None, self.run)
        )
        self._pictures.addWidget(self.balls, 2)
        self._pictures.addWidget(scrolling(self.fits), 3)
        self.kind.currentIndexChanged.connect(self._ask)

    def _ask(self) -> None:
        own = self._session.settings.models if self._session.settings else ()
        names = [
            *dict.fromkeys(
                ["the same model", *(model.name for model in own), *model_names(), litho1.NAME]
            )
        ]
        if names != [self.model.itemText(i) for i in range(self.model.count())]:
            self.model.clear()
            self.model.addItems(names)
        for box in (*self.plane, self.mw):
            box.setEnabled(self.kind.currentIndex() > 0)

    def _run(self) -> None:
        tensor: Tensor | None = None
        if self.kind.currentIndex():
            plane = Plane(*(box.value() for box in self.plane))
            tensor = compose(plane, self.mw.value(), _KINDS[self.kind.currentText()])
        name = self.model.currentText() if self.model.currentIndex() else ""
        depth_km, noise, seed = self.true_depth.value(), self.noise.value(), self.seed.value()

        def work(result: Result, progress: Progress) -> Resolution:
            model = result.settings.model(name)
            if name and not model and (found := model_by_name(name)):
                model = found.model
            trial = Trial(
                tensor or result.best.tensor_ned_dyne_cm,
                depth_km or result.best.depth_km,
                None if noise < 0 else noise,
                seed,
                model,
                path_models=name == litho1.NAME,
            )
            return resolution_of(result, trial, progress)

        self._appraiser.start(self.part, work)

    def _show(self, result: Result, value: Resolution) -> None:
        found = value.found
        self.balls.show_balls(
            [("True", value.trial.tensor), ("Found", found.best.tensor_ned_dyne_cm)]
        )
        self.fits.show_fits(found.stations)

    def _tables(self, result: Result, value: Resolution) -> Iterable[Table]:
        return appraisal_tables.resolution_tables(value)


class CentroidPage(_Page):
    part = "centroid"
    _UNTRIED = "Search tries other epicentres, each over all depths and origin shifts."
    _OUTDATED = "This search was made with other settings or files."

    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__(session, appraiser)
        self.map, self.ball = CentroidMap(), BallRow()
        self.radius = _number_box(least=1, most=200, step=5, value=RADIUS_KM, unit="km")
        self.run = button("Search", "Try 13 by 13 epicentres", self._run)
        self.adopt = button(
            "Adopt", "Solve at that place. The catalogue's hypocentre is kept", self._adopt
        )
        self._controls.addLayout(row("Within", self.radius, self.run, None, self.adopt))
        self._pictures.addWidget(self.map, 3)
        self._pictures.addWidget(self.ball, 1)

    def _ask(self) -> None:
        found, settings = self._appraiser.parts.centroid, self._session.settings
        self.adopt.setEnabled(
            bool(found and settings and rounded_place(found.place) != settings.origin.epicentre)
        )

    def _run(self) -> None:
        self._appraiser.search_centroid(self.radius.value())

    def _adopt(self) -> None:
        if found := self._appraiser.parts.centroid:
            place = rounded_place(found.place)
            self._session.edit("Adopt centroid", lambda s: s.adopting(s.origin.time, place))

    def _refresh(self) -> None:
        """The analysis has the latest search, which is shown dimmed once the settings differ."""
        analysis = self._session.analysis
        search = analysis.centroid_search if analysis else None
        self.idle = self._OUTDATED if search else self._UNTRIED
        self._event = self._session.history if search else None
        if search is not None and self._appraiser.parts.centroid is None:
            self._show_search(search.found)
            self.tables.show_tables(list(appraisal_tables.centroid_tables(search.found)))
        super()._refresh()

    def _show(self, result: Result, value: Centroid) -> None:
        self._show_search(value)

    def _show_search(self, value: Centroid) -> None:
        self.map.centroid = value
        self.map.update()
        self.ball.show_balls([("At the centroid", value.mechanism.tensor_ned_dyne_cm)])

    def _tables(self, result: Result, value: Centroid) -> Iterable[Table]:
        return appraisal_tables.centroid_tables(value)


class TrustPanel(QTabWidget):
    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__(documentMode=True)
        self.uncertainty, self.sources = (
            UncertaintyPage(session, appraiser),
            SourcesPage(session, appraiser),
        )
        self.resolution, self.centroid = (
            ResolutionPage(session, appraiser),
            CentroidPage(session, appraiser),
        )
        self.addTab(self.uncertainty, "Uncertainty")
        self.addTab(self.sources, "DC, deviatoric or full")
        self.addTab(self.resolution, "Resolution test")
        self.addTab(self.centroid, "Centroid")
