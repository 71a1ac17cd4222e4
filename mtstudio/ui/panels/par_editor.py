"""The par file as text, in step with everything else."""

import re
from bisect import bisect_left
from typing import NamedTuple

from PySide6.QtCore import QEvent, QSignalBlocker, QTimer
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QVBoxLayout, QWidget

from mtstudio.engine.errors import InputError
from mtstudio.io.mtinv_par import faults_by_line
from mtstudio.io.options import OPTIONS_COMMENT
from mtstudio.io.par_merge import moved_place
from mtstudio.ui import right_of_way
from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme
from mtstudio.ui.widgets import Follower, is_undo_or_redo, plain_label, row

_PAUSE_MS = 450  # of typing, after which the text takes effect


class _Rule(NamedTuple):
    pattern: str
    colour: str
    bold: bool


class _Highlighter(QSyntaxHighlighter):
    """It colours only the lines in view, since hundreds would stall the window."""

    def __init__(self, editor: QPlainTextEdit) -> None:
        super().__init__(editor.document())
        self._editor, self._in_view = editor, range(0)
        editor.updateRequest.connect(self._follow_view)

    def _follow_view(self) -> None:
        editor = self._editor
        first = editor.firstVisibleBlock().blockNumber()
        lines = editor.viewport().height() // editor.fontMetrics().height()
        self._in_view = range(first, first + lines + 2)
        for block in map(self.document().findBlockByNumber, self._in_view):
            if block.text().strip() and not block.layout().formats():
                with QSignalBlocker(editor):  # or each line would count as typed, and call this
                    self.rehighlightBlock(block)

    def highlightBlock(self, text: str) -> None:
        if self.currentBlock().blockNumber() not in self._in_view:
            return
        colours = theme()
        comment_tag = _Rule(r"^\s*(?i:CM)\b", colours.accent, bold=True)
        if re.match(comment_tag.pattern, text):
            rules = [comment_tag]
        else:
            rules = [
                _Rule(r"^\s*\S+(\s+\S+)?", colours.text, bold=True),  # so that every line has one
                _Rule(r"(?<=\s)[yY](?=\s)", colours.good, bold=True),
                _Rule(r"(?<=\s)[nN](?=\s)", colours.predicted, bold=True),
                _Rule(r"^\s*(?i:OT|EV|MT)\s.*", colours.text, bold=False),
                _Rule(r"^\s*(?i:OT|EV|MT)\b", colours.accent, bold=True),
                _Rule(r"#.*", colours.muted, bold=False),
                _Rule(OPTIONS_COMMENT.pattern, colours.good, bold=False),
            ]
        for pattern, colour, bold in rules:
            look = QTextCharFormat()
            look.setForeground(QColor(colour))
            look.setFontWeight(QFont.Weight.Bold if bold else QFont.Weight.Normal)
            for match in re.finditer(pattern, text):
                self.setFormat(match.start(), len(match[0]), look)


class _Text(QPlainTextEdit):
    def event(self, event: QEvent) -> bool:
        # Undo and redo are left to the window, whose history is the only one.
        if event.type() == QEvent.Type.ShortcutOverride and is_undo_or_redo(event):
            return False
        if event.type() in (QEvent.Type.KeyPress, QEvent.Type.InputMethod):
            right_of_way.take_all_steps()  # as typing in an outdated text would undo the last edit
        return super().event(event)

    def put_cursor(self, line: int, column: int) -> None:
        """Without scrolling to it."""
        cursor = QTextCursor(self.document().findBlockByNumber(line))
        cursor.setPosition(cursor.position() + column)
        scrolled = {
            bar: bar.value() for bar in (self.horizontalScrollBar(), self.verticalScrollBar())
        }
        self.setTextCursor(cursor)
        for bar, value in scrolled.items():
            bar.setValue(value)


