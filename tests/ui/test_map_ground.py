"""The map's land and water, which are thinned and painted in the background."""

import threading

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import require
from mtstudio.report.geography import geography, map_point_km
from mtstudio.ui.plots import map_ground
from mtstudio.ui.plots.background_picture import BackgroundPicture
from mtstudio.ui.plots.event_map import EventMap
from mtstudio.ui.plots.map_lines import joined, thinned
from mtstudio.ui.theme import theme

SAMOS = Place(38, 27)
ANATOLIA, AEGEAN = Place(38.35, 28.25), Place(38.75, 25.15)  # off the graticule


def parts(lines):
    return np.split(np.column_stack(lines[:2]), np.flatnonzero(lines.is_last)[:-1] + 1)


@pytest.mark.parametrize("pixels_per_km", [0.2, 1, 8])
def test_thinned_land_covers_the_same_part_of_the_view(pixels_per_km):
    rings = [ring * pixels_per_km + (150, 100) for ring in geography(SAMOS, 256).land]
    kept = parts(thinned(joined(rings), 300, 200))
    assert sum(map(len, kept)) < 0.7 * sum(map(len, rings))
    x, y = np.random.default_rng(0).uniform(0, (300, 200), (3000, 2)).T
    on_land = 0
    for ring, thin in zip(rings, kept, strict=True):
        inside = shapely.contains_xy(shapely.Polygon(ring), x, y)
        still = len(thin) > 3 and shapely.contains_xy(shapely.Polygon(thin), x, y)
        changed = shapely.points(x, y)[inside != still]
        assert all(shapely.distance(shapely.LineString(ring), changed) < 1.5)
        on_land += inside.sum()
    assert 0 < on_land < len(x)


def test_a_line_that_only_passes_through_the_view_stays():
    line = np.array([(-90, 5), (-70, 9), (-50, 5), (50, 5), (70, 9), (90, 5)], float)
    assert parts(thinned(joined([line]), 10, 10))[0].tolist() == line[[0, 2, 3, 5]].tolist()
    assert not len(thinned(joined([]), 10, 10).x)


class BareMap(EventMap):
    def draw_event(self, painter, event, at, in_view):
        pass

    def colour_at(self, place):
        at = self.to_pixels().map(QPointF(*map_point_km(ray_path(SAMOS, place))))
        return self.viewport().grab().toImage().pixelColor(at.toPoint())

    def shows_the_aegean(self):
        found = self.colour_at(ANATOLIA), self.colour_at(AEGEAN)
        return found == (QColor(theme().land), QColor(theme().water))


def test_land_stays_in_its_place_while_a_new_view_is_painted(qtbot, monkeypatch):
    qtbot.addWidget(view := BareMap())
    view.resize(600, 500)
    view.show()
    view.show_events({"event": SAMOS})
    view.box.setRange(xRange=(-300, 300), yRange=(-250, 250))
    qtbot.waitUntil(view.shows_the_aegean, timeout=60_000)
    qtbot.waitUntil(lambda: not view.ground.worker.busy)

    paint, may_paint, first = map_ground._ground_picture, threading.Event(), view.ground.picture
    monkeypatch.setattr(view.ground, "_paint", lambda *a: may_paint.wait(60) and paint(*a))
    for east_km in (30, 60):
        view.box.setRange(xRange=(east_km - 260, east_km + 260), yRange=(-200, 200), padding=0)
        assert view.shows_the_aegean() and view.ground.picture is first

    may_paint.set()
    qtbot.waitUntil(lambda: not view.ground.worker.busy, timeout=60_000)
    at = view.to_pixels().map(QPointF(*map_point_km(ray_path(SAMOS, AEGEAN)))).toPoint()
    assert view.shows_the_aegean() and view.ground.picture is not first
    assert view.ground.picture.pixelColor(at) == QColor(theme().water)


def test_a_failure_to_paint_is_told_until_a_picture_succeeds(qtbot):
    def paint(view, progress):
        require(view.subject == "good", f"{view.subject} land")
        return QImage(2, 2, QImage.Format.Format_RGB32)

    qtbot.addWidget(widget := QWidget(toolTip="Drag to pan"))
    ground, tips = BackgroundPicture(widget, paint), []
    for subject in ("bad", "worse", "good"):
        ground.follow(subject, QTransform())
        qtbot.waitUntil(lambda: not ground.worker.busy)
        tips.append(widget.toolTip())
    ground.worker.close()
    assert tips == ["bad land", "worse land", "Drag to pan"]
