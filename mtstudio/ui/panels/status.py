"""Progress with Cancel, and the banner for what the analyst must not miss."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QLabel, QProgressBar, QWidget

from mtstudio.engine.problems import (
    Severity,
    grouped,
    texts,
)
from mtstudio.ui.documents import Documents
from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme
from mtstudio.ui.widgets import button, plain_label, row
from mtstudio.workspace.dropped_files import Opening

_BLINK_MS = 120  # work shorter than this shows no progress
_READ_MS = 20000


_MOST_WARNINGS = 3  # in the banner


class ProgressStrip(QWidget):
    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__()
        self._session, self._documents = session, documents
        self.stage, self.bar = QLabel("Working"), QProgressBar(textVisible=False)
        self.bar.setFixedSize(150, 12)
        self.cancel = button("Cancel", "Stop the computation", self._cancel)
        self.setLayout(row(self.stage, self.bar, self.cancel, margins=(0, 0)))
        self._delay = QTimer(self, singleShot=True, interval=_BLINK_MS)
        self._delay.timeout.connect(self.show)
        self.hide()
        for worker in (session.worker, documents.worker):
            worker.busy_changed.connect(self._follow)
            worker.progressed.connect(self._show)

    def _cancel(self) -> None:
        self._documents.worker.cancel()
        self._session.cancel()

    def _follow(self) -> None:
        if not (self._session.worker.busy or self._documents.worker.busy):
            self._delay.stop()
            self.hide()
            self._show("Working", 0.0)
        elif not self._delay.isActive():
            self._delay.start()

    def _show(self, stage: str, fraction: float) -> None:
        self.stage.setText(stage)
        self.bar.setValue(round(100 * fraction))


class News(QLabel):
    """What went well, for a while."""

    def __init__(self, documents: Documents) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, indent=8)
        self.setMinimumWidth(1)
        self._timer = QTimer(self, singleShot=True, interval=_READ_MS)
        self._timer.timeout.connect(self.clear)
        documents.opened.connect(lambda opening: self.tell(f"Taken: {opening.taken}"))
        documents.exported.connect(self.tell)
        documents.saver.started.connect(lambda: self.tell("Saving…"))
        documents.saver.failed.connect(self.clear)
        documents.saver.saved.connect(lambda: self.tell(f"Saved as {documents.saver.path}"))

    def tell(self, text: str) -> None:
        self.setText(text)
        self._timer.start()


class Banner(QFrame):
    """A passing message if there is one, else why there is no solution."""

    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__()
        self._session = session
        self._message: tuple[str, str] | None = None  # its text, and the theme's colour for it
        self._not_saved = ""  # it outlasts edits, which may come while a save is failing
        self._shown: object = None
        self.label = plain_label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setWordWrap(True)
        self._dismiss = button("×", "Dismiss", self._clear_all)
        self._dismiss.setAutoRaise(True)
        self.setLayout(layout := row(self.label, self._dismiss, margins=(6, 2)))
        layout.setStretch(0, 1)
        self.hide()
        session.solved.connect(self._refresh)
        session.edited.connect(self._clear)
        session.refused.connect(lambda why: self.tell(f"Not changed: {why}"))
        documents.failed.connect(self.tell)
        documents.saver.failed.connect(self._tell_not_saved)
        documents.saver.saved.connect(lambda: self._tell_not_saved(""))
        documents.opened.connect(self._opened)

    def tell(self, text: str, colour: str = "error") -> None:
        """It stays until the next edit."""
        self._message = text, colour
        self._refresh()

    def _tell_not_saved(self, text: str) -> None:
        self._not_saved = text
        self._refresh()

    def _opened(self, opening: Opening) -> None:
        missing = f" Still missing: {'; '.join(opening.missing)}." if opening.missing else ""
        warnings = texts(grouped(opening.problems), Severity.WARNING)
        advice = "".join(f" {text}." for text in warnings[:_MOST_WARNINGS])
        if len(warnings) > _MOST_WARNINGS:
            advice += " Problems lists more."
        self._clear()
        if missing or advice:
            self.tell(f"Taken: {opening.taken}.{missing}{advice}", "warning")

    def _clear(self) -> None:
        self._message = None
        self._refresh()

    def _clear_all(self) -> None:
        self._not_saved = ""
        self._clear()

    def _refresh(self) -> None:
        failure, colours = self._session.failure, theme()
        lines = [self._message] if self._message else []
        lines += [(self._not_saved, "error")] if self._not_saved else []
        lines += [(f"No solution: {failure}", "error")] if failure else []
        if (lines, colours) == self._shown:
            return
        self._shown = lines, colours
        if lines:
            colour = getattr(colours, lines[-1][1])
            self.label.setText("\n".join(text for text, _ in lines))
            self.setStyleSheet(
                f"Banner {{ background: {colours.paper}; border: 1px solid {colour} }} "
                f"QLabel {{ color: {colour} }}"
            )
        self._dismiss.setVisible(bool(self._message or self._not_saved))
        self.setVisible(bool(lines))
