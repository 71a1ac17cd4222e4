"""The best fit of every source type. A click shows that type's tensor and fits."""

from html import escape

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QVBoxLayout, QWidget

from mtstudio.engine.appraisal.lune import (
    LuneMap,
    lune_map,
    lune_over_depths,
)
from mtstudio.engine.estimate.grid import Grid
from mtstudio.engine.progress import Progress
from mtstudio.engine.source.tensor import Tensor, as_tensor
from mtstudio.report.source_plots import HUDSON, LUNE, contour_shade
from mtstudio.report.source_type_text import cell_text, fit_name
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.source_type_picks import Contours, Pick, contours_of, pick_of
from mtstudio.ui.plots.previews import BallRow, SmallFits
from mtstudio.ui.plots.source_type import SourceTypePlot
from mtstudio.ui.session import PATIENCE_MS, Session
from mtstudio.ui.theme import fit_colour
from mtstudio.ui.widgets import CENTRE, Follower, button, row, scrolling
from mtstudio.workspace.result import Result


class SourceTypePanel(QWidget):
    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__()
        self._session, self._appraiser = session, appraiser
        self.lune, self.hudson = SourceTypePlot(LUNE), SourceTypePlot(HUDSON)
        self.ball, self.fits, self.key = BallRow(), SmallFits(), QLabel(wordWrap=True, margin=4)
        self.worker = Worker(self)
        self.numbers = QLabel(alignment=CENTRE)
        self.depths = QComboBox()
        self.depths.addItems(["At the reported depth", "Over all depths"])
        self.depths.currentIndexChanged.connect(self._refresh)
        self._event: object = None
        self._shown: LuneMap | None = None
        self._contours: Contours | None = None  # of that map
        self._grid: Grid | None = None  # that its cells are of
        self._pick: tuple[int, int] | None = None
        self.review = button("Review it", "Predict all stations with this tensor", self._review)
        for plot in (self.lune, self.hudson):
            plot.picked.connect(self._picked)
            plot.setToolTip("Click or drag to see a source type's best tensor. Star: the solution")
        picked = QVBoxLayout()
        picked.addWidget(self.ball, 1)
        picked.addWidget(self.numbers)
        picked.addWidget(self.review, 0, CENTRE)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(0)
        layout.addWidget(self.lune, 0, 0)
        layout.addWidget(self.hudson, 0, 1)
        layout.addLayout(line := row(self.depths, self.key), 1, 0, 1, 2)
        line.setStretch(1, 1)
        layout.addLayout(picked, 2, 0)
        layout.addWidget(scrolling(self.fits), 2, 1)
        for position, stretch in enumerate((1, 0, 1)):
            layout.setRowStretch(position, stretch)
        layout.setColumnStretch(0, 3)
        layout.setColumnStretch(1, 7)
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(lambda: self.setEnabled(False))
        Follower(self, self._refresh, appraiser.changed)

    @property
    def tensor(self) -> Tensor | None:
        """That of the marked source type, unless it fits at no size."""
        if self._shown is None or self.lune.pick is None:
            return None
        return tensor if any(tensor := as_tensor(self._shown.tensors[self.lune.pick])) else None

    @property
    def _part(self) -> str:
        return "lune_all_depths" if self.depths.currentIndex() else "lune"

    @property
    def _lune(self) -> LuneMap | None:
        return getattr(self._appraiser.parts, self._part)

    def _refresh(self) -> None:
        lune = self._lune
        if self._event is not self._session.history:
            self._event, self._pick, self._shown = self._session.history, None, None
            self.worker.cancel()
            self.fits.show_fits([])
        if self.depths.currentIndex():
            self._appraiser.need(self._part, lune_over_depths)
        else:
            self._appraiser.need(self._part, lambda result, _: lune_map(result))
        self._follow_lag(lune is None or lune is not self._shown)
        if failure := self._appraiser.failures.get(self._part):
            self.key.setText(escape(f"There is no map: {failure}"))
        self._ask_for_pick()

    def _follow_lag(self, lagging: bool) -> None:
        """A map that is a moment behind is not dimmed, or it would flicker at every edit."""
        if not lagging:
            self._patience.stop()
            self.setEnabled(True)
        elif self._shown is None or self._appraiser.result is None:
            self.setEnabled(False)
        elif not self._patience.isActive():
            self._patience.start()

    def _picked(self, latitude: int, longitude: int) -> None:
        self._pick = latitude, longitude
        self._mark(self._pick)
        self._ask_for_pick()

    def _mark(self, at: tuple[int, int]) -> None:
        for plot in (self.lune, self.hudson):
            plot.pick = at
            plot.update()

    def _ask_for_pick(self) -> None:
        """The map, if it is a new one, and the picked source type then show together."""
        result, lune = self._appraiser.result, self._lune
        if result is None or lune is None:
            return  # the last map may still come, or during a drag none ever would
        at, is_new = self._pick or lune.peak, lune is not self._shown
        everywhere = bool(self.depths.currentIndex())
        shade = self.ball.shading_ahead()

        def work(_: Progress) -> tuple[Contours | None, Pick]:
            if (pick := pick_of(result, lune, at)).tensor:
                shade(pick.tensor)
            return contours_of(result, lune) if is_new else None, pick

        def show(found: tuple[Contours | None, Pick]) -> None:
            contours, pick = found
            if contours is not None:
                self._shown, self._contours, self._grid = lune, contours, result.grid
                self.lune.show_map(contours.on_lune, result.best.eigenvalues_dyne_cm)
                self.hudson.show_map(contours.on_hudson, result.best.eigenvalues_dyne_cm)
            self._follow_lag(False)
            if lune is not self._lune:  # the wait for the next one starts afresh
                self._follow_lag(True)
            self._write_key(result, lune, everywhere)
            self._mark(at)
            self._show_pick(pick)

        self.worker.start(work, show, self._lose_fits)

    def _write_key(self, result: Result, lune: LuneMap, everywhere: bool) -> None:
        assert self._contours is not None
        levels, screenings = self._contours.levels, self._contours.screenings
        colours = (fit_colour(contour_shade(i, len(levels))) for i in range(len(levels)))
        swatches = map("<font color={}>■</font>&nbsp;{:.1f}".format, colours, levels)
        where = f"At {cell_text(result, lune, lune.peak)}"
        where = "At any depth and time" if everywhere else where
        self.key.setText(
            f"{where}, {fit_name(result)} above {' '.join(swatches)} %.<br>{screenings[0]}."
        )
        self.key.setToolTip("\n".join(screenings))

    def _show_pick(self, pick: Pick) -> None:
        self.numbers.setText(pick.text)
        self.ball.show_balls([("", pick.tensor)] if pick.tensor else [])
        self.review.setEnabled(pick.tensor is not None)
        self.fits.show_fits(pick.fits)

    def _lose_fits(self, why: str) -> None:
        self.fits.show_fits([])
        self._session.refused.emit(why)

    def _review(self) -> None:
        if self._lune and self._shown and self._grid and self.tensor:
            depth, shift = self._shown.cells[self.lune.pick].tolist()
            self._session.set(
                "Try a source type",
                forward=True,
                trial_tensor=self.tensor,
                fixed_depth_km=self._grid.depths_km[depth],
                fixed_shift_s=self._grid.shifts_s[shift],
            )
