"""Working the window with real mouse, key and drop events."""

from functools import partial

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QHelpEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QToolTip

from mtstudio.ui import right_of_way
from mtstudio.ui.jobs import Worker
from mtstudio.ui.window import MainWindow

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def whole(point):
    return point.toPoint() if isinstance(point, QPointF) else point


class Driver:
    def __init__(self, qtbot):
        self.qtbot, self.window = qtbot, MainWindow()
        self.session = self.window.session
        self.window.resize(1366, 768)
        self.window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    @property
    def stations(self):
        return self.session.settings.stations

    def settle(self):
        """Waits for all background work, and returns the result."""
        QApplication.processEvents()
        workers = partial(self.window.findChildren, Worker)
        self.qtbot.waitUntil(
            lambda: not (any(worker.busy for worker in workers()) or right_of_way.is_claimed()),
            timeout=120_000,
        )
        QApplication.processEvents()
        return self.session.result

    def drop(self, *paths, on=None):
        """Through the window system's door, so that Qt finds the widget that takes it."""
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        at = on.mapTo(self.window, on.rect().center()) if on else self.window.rect().center()
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPointF(at), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(self.window.windowHandle(), event)
        return self.settle()

    def click(self, widget, at=None, modifier=PLAIN):
        QTest.mouseClick(widget, LEFT, modifier, whole(at) if at else QPoint())
        return self.settle()

    def double_click(self, widget, at):
        QTest.mouseClick(widget, LEFT, PLAIN, whole(at))
        QTest.mouseDClick(widget, LEFT, PLAIN, whole(at))
        QTest.mouseRelease(widget, LEFT, PLAIN, whole(at))
        return self.settle()

    def drag(self, widget, start, pixels, each_step=lambda: None):
        start = whole(start)
        QTest.mousePress(widget, LEFT, PLAIN, start)
        for step in range(1, 5):
            QTest.qWait(15)  # pyqtgraph ignores moves that come faster
            QTest.mouseMove(widget, start + QPoint(pixels * step // 4, 0))
            each_step()
        QTest.mouseRelease(widget, LEFT, PLAIN, start + QPoint(pixels, 0))
        return self.settle()

    def wheel(self, widget, at, notches, modifier=PLAIN):
        at, turn = QPointF(at), QPoint(0, 120 * notches)
        rest = Qt.MouseButton.NoButton, modifier, Qt.ScrollPhase.NoScrollPhase, False
        QApplication.sendEvent(
            widget, QWheelEvent(at, widget.mapToGlobal(at), QPoint(), turn, *rest)
        )
        return self.settle()

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
        return self.settle()

    def type_into(self, widget, text):
        widget.setFocus()
        QTest.keySequence(widget, QKeySequence("Ctrl+A"))
        QTest.keyClick(widget, Qt.Key.Key_Backspace)
        QTest.keyClicks(widget, text)
        QTest.keyClick(widget, Qt.Key.Key_Return)
        return self.settle()

    def choose(self, box, text):
        box.setFocus()
        steps = box.findText(text, Qt.MatchFlag.MatchStartsWith) - box.currentIndex()
        for _ in range(abs(steps)):
            QTest.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
        assert box.currentText().startswith(text)
        return self.settle()

    def button(self, text, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        return next(
            b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(text)
        )

    def menu(self, title, text):
        """Picks an entry of the menu bar with the mouse."""
        bar = self.window.menuBar()
        menu = next(a for a in bar.actions() if a.text().replace("&", "") == title).menu()
        return self.pick(menu, text)

    def pick(self, menu, text):
        action = next(a for a in menu.actions() if a.text().replace("&", "").startswith(text))
        menu.popup(self.window.mapToGlobal(QPoint(50, 50)))
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        self.activate()
        return self.settle()

    def answer(self, *replies):
        """Each coming dialog gets a button's name, or a function of the dialog."""

        already_open = QApplication.activeModalWidget()

        def reply():
            dialog = QApplication.activeModalWidget()
            if dialog in (None, already_open):
                QTimer.singleShot(10, self.window, reply)
                return
            if replies[1:]:
                self.answer(*replies[1:])
            if callable(replies[0]):
                replies[0](dialog)
            else:
                QTest.mouseClick(self.button(replies[0], dialog), LEFT)

        QTimer.singleShot(0, self.window, reply)

    @staticmethod
    def typing(text):
        """A reply that fills in a dialog's line and confirms it."""

        def reply(dialog):
            line = next(e for e in dialog.findChildren(QLineEdit) if e.isVisible())
            line.setText(str(text))
            QTest.keyClick(line, Qt.Key.Key_Return)

        return reply

    def tip(self, widget, at):
        QApplication.sendEvent(
            widget, QHelpEvent(QEvent.Type.ToolTip, whole(at), widget.mapToGlobal(whole(at)))
        )
        return QToolTip.text()

    def cell(self, row, title):
        """The middle of a cell of the station table, scrolled into view."""
        table = self.window.stations
        index = table.cells.index(row, [column.title for column in table.columns].index(title))
        table.scrollTo(index)
        return table.visualRect(index).center()

    def column(self, title):
        table = self.window.stations
        column = [c.title for c in table.columns].index(title)
        return [table.cells.index(row, column).data() for row in range(table.cells.rowCount())]

    def type_in_cell(self, table, at, text):
        table.setFocus()
        QTest.mouseClick(table.viewport(), LEFT, PLAIN, at)
        QTest.keyClick(table, Qt.Key.Key_F2)
        return self.type_into(QApplication.focusWidget(), text)
