"""The verdict, the mechanism and its leading numbers, with the rest folded away."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QToolButton, QVBoxLayout, QWidget

from mtstudio.report.first_motions import rays_of
from mtstudio.report.key_figures import key_figures
from mtstudio.report.numbers import solution_rows, source_name
from mtstudio.ui import preferences
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.commands import pin_depth
from mtstudio.ui.panels.forward import ForwardControls
from mtstudio.ui.panels.solution_numbers import KeyFigures, Numbers
from mtstudio.ui.panels.verdict import VerdictView
from mtstudio.ui.plots.beachball import Beachball
from mtstudio.ui.plots.curves import FitCurves, show_depth_curves
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import Follower, action_button, row
from mtstudio.workspace.result import Result


class SolutionPanel(QScrollArea):
    """Every part has a height of its own, so that no new result moves another."""

    def __init__(
        self, session: Session, appraiser: Appraiser, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__(widgetResizable=True)
        self._session, self._appraiser = session, appraiser
        self._shown: object = None
        self._drawn: object = None
        self.verdict, self.ball = VerdictView(session, appraiser), Beachball()
        self.figures, self.numbers = KeyFigures(), Numbers()
        self.forward, self.curves = ForwardControls(session), FitCurves("Depth", "km")
        self.curves.picked.connect(lambda depth_km: pin_depth(session, depth_km))
        self.more = QToolButton(autoRaise=True)
        self.more.setText("More numbers")
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.clicked.connect(lambda: self._unfold(self.numbers.isHidden()))
        buttons = (action_button(actions[name]) for name in ("keep", "forward"))
        layout = QVBoxLayout(body := QWidget())
        layout.setContentsMargins(4, 0, 2, 0)
        layout.setSpacing(3)
        for widget in (self.verdict, self.ball, self.figures):
            layout.addWidget(widget)
        layout.addLayout(row(None, *buttons, None, margins=(0, 0)))
        layout.addWidget(self.forward)
        layout.addWidget(self.curves)
        layout.addLayout(row(self.more, None, margins=(0, 0)))
        layout.addWidget(self.numbers)
        layout.addStretch()
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(self.figures.minimumWidth() + 20)
        self._unfold(preferences.preference("more_numbers", False))
        session.solved.connect(self._dim)  # at once, however long the other panels take
        Follower(self, self._refresh, session.solved, appraiser.changed, session.display.changed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        line = self.fontMetrics().height()
        spare = self.height() - self.verdict.height() - self.figures.height() - 5 * line
        self.ball.setFixedHeight(min(max(round(0.47 * spare), 120), 15 * line))
        self.curves.setFixedHeight(min(max(round(0.5 * spare), 8 * line), 15 * line))

    def _unfold(self, shown: bool) -> None:
        self.numbers.setVisible(shown)
        self.more.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        if self.isVisible():
            preferences.remember(more_numbers=shown)
            # Once the layout has made room for them.
            QTimer.singleShot(
                30, self, lambda: self.ensureWidgetVisible(self.numbers, 0, 0) if shown else None
            )

    def _dim(self) -> None:
        for widget in (self.ball, self.figures, self.numbers, self.curves):
            widget.setEnabled(not self._session.stale)

    def _refresh(self) -> None:
        session, appraised = self._session, self._appraiser.result
        # The session and the appraiser both announce a new result.
        state = session.result, appraised, session.stale, session.failure, session.display.notation
        if state == self._shown:
            return
        self._shown = state
        self._dim()
        if session.failure or session.result is None:
            self.ball.show_mechanism(None)
            self.figures.clear("No solution" if session.failure else "")
            self.numbers.show_sections(dict)
            self.curves.clear()
            self._drawn = None
        else:
            self._draw(session.result)  # a copy would have to find the first motions again
            self._show(appraised or replace(session.result, notation=session.display.notation))

    def _draw(self, result: Result) -> None:
        if result.grid is not self._drawn:  # or else only an appraisal has come
            self._drawn = result.grid
            self.ball.show_mechanism(result.best, rays_of(result))
            show_depth_curves(self.curves, result)

    def _show(self, result: Result) -> None:
        name = "Tried by hand" if result.settings.forward else source_name(result.settings)
        pinned = ", pinned" if result.settings.pinned else ""
        self.figures.show_figures(name + pinned, key_figures(result))
        # The grade stands at the top, and here would push rows down when it arrives.
        self.numbers.show_sections(
            lambda: {
                heading: [each for each in rows if each[0] != "Grade"]
                for heading, rows in solution_rows(result).items()
            }
        )
