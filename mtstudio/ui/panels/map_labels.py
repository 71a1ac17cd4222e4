"""The station map's names, which a new solution leaves where they are."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QWidget

from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.map_stations import Places
from mtstudio.ui.plots.map_background import text_size
from mtstudio.ui.plots.pictures import KeptPicture
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import CENTRE

# Where a name is tried, as steps to the right and down from its station.
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)
_AWAY = 7, 8  # pixels from a station to its name, across and down
_MARK = -6, -7, 6, 5  # the edges of a station's triangle
_MOST_AT_ONCE = 100  # for more stations, room is found in the background

Boxes = dict[int, list[float]]
"""By index: a name's left, top, width and height, in pixels from its station."""


class _Room(NamedTuple):
    """All that decides where the names go."""

    names: dict[int, str]
    places: Places
    size: QSize
    font: QFont
    taken: list[QRectF]
    favoured: set[int]  # these have first choice


class MapLabels(QObject):
    """Until room has been found in a new view, the names keep their sides of their stations."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget, self.worker = widget, Worker(self)
        self._picture = KeptPicture(widget, self._draw, opaque=False)
        self.boxes: Boxes = {}
        self.failure = ""  # why no room could be found
        self._room: _Room | None = None  # which those are for
        self._wanted: _Room | None = None

    def picture(
        self,
        names: dict[int, str],
        places: Places,
        font: QFont,
        taken: list[QRectF],
        urgent: set[int],
    ) -> QImage:
        """The names keep clear of what is `taken`, and make room for the `urgent` if need be."""
        if self._room and names != self._room.names:
            self._room, self.boxes = None, {}
        favoured = self._room.favoured if self._room and urgent <= self.boxes.keys() else urgent
        self._wanted = _Room(names, places, self._widget.size(), font, taken, favoured)
        if not self.worker.busy:  # restarted at each step of a drag, it would never finish
            self._find_room(self._wanted)
        return self._picture.of(names, places, self.boxes)

    def _find_room(self, room: _Room) -> None:
        if room == self._room:
            return
        sizes = _sizes(room.font, tuple(room.names.values()))
        if len(room.names) <= _MOST_AT_ONCE:
            self._room, self.boxes, self.failure = room, _boxes(room, sizes), ""
        else:
            found = partial(self._found, room)
            self.worker.start(lambda _: _boxes(room, sizes), found, self._failed)

    def _found(self, room: _Room, boxes: Boxes) -> None:
        self._room, self.boxes, self.failure = room, boxes, ""
        self._widget.update()  # which asks for the next, if the view has moved on

    def _failed(self, message: str) -> None:
        self.failure = message

    def _draw(self, painter: QPainter) -> None:
        assert self._wanted is not None
        names, points = self._wanted.names, self._wanted.places.points
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._wanted.font)
        painter.setPen(pen(theme().text))
        for index, box in self.boxes.items():
            at = QRectF(*box).translated(*points[index])
            painter.drawText(at, CENTRE | Qt.TextFlag.TextDontClip, names[index])


@lru_cache(maxsize=2)
def _sizes(font: QFont, names: tuple[str, ...]) -> np.ndarray:
    metrics = QFontMetrics(font)
    return np.reshape([text_size(metrics, name) for name in names], (-1, 2))


def _boxes(room: _Room, sizes: np.ndarray) -> Boxes:
    """Those of the stations that there is room to name. `sizes` are the names' [station, 2]."""
    indices, source = list(room.names), QRectF(-13, -13, 26, 26).translated(room.places.source)
    places = np.reshape([room.places.points[index] for index in indices], (-1, 2))
    blocked = np.zeros((room.size.height(), room.size.width()), bool)  # by pixel
    taken = np.array([each.getCoords() for each in (*room.taken, source)])
    edges = np.vstack([taken, np.tile(places, 2) + _MARK])
    for left, top, right, bottom in edges.round().clip(0).astype(int).tolist():
        blocked[top:bottom, left:right] = True
    halves = sizes[:, None] / 2
    corners = np.multiply(_SIDES, halves + _AWAY) - halves  # [station, side, (left, top)]
    at = places[:, None] + corners
    pixels, boxes = np.concatenate([at, at + 2 * halves], axis=-1).round().astype(int), Boxes()
    free = np.argwhere(_may_be_free(pixels, blocked)).tolist()
    for station, side in sorted(free, key=lambda each: indices[each[0]] not in room.favoured):
        left, top, right, bottom = pixels[station, side].tolist()
        if indices[station] not in boxes and not blocked[top:bottom, left:right].any():
            boxes[indices[station]] = [*corners[station, side].tolist(), *sizes[station].tolist()]
            blocked[top:bottom, left:right] = True
    return boxes


def _may_be_free(boxes: np.ndarray, blocked: np.ndarray) -> np.ndarray:
    """Which boxes [..., left top right bottom] lie on the map, and are free at nine points.

    Among hundreds of stations, this rules out nearly all at once.
    """
    (height, width), (left, top, right, bottom) = blocked.shape, np.moveaxis(boxes, -1, 0)
    inside = (left >= 0) & (top >= 0) & (right <= width) & (bottom <= height)
    x = np.stack([left, (left + right) // 2, right - 1]).clip(0, width - 1)
    y = np.stack([top, (top + bottom) // 2, bottom - 1]).clip(0, height - 1)
    return inside & ~blocked[y[:, None], x].any(axis=(0, 1))
