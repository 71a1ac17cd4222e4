"""Progress with Cancel, and the banner that says why there is nothing current to see."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QToolButton, QWidget

from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme


class ProgressStrip(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.stage, self.bar, self.cancel = QLabel(), QProgressBar(), QToolButton()
        self.bar.setFixedSize(170, 12)
        self.bar.setTextVisible(False)
        self.cancel.setText("Cancel")
        self.cancel.clicked.connect(session.cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.stage, self.bar, self.cancel):
            layout.addWidget(widget)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # or the whole window would jump at each edit
        self.setSizePolicy(policy)
        self.hide()
        session.worker.busy_changed.connect(self.setVisible)
        session.worker.progressed.connect(self._show)

    def _show(self, stage: str, fraction: float) -> None:
        self.stage.setText(stage)
        self.bar.setValue(round(100 * fraction))


class Banner(QLabel):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.hide()
        session.changed.connect(self._refresh)

    def _refresh(self) -> None:
        refusal, failure, colours = self._session.refusal, self._session.failure, theme()
        self.setText(f"Not opened: {refusal}" if refusal else f"No solution: {failure}")
        self.setStyleSheet(
            f"QLabel {{ color: {colours.error}; background: {colours.paper}; padding: 6px; "
            f"border: 1px solid {colours.error} }}"
        )
        self.setVisible(bool(refusal or failure))
