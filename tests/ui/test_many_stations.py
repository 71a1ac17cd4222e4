"""With many stations, the map's names and the par text's colours are worked out as needed."""

from itertools import combinations

import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform
from PySide6.QtWidgets import QWidget

from mtstudio.engine.errors import require
from mtstudio.ui import commands
from mtstudio.ui.panels import map_labels
from mtstudio.ui.panels.map_labels import MapLabels
from mtstudio.ui.panels.map_stations import Places
from mtstudio.workspace.demo import write_demo


@pytest.fixture
def many(empty, tmp_path, monkeypatch):
    monkeypatch.setattr(map_labels, "_MOST_AT_ONCE", 30)
    write_demo(tmp_path / "many", sites=tuple((60 + 4 * n, 137.5 * n, 0) for n in range(60)))
    empty.drop(tmp_path / "many")
    return empty


def name_boxes(app):
    view = app.window.map
    view.grab()  # a repaint asks for the room
    app.settle()
    return {i: QRectF(*box).translated(view.pixel_of(i)) for i, box in view.labels.boxes.items()}


def test_names_find_room_again_after_a_zoom(many):
    view, counts = many.window.map, []
    many.qtbot.waitUntil(lambda: view.shapes is not None, timeout=60_000)
    for factor in (1, 2.5, 0.4):
        view.box.scaleBy((factor, factor))
        boxes = [box.adjusted(1, 1, -1, -1) for box in name_boxes(many).values()]
        assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
        assert all(QRectF(view.viewport().rect()).contains(box) for box in boxes)
        counts.append(len(boxes))
    assert counts[0] == counts[2] > counts[1] > 0


def test_the_map_says_why_it_has_no_names_until_it_has_them_again(many, monkeypatch):
    view, corner = many.window.map, QPointF(2, 2)
    many.qtbot.waitUntil(lambda: view.shapes is not None, timeout=60_000)
    usual = view.tip_at(corner)
    with monkeypatch.context() as patch:
        patch.setattr(map_labels, "_boxes", lambda *_: require(False, "no room"))
        view.box.scaleBy((1.5, 1.5))
        name_boxes(many)
        assert view.tip_at(corner) == "no room"
    name_boxes(many)
    assert view.tip_at(corner) == usual


@pytest.mark.parametrize("count", [20, 120])
def test_an_urgent_name_comes_first_where_stations_crowd(qtbot, count):
    qtbot.addWidget(widget := QWidget())
    labels, names = MapLabels(widget), {index: f"S{index}" for index in range(count)}
    places = Places(dict.fromkeys(names, (200.0, 200.0)), QTransform())
    for urgent, is_named in ((set(), False), ({17}, True), (set(), True)):
        labels.picture(names, places, widget.font(), [], urgent)
        qtbot.waitUntil(lambda: not labels.worker.busy)
        assert 0 in labels.boxes and (17 in labels.boxes) == is_named
    labels.worker.close()


def test_par_lines_are_coloured_once_they_are_in_view(many):
    many.click(many.window.drawer_buttons["Par file"])
    editor = many.window.par.text
    lines = editor.toPlainText().split("\n")
    first, last = (
        editor.document().findBlockByNumber(next(i for i, x in enumerate(lines) if name in x))
        for name in ("SYN1 ", "SYN60 ")
    )
    assert first.layout().formats() and not last.layout().formats()
    before = many.session.analysis
    editor.verticalScrollBar().setValue(100)
    many.settle()
    assert last.layout().formats()
    many.session.flush()
    assert many.session.analysis is before
    commands.toggle_stations(many.session, [0, 59])
    many.settle()
    editor.verticalScrollBar().setValue(0)
    many.settle()
    assert editor.toPlainText() == many.session.analysis.par_text
    assert editor.firstVisibleBlock().next().layout().formats()