class ParEditor(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.faults: dict[int, str] = {}
        self.text, self.message = _Text(), plain_label()
        self.message.setWordWrap(True)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.text.setFont(font)
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setTabStopDistance(8 * self.text.fontMetrics().horizontalAdvance("0"))
        self.text.setUndoRedoEnabled(False)
        self._highlighter, self._theme = _Highlighter(self.text), theme()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._take_effect)
        self._shown = ""
        self.text.textChanged.connect(self._typed)
        self.text.cursorPositionChanged.connect(self._explain)
        self.setFocusProxy(self.text)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.text, 1)
        layout.addLayout(row(self.message))
        session.flush_asked.connect(self._flush)
        session.par_text_asked.connect(self._flush)
        Follower(self, self._refresh, session.edited)

    def _typed(self) -> None:
        if self.text.toPlainText() != self._shown:
            self._pause.start()
            self._session.typed.emit()

    def _flush(self) -> None:
        if self._pause.isActive():
            self._take_effect()

    def _take_effect(self) -> None:
        self._pause.stop()
        analysis, typed = self._session.analysis, self.text.toPlainText()
        if analysis is not None and typed != self._shown:
            self._session.commit(analysis.with_typed(typed), "Edit the par file")

    def _refresh(self) -> None:
        analysis = self._session.analysis
        if analysis is None or self._pause.isActive():
            return
        self._show(analysis.par_text if analysis.draft is None else analysis.draft)
        if theme() is not self._theme:
            self._theme = theme()
            self._highlighter.rehighlight()
        self.faults = {}
        if analysis.draft is not None:
            try:
                analysis.with_par_text(analysis.draft)
            except InputError as error:
                first = {getattr(error, "line", 0): getattr(error, "cause", str(error))}
                self.faults = first | faults_by_line(analysis.draft)
        self.text.setExtraSelections([self._mark(line) for line in self.faults if line])
        self._explain()

    def _show(self, text: str) -> None:
        """Replace only what differs, so that the cursor and the scrolling stay."""
        old, self._shown = self.text.toPlainText(), text
        if old == text:
            return
        head = _shared(old, text)
        tail = _shared(old[head:][::-1], text[head:][::-1])
        cursor = QTextCursor(self.text.document())
        start, end = (_qt_length(old[:at]) for at in (head, len(old) - tail))
        own = self.text.textCursor()
        in_the_way = self.text.hasFocus() and start <= own.position() < end
        line, column = own.blockNumber(), own.positionInBlock()
        cursor.setPosition(start)
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        cursor.insertText(text[head : len(text) - tail])
        if not old:
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
        elif in_the_way:  # Qt has put it at the end, where typing would change another station
            self.text.put_cursor(*moved_place(old, text, line, column))
        self._shown = self.text.toPlainText()  # with Qt's own idea of odd spaces
        self._pause.stop()

    def _mark(self, line: int) -> QTextEdit.ExtraSelection:
        tint, look = QColor(theme().error), QTextCharFormat()
        look.setUnderlineColor(tint)
        look.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        tint.setAlpha(45)
        look.setBackground(tint)
        look.setProperty(QTextFormat.Property.FullWidthSelection, True)
        cursor = QTextCursor(self.text.document().findBlockByNumber(line - 1))
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        mark = QTextEdit.ExtraSelection()
        mark.cursor, mark.format = cursor, look
        return mark

    def _explain(self) -> None:
        here = self.text.textCursor().blockNumber() + 1
        text = f"Line {here}. Edits take effect as you type; the file on disk is not changed."
        if self.faults:
            line = here if here in self.faults else min(self.faults)
            text = f"{f'Line {line}: ' if line else ''}{self.faults[line]}."
            text += " Until it is mended, the last good text holds."
        self.message.setText(text)
        style = f"color: {theme().error if self.faults else theme().muted}"
        if style != self.message.styleSheet():  # setting one is slow
            self.message.setStyleSheet(style)


def _shared(a: str, b: str) -> int:
    """How many characters two texts start with alike."""
    return bisect_left(range(1, min(len(a), len(b)) + 1), True, key=lambda n: a[:n] != b[:n])


def _qt_length(text: str) -> int:
    """Qt counts in UTF-16 units."""
    return len(text.encode("utf-16-le")) // 2
