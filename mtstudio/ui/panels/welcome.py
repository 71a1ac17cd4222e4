"""What an empty window shows."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QLabel, QPushButton, QVBoxLayout, QWidget

from mtstudio.ui import preferences
from mtstudio.ui.documents import Documents
from mtstudio.ui.theme import scaled_font
from mtstudio.ui.widgets import CENTRE, plain_tip, row


def short_name(path: Path) -> str:
    """The last two parts of a path, for a button or a menu, where an & must be doubled."""
    return str(Path(*path.parts[-2:])).replace("&", "&&")


class Welcome(QWidget):
    def __init__(self, documents: Documents, actions: Sequence[QAction]) -> None:
        super().__init__()
        self._documents = documents
        self.recent: list[QPushButton] = []
        title = QLabel("Drop an event here", alignment=CENTRE)
        title.setFont(scaled_font(self.font(), 1.9, bold=True))
        hint = QLabel(
            "A folder, a data centre's tar or zip, a saved analysis, or any mix of\n"
            "SAC, miniSEED, pole-zero, StationXML, QuakeML, par, model and .glib files.\n"
            "Green's functions are computed for you.",
            alignment=CENTRE,
        )
        buttons = [QPushButton(action.text()) for action in actions]
        for button, action in zip(buttons, actions, strict=True):
            button.clicked.connect(action.trigger)
        self._heading, self._list = QLabel("Recent", alignment=CENTRE), QVBoxLayout()
        self._heading.setFont(scaled_font(self.font(), 1, bold=True))
        self._list.setSpacing(0)
        layout = QVBoxLayout(self)
        layout.setSpacing(14)
        layout.addStretch()
        layout.addWidget(title)
        layout.addWidget(hint)
        layout.addLayout(row(None, *buttons, None))
        layout.addWidget(self._heading)
        layout.addLayout(self._list)
        layout.addStretch()

    def showEvent(self, event: QShowEvent) -> None:
        if self.recent:
            return
        for path in preferences.recent_paths():
            button = QPushButton(short_name(path), flat=True)
            button.setToolTip(plain_tip(str(path)))
            button.clicked.connect(lambda _=False, path=path: self._documents.open([path]))
            self._list.addWidget(button, alignment=CENTRE)
            self.recent.append(button)
        self._heading.setVisible(bool(self.recent))
