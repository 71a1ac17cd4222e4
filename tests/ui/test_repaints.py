"""What stands on the screen is up to date. `grab` paints afresh, and so cannot show that."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QPixmap, QRegion
from PySide6.QtWidgets import QWidget

from mtstudio.ui import commands
from mtstudio.ui.theme import DARK, apply_theme
from mtstudio.workspace.demo import write_demo


def pixels(picture):
    image = picture.toImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)


def on_screen(app):
    return pixels(app.window.screen().grabWindow(app.window.winId()))


def wait_until_up_to_date(app):
    def check():
        app.settle()
        shown = on_screen(app)
        rows, columns, _ = np.nonzero(np.abs(shown - pixels(app.window.grab())) > 16)
        assert not len(rows), app.window.childAt(int(columns[0]), int(rows[0]))

    app.qtbot.waitUntil(check, timeout=20_000)


def test_the_map_follows_the_mouse(app):
    view = app.window.map
    app.qtbot.waitUntil(lambda: view.shapes is not None, timeout=60_000)
    left, top = view.mapTo(app.window, QPoint()).toTuple()
    place = np.s_[top : top + view.height(), left : left + view.width()]
    for gesture in (
        lambda: app.wheel(view.viewport(), QPoint(100, 100), 2),
        lambda: app.drag(view.viewport(), QPoint(20, 40), 40),
        lambda: app.double_click(view.viewport(), QPoint(3, 30)),
    ):
        wait_until_up_to_date(app)
        before = on_screen(app)[place]
        gesture()
        assert np.mean(on_screen(app)[place] != before) > 0.01
        wait_until_up_to_date(app)


@pytest.mark.parametrize(
    "tab", ["fits", "Record section", "First motions", "grid", "source_type", "trust", "record"]
)
def test_every_panel_follows_an_edit(app, tab):
    session, window = app.session, app.window
    window.show_tab(getattr(window, tab, window.fits))
    window.fits.mode.setCurrentText(tab)
    for edit in (
        lambda: session.select([2]),
        lambda: commands.toggle_stations(session, [1]),
        lambda: commands.nudge(session, [2], 2.0),
        lambda: session.travel(-1),
        lambda: apply_theme(DARK),
        lambda: window.resize(window.width() - 90, window.height() - 50),
    ):
        before = on_screen(app)
        edit()
        wait_until_up_to_date(app)
        assert not np.array_equal(on_screen(app), before)


def test_the_rows_of_many_stations_follow_wherever_they_are_scrolled(empty, tmp_path):
    write_demo(tmp_path / "many", sites=tuple((60 + 4 * n, 137.5 * n, 0) for n in range(60)))
    empty.drop(tmp_path / "many")
    session, table = empty.session, empty.window.stations
    for edit in (
        lambda: session.select([1, 3]),
        lambda: session.select([2]),
        lambda: commands.toggle_stations(session, [1, 58]),
        lambda: table.verticalScrollBar().setValue(60),
        lambda: session.select([57]),
        lambda: commands.remove_stations(session, [56]),
        lambda: table.horizontalHeader().setSortIndicator(6, Qt.SortOrder.DescendingOrder),
        lambda: commands.nudge(session, [30], 3.0),
        table.selectAll,
    ):
        wait_until_up_to_date(empty)
        before = on_screen(empty)
        edit()
        wait_until_up_to_date(empty)
        assert not np.array_equal(on_screen(empty), before)
    assert len(session.selection) == 60


@pytest.mark.parametrize("count", [5, 14])
def test_the_fits_follow_a_change_of_their_height_or_width(empty, tmp_path, count):
    """Five rows share the height between them, and fourteen keep theirs."""
    write_demo(tmp_path / "event", sites=tuple((60 + 9 * n, 137.5 * n, 0) for n in range(count)))
    empty.drop(tmp_path / "event")
    window, bar = empty.window, empty.window.fits.view.verticalScrollBar()
    for change in (
        window.drawer_buttons["Event"].click,
        lambda: bar.setValue(bar.maximum()),
        window.drawer_buttons["Event"].click,
        lambda: window.banner.tell("A message"),
        lambda: window.resize(window.width(), window.height() + 60),
        lambda: window.resizeDocks([window.docks["Solution"]], [330], Qt.Orientation.Horizontal),
    ):
        wait_until_up_to_date(empty)
        change()
    wait_until_up_to_date(empty)


def test_the_fits_cover_every_pixel_of_a_screen_scaled_by_a_half(app, monkeypatch):
    """With an odd width, their edge runs through the middle of a pixel."""
    view = app.window.fits.view
    monkeypatch.setattr(view, "devicePixelRatioF", lambda: 1.5)

    def painted_over(ground):
        picture = QPixmap(view.viewport().size() * 1.5)
        picture.setDevicePixelRatio(1.5)
        picture.fill(ground)
        view.viewport().render(picture, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
        return pixels(picture)

    for _ in range(2):
        view.setFixedWidth(view.width() - 1)
        app.settle()
        assert np.array_equal(painted_over("black"), painted_over("white"))
