"""Errors, warnings and notes in one list."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme


class ProblemsPanel(QListWidget):
    counted = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setWordWrap(True)
        session.changed.connect(self._refresh)

    def lines(self) -> list[str]:
        return [self.item(row).text() for row in range(self.count())]

    def _refresh(self) -> None:
        session, colours = self._session, theme()
        result = None if session.failure else session.result
        errors = [message for message in (session.refusal, session.failure) if message]
        warnings = result.warnings if result else ()
        notes = (
            *(session.opened.notes if session.opened else ()),
            *(result.notes if result else ()),
        )
        self.clear()
        for kind, colour, messages in (
            ("Error", colours.error, errors),
            ("Warning", colours.warning, warnings),
            ("Note", colours.muted, notes),
        ):
            for message in messages:
                QListWidgetItem(f"{kind}: {message}", self).setForeground(QColor(colour))
        self.counted.emit(len(errors) + len(warnings))
