"""Errors, warnings and notes in one list."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from mtstudio.ui.documents import Documents
from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme
from mtstudio.workspace.dropped_files import Opening


class ProblemsPanel(QListWidget):
    """A click on a line about a station selects that station."""

    counted = Signal(int)

    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__()
        self._session = session
        self._errors: list[str] = []  # of opening and saving
        self._notes: list[str] = []
        self._shown: object = None
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._select)
        documents.opened.connect(self._opened)
        documents.failed.connect(self.add_error)
        session.solved.connect(self._refresh)
        session.edited.connect(self._refresh)

    def lines(self) -> list[str]:
        return [self.item(row).text() for row in range(self.count())]

    def add_error(self, message: str) -> None:
        self._errors.append(message)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()

    def _opened(self, opening: Opening) -> None:
        earlier = [] if opening.is_new else self._notes
        self._errors, self._notes = [], [*earlier, f"Taken: {opening.taken}", *opening.notes]
        self._refresh()

    def _select(self, item: QListWidgetItem) -> None:
        stations = self._session.settings.stations if self._session.settings else ()
        words = item.text().replace(":", " ").split()
        if named := [i for i, choice in enumerate(stations) if choice.station.label in words]:
            self._session.select(named)

    def _refresh(self) -> None:
        session, colours = self._session, theme()
        result = None if session.failure else session.result
        errors = [*self._errors, *filter(None, [session.failure])]
        if session.analysis is not None and session.analysis.draft is not None:
            errors.append("the par file's text has a fault, so its last good version holds")
        warnings = result.warnings if result else ()
        groups = (
            ("Error", colours.error, errors),
            ("Warning", colours.warning, warnings),
            ("Note", colours.muted, (*self._notes, *(result.notes if result else ()))),
        )
        if groups != self._shown:
            self._shown = groups
            self.clear()
            for kind, colour, messages in groups:
                for message in messages:
                    QListWidgetItem(f"{kind}: {message}", self).setForeground(QColor(colour))
            self.counted.emit(len(errors) + len(warnings))
