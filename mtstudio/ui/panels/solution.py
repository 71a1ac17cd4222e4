"""The mechanism and its numbers."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QLabel, QVBoxLayout, QWidget

from mtstudio.report.numbers import Row, solution_rows, source_name
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.commands import pin_depth
from mtstudio.ui.panels.forward import ForwardControls
from mtstudio.ui.panels.verdict import VerdictView
from mtstudio.ui.plots.beachball import Beachball, Ray
from mtstudio.ui.plots.curves import FitCurves, show_depth_curves
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.widgets import (
    CENTRE,
    LEFT,
    Follower,
    action_button,
    draw_first_that_fits,
    row,
    scrolling,
)
from mtstudio.workspace.result import Result


class Numbers(QWidget):
    """Labelled values under headings. Painted directly, as rich text is too slow for a drag."""

    def __init__(self) -> None:
        super().__init__()
        self.sections: dict[str, list[Row]] = {}
        copy = QAction("Copy the numbers", self)
        copy.triggered.connect(lambda: QApplication.clipboard().setText(self.text()))
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setToolTip("Right-click to copy")

    def text(self) -> str:
        parts = (
            [heading, *(f"{label}: {value}" for label, value in rows)]
            for heading, rows in self.sections.items()
        )
        return "\n\n".join("\n".join(lines) for lines in parts)

    def show_sections(self, sections: dict[str, list[Row]]) -> None:
        self.sections = sections
        lines = sum(len(rows) + 1.35 for rows in sections.values())
        self.setMinimumHeight(round(lines * self.fontMetrics().height()))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, line = theme(), self.fontMetrics().height()
        column = self.fontMetrics().horizontalAdvance("Mxx Myy Mzz") + 12
        box = QRectF(2, 0, self.width() - 2, line)
        with QPainter(self) as painter:
            painter.setOpacity(1.0 if self.isEnabled() else 0.35)
            for heading, rows in self.sections.items():
                title, _, unit = heading.partition(" (")
                painter.setPen(pen(colours.text))
                painter.setFont(scaled_font(self.font(), 1, bold=True))
                width = draw_first_that_fits(painter, box, LEFT, [title])
                painter.setFont(scaled_font(self.font(), 0.8))
                painter.drawText(box.adjusted(width + 6, 1, 0, 1), LEFT, unit.removesuffix(")"))
                painter.setFont(self.font())
                for label, value in rows:
                    box.translate(0, line)
                    painter.setPen(pen(colours.muted))
                    painter.drawText(box, LEFT, label)
                    painter.setPen(pen(colours.text))
                    left = min(
                        column, box.width() - self.fontMetrics().horizontalAdvance(value) - 1
                    )
                    painter.drawText(
                        box.adjusted(
                            max(left, self.fontMetrics().horizontalAdvance(label) + 5), 0, 0, 0
                        ),
                        LEFT,
                        value,
                    )
                box.translate(0, 1.35 * line)


class SolutionPanel(QWidget):
    def __init__(
        self, session: Session, appraiser: Appraiser, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._session, self._appraiser = session, appraiser
        self.ball, self.headline, self.numbers = Beachball(), QLabel(), Numbers()
        self.forward, self.curves = ForwardControls(session), FitCurves("Depth", "km")
        self.curves.picked.connect(lambda depth_km: pin_depth(session, depth_km))
        self.curves.setMaximumHeight(12 * self.fontMetrics().height())
        self.headline.setAlignment(CENTRE)
        self.headline.setFont(scaled_font(self.font(), 1.2, bold=True))
        self.headline.setMinimumWidth(
            self.headline.fontMetrics().horizontalAdvance("Mw 0.00  000 km  VR 00 %")
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 0, 2, 0)
        layout.setSpacing(3)
        self.verdict = VerdictView(session, appraiser)
        layout.addWidget(self.verdict)
        layout.addWidget(self.ball, 2)
        layout.addWidget(self.headline)
        layout.addLayout(
            row(
                None,
                action_button(actions["keep"]),
                action_button(actions["forward"]),
                None,
                margins=(0, 0),
            )
        )
        layout.addWidget(self.forward)
        layout.addWidget(scrolling(self.numbers), 6)
        layout.addWidget(self.curves, 1)
        Follower(self, self._refresh, session.solved)
        appraiser.changed.connect(self._graded)

    def _graded(self) -> None:
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        for widget in (self.ball, self.headline, self.numbers, self.curves):
            widget.setEnabled(not session.stale)
        if session.failure or session.result is None:
            self.ball.show_mechanism(None)
            self.headline.setText("No solution" if session.failure else "")
            self.numbers.show_sections({})
            self.curves.clear()
        else:
            self._show(self._appraiser.result or session.result)

    def _show(self, result: Result) -> None:
        best, settings = result.best, result.settings
        rays = [
            Ray(fit.azimuth_deg, fit.takeoff_deg, fit.used)
            for fit in result.stations
            if fit.takeoff_deg is not None
        ]
        self.ball.show_mechanism(best, rays)
        fit = f"{best.variance_reduction:.0f}" if best.variance_reduction > -99 else "<-99"
        self.headline.setText(f"Mw {best.mw:.2f}  {best.depth_km:g} km  VR {fit} %")
        sections = solution_rows(result)
        pinned = settings.pinned
        first = source_name(settings) + (" (pinned cell)" if pinned else "")
        self.numbers.show_sections({first: sections.pop("Solution"), **sections})
        show_depth_curves(self.curves, result)
