"""The list of keys and gestures."""

from collections.abc import Iterable
from html import escape

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from mtstudio.version import __version__

# Under each heading, the gestures and what they do.
_GESTURES = {
    "In the fits": (
        ("Up, Down", "Select the station above or below"),
        ("Left, Right", "Shift the selected stations by 0.1 s; with Shift, by 1 s"),
        ("Click a trace", "Switch that component"),
        ("Drag a trace", "Shift its station"),
        ("Drag a bracket", "Move the start or the end of the station's window"),
        ("Ctrl+wheel, +, -, 0", "Zoom in time; 0 shows the whole window again"),
        ("Shift+wheel, drag a time axis", "Pan in time"),
        ("Click a name", "Select the station; with Ctrl, several"),
        ("Double-click a name", "Show its whole record"),
    ),
    "In the first motions": (
        ("Left, Right", "Select the station before or after"),
        ("Up, Down, N", "Set its first motion to up, down or none"),
        ("Backspace", "Take the file's pick, or the automatic one, again"),
    ),
    "In the grid": (
        ("Click", "Review and pin a cell; again, to unpin"),
        ("Arrows", "Pin a neighbour"),
    ),
    "On the map": (
        ("Drag, scroll", "Pan and zoom"),
        ("Click, double-click", "Select a station; switch it"),
        ("Double-click the ground", "Show all stations"),
    ),
    "In the table": (
        ("Type, F2", "Edit a cell, for all selected rows"),
        ("Click a heading", "Sort"),
    ),
}


class HelpDialog(QDialog):
    def __init__(self, actions: Iterable[QAction], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Keys and gestures of MT Studio {__version__}")
        native = QKeySequence.SequenceFormat.NativeText
        keys = tuple(
            (a.shortcut().toString(native), a.whatsThis()) for a in actions if a.shortcuts()
        )
        rows = []
        for heading, items in {**_GESTURES, "Anywhere": keys}.items():
            rows.append(f"<tr><td colspan=2 style='padding-top:8px'><b>{heading}</b></td></tr>")
            rows += [
                f"<tr><td style='padding-right:14px'>{escape(k)}</td><td>{escape(t)}</td></tr>"
                for k, t in items
            ]
        self.page = QTextBrowser()
        self.page.setHtml(f"<table>{''.join(rows)}</table>")
        QVBoxLayout(self).addWidget(self.page)
        self.resize(640, 640)
