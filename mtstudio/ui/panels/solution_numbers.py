"""A solution's numbers, painted directly, as rich text is too slow for a drag."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAction, QFontMetrics, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QWidget

from mtstudio.report.key_figures import LABELS, KeyFigure
from mtstudio.report.numbers import Row
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.widgets import LEFT, RIGHT, draw_first_that_fits

_LEADING = ("Mw", "Depth")  # in larger type
_LARGE, _SMALL = 1.25, 0.88
_PLAIN = ("Catalogue", "DC", "ISO", "VR")


class KeyFigures(QWidget):
    """An interval that is being worked out again stays in its place meanwhile, dimmed."""

    def __init__(self) -> None:
        super().__init__()
        self.title, self.figures, self._outdated = "", list[KeyFigure](), set[str]()
        self._labels = KeptPicture(self, self._draw_labels, opaque=False)
        self.clear("")
        line = self.fontMetrics().height()
        self.setFixedHeight(line + sum(self._height(label) for label in LABELS) + 2)
        bold, small = (QFontMetrics(scaled_font(self.font(), *x)) for x in ((1, True), (_SMALL,)))
        plane = bold.horizontalAdvance("000 / 00 / -000") + small.horizontalAdvance(
            "± 00 / 00 / 00"
        )
        self.setMinimumWidth(self._label_width + plane + 4)
        self.setToolTip(
            "The intervals hold the scatter between stations, and the error that all share.\n"
            "A plane is strike / dip / rake in degrees; ± is each interval's farther side."
        )

    @cached_property
    def _label_width(self) -> int:
        return QFontMetrics(scaled_font(self.font(), _SMALL)).horizontalAdvance("Catalogue") + 6

    def _height(self, label: str) -> int:
        return round(self.fontMetrics().height() * (1.55 if label in _LEADING else 1.25))

    def text(self) -> str:
        lines = (
            f"{f.label}: {f.value}" + (f" ({f.beside})" if f.beside else "") for f in self.figures
        )
        return "\n".join([self.title, *lines])

    def clear(self, title: str) -> None:
        self.show_figures(title, [KeyFigure(label, "-", "") for label in LABELS])

    def show_figures(self, title: str, figures: list[KeyFigure]) -> None:
        before = self.title, self.figures, self._outdated
        earlier = {figure.label: figure.beside for figure in self.figures}
        self._outdated = {figure.label for figure in figures if figure.beside is None}
        for label in self._outdated:  # a remark like "pinned" is no interval to keep
            if not any(map(str.isdigit, earlier.get(label) or "")):
                earlier[label] = "…"
        self.title = title
        self.figures = [
            f._replace(beside=earlier[f.label]) if f.beside is None else f for f in figures
        ]
        if (self.title, self.figures, self._outdated) != before:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, small = theme(), scaled_font(self.font(), _SMALL)
        opacity = 1.0 if self.isEnabled() else 0.35
        with QPainter(self) as painter:
            painter.setOpacity(opacity)
            painter.drawImage(0, 0, self._labels.of(self.title, [f.label for f in self.figures]))
            rests = [box.adjusted(self._label_width, 0, 0, 0) for box in self._boxes()]
            painter.setPen(pen(colours.text))
            for (label, value, _), rest in zip(self.figures, rests, strict=True):
                size = _LARGE if label in _LEADING else 1
                painter.setFont(scaled_font(self.font(), size, bold=label not in _PLAIN))
                rest.setLeft(rest.left() + draw_first_that_fits(painter, rest, LEFT, [value]) + 3)
            painter.setFont(small)
            for (label, _, beside), rest in zip(self.figures, rests, strict=True):
                painter.setOpacity(0.35 if label in self._outdated else opacity)
                forms = [beside or "", (beside or "").replace(" ", "")]
                draw_first_that_fits(painter, rest, RIGHT, forms)

    def _boxes(self) -> Iterator[QRectF]:
        """A box for each figure, under the heading."""
        top, width = self.fontMetrics().height(), self.width() - 4
        for figure in self.figures:
            yield QRectF(2, top, width, height := self._height(figure.label))
            top += height

    def _draw_labels(self, painter: QPainter) -> None:
        box = QRectF(2, 0, self.width() - 4, self.fontMetrics().height())
        painter.setPen(pen(theme().rule))
        painter.drawLine(box.bottomLeft(), box.bottomRight())
        painter.setFont(scaled_font(self.font(), _SMALL))
        painter.setPen(pen(theme().muted))
        taken = draw_first_that_fits(painter, box, LEFT, [self.title]) + 8
        draw_first_that_fits(painter, box.adjusted(taken, 0, 0, 0), RIGHT, ["90 % interval"])
        for figure, own in zip(self.figures, self._boxes(), strict=True):
            painter.drawText(own, LEFT, figure.label)


class Numbers(QWidget):
    """Labelled values under headings."""

    def __init__(self) -> None:
        super().__init__()
        self._sections: Callable[[], dict[str, list[Row]]] = dict
        copy = QAction("Copy the numbers", self)
        copy.triggered.connect(lambda: QApplication.clipboard().setText(self.text()))
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setToolTip("Right-click to copy")

    def text(self) -> str:
        parts = (
            [heading, *(f"{label}: {value}" for label, value in rows)]
            for heading, rows in self.sections.items()
        )
        return "\n\n".join("\n".join(lines) for lines in parts)

    @property
    def sections(self) -> dict[str, list[Row]]:
        return self._sections()

    def show_sections(self, sections: Callable[[], dict[str, list[Row]]]) -> None:
        """They are asked for only when needed, as the widget is mostly folded away."""
        self._sections = cache(sections)
        if not self.isHidden():
            self._make_room()

    def showEvent(self, event: QShowEvent) -> None:
        self._make_room()

    def _make_room(self) -> None:
        lines = sum(len(rows) + 1.35 for rows in self.sections.values())
        self.setMinimumHeight(round(lines * self.fontMetrics().height()))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, line = theme(), self.fontMetrics().height()
        column = self.fontMetrics().horizontalAdvance("Mxx Myy Mzz") + 12
        box = QRectF(2, 0, self.width() - 2, line)
        with QPainter(self) as painter:
            painter.setOpacity(1.0 if self.isEnabled() else 0.35)
            for heading, rows in self.sections.items():
                title, _, unit = heading.partition(" (")
                painter.setPen(pen(colours.text))
                painter.setFont(scaled_font(self.font(), 1, bold=True))
                width = draw_first_that_fits(painter, box, LEFT, [title])
                painter.setFont(scaled_font(self.font(), 0.8))
                painter.drawText(box.adjusted(width + 6, 1, 0, 1), LEFT, unit.removesuffix(")"))
                painter.setFont(self.font())
                for label, value in rows:
                    box.translate(0, line)
                    painter.setPen(pen(colours.muted))
                    painter.drawText(box, LEFT, label)
                    painter.setPen(pen(colours.text))
                    left = min(
                        column, box.width() - self.fontMetrics().horizontalAdvance(value) - 1
                    )
                    painter.drawText(
                        box.adjusted(
                            max(left, self.fontMetrics().horizontalAdvance(label) + 5), 0, 0, 0
                        ),
                        LEFT,
                        value,
                    )
                box.translate(0, 1.35 * line)
