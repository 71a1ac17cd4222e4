"""Small pieces that the panels share."""

from collections.abc import Callable, Iterable, Mapping
from html import escape

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, SignalInstance
from PySide6.QtGui import QAction, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QStyle,
    QStyleOptionButton,
    QTabWidget,
    QToolButton,
    QWidget,
)

from mtstudio.ui import right_of_way
from mtstudio.ui.theme import pen, scaled_font, theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


class Follower(QObject):
    """Calls `refresh` on these signals and on a new theme, but only while the widget is in view."""

    def __init__(
        self, widget: QWidget, refresh: Callable[[], None], *signals: SignalInstance
    ) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._due = widget, refresh, True
        self._has_content = False
        widget.installEventFilter(self)
        for signal in signals:
            signal.connect(self._changed)

    def _changed(self) -> None:
        self._due = True
        if self._widget.isVisible():
            right_of_way.in_turn(self, self._catch_up)

    def _catch_up(self) -> None:
        if self._due:
            self._due, self._has_content = False, True
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Show:
            right_of_way.claim()  # for its layout and its first picture
        if kind == QEvent.Type.Show and self._has_content:
            self._catch_up()  # at once, as it may hold another event
        elif kind == QEvent.Type.PaletteChange or (kind == QEvent.Type.Show and self._due):
            self._changed()
        return False


class Field(QLineEdit):
    """A field whose text takes effect on Enter or on leaving it.

    While nothing is being typed, it shows the session's value.
    """

    def __init__(self, tip: str, commit: Callable[[str], object], characters: int = 0) -> None:
        super().__init__()
        self._commit, self._shown = commit, ""
        self.setToolTip(tip)
        if characters:
            self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * characters) + 12)
        self.editingFinished.connect(self.flush)

    def flush(self) -> None:
        if self.isModified():
            typed = self.text().strip()
            self.setText(self._shown)  # stays so if the edit is refused
            self._commit(typed)

    def show_text(self, text: str) -> None:
        self._shown = text
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        # Unless something is half typed, undo and redo are left to the window.
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and not self.isModified()
            and is_undo_or_redo(event)
        ):
            return False
        return super().event(event)


class CheckBox(QCheckBox):
    """A check box whose outline shows on a dark ground too, where the style's own vanishes."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self.initStyleOption(option := QStyleOptionButton())
        box = self.style().subElementRect(QStyle.SubElement.SE_CheckBoxIndicator, option, self)
        with QPainter(self) as painter:
            painter.setPen(pen(theme().muted if self.isEnabled() else theme().rule))
            painter.drawRect(box.adjusted(0, 0, -1, -1))


class FittingTabs(QTabWidget):
    """Tabs that take shorter names, the last given first, where the whole ones would be clipped."""

    def __init__(self, short_names: Mapping[str, str]) -> None:
        super().__init__(documentMode=True)
        self._short_names = short_names
        self._names: list[str] = []

    def add(self, panel: QWidget, name: str) -> None:
        self._names.append(name)
        self.addTab(panel, name)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for position, name in enumerate(self._names):
            self.setTabText(position, name)
        for name, short in reversed(list(self._short_names.items())):
            if self.tabBar().sizeHint().width() > self.width():
                self.setTabText(self._names.index(name), short)
        super().resizeEvent(event)


class Message(QLabel):
    """A dialog's line for what went wrong, or for what is going on."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)

    def tell(self, text: str, colour: str = "text") -> None:
        """`colour` names one of the theme's."""
        self.setText(text)
        self.setStyleSheet(f"color: {getattr(theme(), colour)}")

    def refuse(self, why: str) -> None:
        self.tell(why, "error")


def is_undo_or_redo(event: QEvent) -> bool:
    if not isinstance(event, QKeyEvent):
        return False
    control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
    return bool(control) and event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y)


def commit_open_cell(table: QAbstractItemView) -> None:
    editor = table.indexWidget(table.currentIndex())
    if isinstance(editor, QLineEdit) and editor.isModified():
        table.commitData(editor)
        editor.setModified(False)


def button(text: str, tip: str, pressed: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setText(text)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda: pressed())
    return widget


def action_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    # In the dark theme a pressed button looks much like any other.
    action.toggled.connect(lambda on: widget.setFont(scaled_font(widget.font(), 1, bold=on)))
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area


def plain_label(text: str = "") -> QLabel:
    """A label that shows its text as it is. Qt would take an event's comment for markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def plain_tip(text: str) -> str:
    return f"<p style='white-space:pre'>{escape(text)}</p>"


def row(*items: QWidget | str | None, margins: tuple[int, int] = (4, 2)) -> QHBoxLayout:
    """Lay items out in a row. Strings become labels, and None becomes stretchable space."""
    layout = QHBoxLayout()
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(5)
    for item in items:
        if item is None:
            layout.addStretch()
        else:
            layout.addWidget(QLabel(item) if isinstance(item, str) else item)
    return layout


def draw_first_that_fits(
    painter: QPainter, box: QRectF, align: Qt.AlignmentFlag, texts: Iterable[str]
) -> float:
    """Draw the first of the texts that fits the box, and return its width; 0 if none fits."""
    for text in texts:
        if (width := painter.fontMetrics().horizontalAdvance(text)) <= box.width():
            painter.drawText(box, align, text)
            return width
    return 0.0
