"""The mechanism and its numbers."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QTextBrowser, QVBoxLayout, QWidget

from mtstudio.engine.inversion import Result
from mtstudio.report.numbers import solution_rows, source_name
from mtstudio.ui.plots.beachball import Beachball, Ray
from mtstudio.ui.session import Session
from mtstudio.ui.theme import scaled_font, theme


class SolutionPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.ball, self.headline, self.numbers = Beachball(), QLabel(), QTextBrowser()
        self.headline.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.headline.setFont(scaled_font(self.font(), 1.25, bold=True))
        self.numbers.setFrameShape(QFrame.Shape.NoFrame)
        self.numbers.viewport().setAutoFillBackground(False)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addWidget(self.ball)
        layout.addWidget(self.headline)
        layout.addWidget(self.numbers, 1)
        session.changed.connect(self._refresh)

    def _refresh(self) -> None:
        session = self._session
        result = None if session.failure else session.result
        for widget in (self.ball, self.headline, self.numbers):
            widget.setEnabled(session.current)
        if result is None:
            self.ball.show_mechanism(None)
            self.headline.setText("No solution" if session.failure else "")
            self.numbers.clear()
        elif session.current:
            self._show(result)

    def _show(self, result: Result) -> None:
        best = result.best
        rays = [
            Ray(fit.azimuth_deg, fit.takeoff_deg, fit.used)
            for fit in result.stations
            if fit.takeoff_deg is not None
        ]
        self.ball.show_mechanism(best, rays)
        self.headline.setText(
            f"Mw {best.mw:.2f}   {best.depth_km:g} km   VR {best.variance_reduction:.0f} %"
        )
        rows = []
        for heading, items in solution_rows(result).items():
            title, _, unit = heading.partition(" (")
            title = source_name(result.settings) if title == "Solution" else title
            unit = f" <small>({escape(unit)}</small>" if unit else ""
            rows.append(f"<tr><td colspan=2 style='padding-top:5px'><b>{title}</b>{unit}</td></tr>")
            rows += [
                f"<tr><td style='color:{theme().muted}; padding-right:8px'>{escape(label)}</td>"
                f"<td>{escape(value)}</td></tr>"
                for label, value in items
            ]
        position = self.numbers.verticalScrollBar().value()
        self.numbers.setHtml(f"<table cellspacing=0>{''.join(rows)}</table>")
        self.numbers.verticalScrollBar().setValue(position)
