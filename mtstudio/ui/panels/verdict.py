"""The verdict and the grade, over the mechanism."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from mtstudio.report.verdict import verdict_headline, verdict_sentences
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.session import Session
from mtstudio.ui.theme import scaled_font
from mtstudio.ui.widgets import plain_label, plain_tip

_WAITING = "Weighing the kinds of source…"
_REASON_LINES = 4  # a longer reason is whole in the tooltip


class VerdictView(QWidget):
    """The last verdict stays, dimmed, until the next is ready, so that nothing jumps."""

    def __init__(self, session: Session, appraiser: Appraiser) -> None:
        super().__init__()
        self._session, self._appraiser = session, appraiser
        self._history: object = None  # to tell one event from the next
        self.headline, self.reason = QLabel(), plain_label()
        self.headline.setFont(scaled_font(self.font(), 1.3, bold=True))
        self.reason.setFont(scaled_font(self.font(), 0.88))
        self.reason.setWordWrap(True)
        self.reason.setFixedHeight(_REASON_LINES * self.reason.fontMetrics().height())
        self.headline.setFixedHeight(self.headline.fontMetrics().height() + 4)
        self.setFixedHeight(self.reason.height() + self.headline.height())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for label in (self.headline, self.reason):
            label.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            layout.addWidget(label)
        appraiser.changed.connect(self._refresh)
        session.solved.connect(self._refresh)

    def _refresh(self) -> None:
        session, judgement = self._session, self._appraiser.parts.judgement
        self.setEnabled(judgement is not None)
        if judgement is not None:
            headline, _, meaning = verdict_headline(judgement).partition(": ")
            sentences = verdict_sentences(judgement)
            self._show(headline, f"{meaning.capitalize()}. {sentences[0]}", "\n".join(sentences))
        elif session.failure or session.result is None:
            self._show("No solution" if session.failure else "", "", "")
        elif failure := self._appraiser.failures.get("judgement"):
            self._show("No verdict", failure, failure)
        elif self._history is not session.history or not self.reason.text():
            self._show("Verdict pending", _WAITING, "")
        self._history = session.history

    def _show(self, headline: str, reason: str, tip: str) -> None:
        self.headline.setText(headline)
        self.reason.setText(reason)
        self.setToolTip(plain_tip(tip) if tip else "")
