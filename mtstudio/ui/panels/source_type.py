"""The best fit of every source type. A click shows that type's tensor and fits."""

from dataclasses import replace
from html import escape

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QVBoxLayout, QWidget

from mtstudio.engine.appraisal.lune import (
    LATITUDES_DEG,
    LONGITUDES_DEG,
    LuneMap,
    lune_map,
    lune_over_depths,
)
from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.inversion.grid import Cell
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor, as_tensor
from mtstudio.report.numbers import fixed, plane_text
from mtstudio.report.source_plots import HUDSON, LUNE, contour_levels, contour_shade
from mtstudio.report.source_type_text import cell_text, fit_name, screening_text, screenings_of
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.jobs import Worker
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
        self.tensor: Tensor | None = None
        self._cell = 0.0, 0.0  # the depth in km and origin shift in s of that tensor
        self._event: object = None
        self._shown: LuneMap | None = None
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
    def _part(self) -> str:
        return "lune_all_depths" if self.depths.currentIndex() else "lune"

    @property
    def _lune(self) -> LuneMap | None:
        return getattr(self._appraiser.parts, self._part)

    def _refresh(self) -> None:
        result, lune = self._appraiser.result, self._lune
        if self._event is not self._session.history:
            self._event, self._pick, self._shown = self._session.history, None, None
            self.worker.cancel()
            self.fits.show_fits([])
        if everywhere := bool(self.depths.currentIndex()):
            self._appraiser.need(self._part, lune_over_depths)
        else:
            self._appraiser.need(self._part, lambda result, _: lune_map(result))
        self._follow_lag(lune is None)
        if failure := self._appraiser.failures.get(self._part):
            self.key.setText(escape(f"There is no map: {failure}"))
        if result is None or lune is None:
            return
        best, levels = result.best, contour_levels(lune.merit)
        if lune is not self._shown:
            self._shown = lune
            for plot in (self.lune, self.hudson):
                plot.show_map(lune.merit, best.eigenvalues_dyne_cm)
        colours = (fit_colour(contour_shade(i, len(levels))) for i in range(len(levels)))
        swatches = map("<font color={}>■</font>&nbsp;{:.1f}".format, colours, levels)
        where = (
            "At any depth and time" if everywhere else f"At {cell_text(result, lune, lune.peak)}"
        )
        # That for an explosion is shown, unless the other passes. The tooltip has both.
        screened = sorted(screenings_of(result, lune), key=lambda found: not found.passes)
        self.key.setText(
            f"{where}, {fit_name(result)} above {' '.join(swatches)} %."
            f"<br>{screening_text(screened[0])}."
        )
        self.key.setToolTip("\n".join(map(screening_text, screened)))
        self._show_pick()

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
        self._show_pick()

    def _show_pick(self) -> None:
        result, lune = self._appraiser.result, self._lune
        if result is None or lune is None:
            return
        at = self._pick or lune.peak
        for plot in (self.lune, self.hudson):
            plot.pick = at
            plot.update()
        tensor = as_tensor(lune.tensors[at])
        self.tensor, found = tensor if any(tensor) else None, decompose(tensor)
        where = f"Lune lat {fixed(LATITUDES_DEG[at[0]])}°, lon {fixed(LONGITUDES_DEG[at[1]])}°"
        lines = [
            f"Mw {found.mw:.2f}, VR {lune.variance_reduction[at]:.1f} %",
            f"DC {found.percent_dc:.0f} %, ISO {fixed(100 * found.k)} %",
            *map(plane_text, found.nodal_planes[:1]),
            f"at {cell_text(result, lune, at)}",
        ]
        self.numbers.setText("\n".join([where, *(lines if self.tensor else ["fits at no size"])]))
        self.ball.show_balls([("", tensor)] if self.tensor else [])
        self.review.setEnabled(self.tensor is not None)
        depth, shift = lune.cells[at].tolist()
        self._cell = result.grid.depths_km[depth], result.grid.shifts_s[shift]
        self.worker.start(
            lambda _: _fits_of(result, tensor, (depth, shift)),
            self.fits.show_fits,
            self._lose_fits,
        )

    def _lose_fits(self, why: str) -> None:
        self.fits.show_fits([])
        self._session.refused.emit(why)

    def _review(self) -> None:
        if self._lune and self.tensor:
            self._session.set(
                "Try a source type",
                forward=True,
                trial_tensor=self.tensor,
                fixed_depth_km=self._cell[0],
                fixed_shift_s=self._cell[1],
            )


def _fits_of(result: Result, tensor: Tensor, cell: Cell) -> list[StationFit]:
    """The stations in use beside another tensor's synthetics, with the figures that are drawn."""
    depth_km, shift_s = result.grid.depths_km[cell[0]], result.grid.shifts_s[cell[1]]
    fits = []
    for own in result.in_use:
        synthetics = own.prepared.greens.synthetics(cell[0], tensor)
        fit = replace(own, depth_km=depth_km, origin_shift_s=shift_s, synthetics=synthetics)
        _ = fit.variance_reduction, fit.peaks
        fits.append(fit)
    return fits
