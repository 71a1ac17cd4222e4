"""Background work, history, saving, and the frame around the panels."""

import shutil
import threading

import pytest
from PySide6.QtWidgets import QMenu

from mtstudio.engine.settings import SourceType
from mtstudio.ui.help import HelpDialog
from mtstudio.ui.theme import DARK, scaled_font
from mtstudio.workspace.solver import Solver
from tests.helpers import misfit

MANY_DEPTHS = tuple(map(float, range(1, 400)))


def test_a_recorded_event_is_solved_in_the_background(empty, shared, monkeypatch):
    threads, solve = [], Solver.solve
    monkeypatch.setattr(
        Solver, "solve", lambda *a: threads.append(threading.current_thread()) or solve(*a)
    )
    empty.drop(shared / "cases/kyrgyzstan")
    empty.choose(empty.window.toolbar.source, "Full")
    assert threads and threading.main_thread() not in threads
    figures = {figure.label: figure.value for figure in empty.window.solution.figures.figures}
    assert (figures["Mw"], figures["Depth"], round(float(figures["VR"][:-2]))) == (
        "4.28",
        "1 km",
        75,
    )
    assert "ISO: 55 % (expansion)" in empty.window.solution.numbers.text()
    assert "edge of the grid" in empty.window.problems.lines()[0]
    assert "(1)" in empty.window.drawer_buttons["Problems"].text()


def test_the_demo_is_labelled(empty):
    assert empty.click(empty.button("Open the demo")).best.depth_km == 9
    assert "SYNTHETIC" in empty.window.windowTitle()


def test_the_newest_edit_wins(app):
    for shift_s in (1.0, 2.0, 3.0):
        app.session.edit("Shift", lambda s, shift_s=shift_s: s.with_station(0, shift_s=shift_s))
    assert not app.session.current
    assert app.settle().stations[0].shift_s == 3
    assert app.session.current and not app.session.stale


def test_a_long_computation_shows_progress_dims_the_old_result_and_can_be_cancelled(app, qtbot):
    window = app.window
    app.session.set("Depths", depths_km=MANY_DEPTHS)
    qtbot.waitUntil(lambda: window.progress.isVisible() and app.session.stale)
    assert not window.solution.figures.isEnabled()
    app.click(window.progress.cancel)
    assert "cancelled" in window.banner.label.text()
    assert window.solution.verdict.headline.text() == "No solution"
    assert len(app.press("Ctrl+Z").grid.depths_km) == 25
    assert app.session.current and not window.banner.isVisible()


def test_closing_in_mid_job_leaves_no_thread(app):
    app.session.set("Depths", depths_km=MANY_DEPTHS)
    app.answer("Discard")
    assert app.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mtstudio")]


def test_no_station_no_solution_and_back(app):
    app.session.select(range(8))
    app.press("Space")
    assert "under-determined" in app.window.banner.label.text()
    assert app.window.solution.ball.mechanism is None
    assert app.press("Space").best.depth_km == 9
    assert app.session.current and not app.window.banner.isVisible()


def test_every_edit_is_undone_and_redone(app):
    states = [(app.session.analysis, app.session.result.best.mw)]
    for edit in (
        lambda: app.press("Down", "Space"),
        lambda: app.press("Down", "Right", "Right"),
        lambda: app.press("T"),
        lambda: app.press("]"),
        lambda: app.choose(app.window.toolbar.source, "Full"),
        lambda: app.type_into(app.window.toolbar.band, "0.025-0.06"),
    ):
        mw = edit().best.mw
        states.append((app.session.analysis, mw))
    assert len({analysis.par_text for analysis, _ in states}) == 7
    for key, expected in (("Ctrl+Z", states[-2::-1]), ("Ctrl+Y", states[1:])):
        for analysis, mw in expected:
            assert app.press(key).best.mw == pytest.approx(mw, abs=1e-3)
            assert app.session.analysis == analysis
    assert not app.window.commands["redo"].isEnabled()


def test_a_saved_analysis_moves_with_its_folder_and_gives_the_same_result(
    app, launch, demo, tmp_path
):
    app.press("Down", "R", "Shift+Right")
    app.answer(app.typing("first"))
    app.press("Ctrl+K")
    app.activate()
    want = app.choose(app.window.toolbar.source, "Full").best
    assert app.window.isWindowModified()
    app.answer(app.typing(demo / "work"))
    app.press("Ctrl+S")
    assert not app.window.isWindowModified()
    assert str(tmp_path) not in (demo / "work.mtstudio").read_text()

    moved = shutil.move(demo, tmp_path / "moved")
    second = launch()
    got = second.drop(moved / "work.mtstudio").best
    assert second.session.settings == app.session.settings
    assert second.session.analysis.kept == app.session.analysis.kept
    assert misfit(got.tensor_ned_dyne_cm, want.tensor_ned_dyne_cm) < 1e-4
    third = launch()
    assert third.click(third.window.welcome.recent[0]).settings.source is SourceType.FULL


def test_unsaved_work_is_asked_about(app, demo):
    app.press("Down", "Space")
    app.answer("Cancel")
    assert not app.window.close()
    app.answer("Cancel")
    app.drop(demo)
    assert not app.stations[0].used
    app.answer("Save", app.typing(demo / "kept.mtstudio"))
    app.drop(demo)
    assert app.stations[0].used
    assert not app.drop(demo / "kept.mtstudio").stations[0].used


def test_a_failed_save_keeps_the_work_unsaved(app, demo):
    app.press("Down", "Space")
    app.window.documents.saver.path = demo / "mtinv.par" / "no.mtstudio"
    app.press("Ctrl+S")
    assert app.window.banner.label.text().startswith("Not saved")
    assert app.window.isWindowModified()


def test_the_layout_is_remembered(app, launch, demo):
    app.click(app.window.drawer_buttons["Model"])
    app.click(app.window.drawer_buttons["Event"])
    app.window.docks["Map"].close()
    assert app.window.close()
    second = launch()
    second.drop(demo)
    assert [name for name, dock in second.window.docks.items() if dock.isVisible()] == [
        "Stations",
        "Solution",
        "Event",
    ]


def test_help_lists_every_key_and_no_key_does_two_things(app):
    app.press("F1")
    page = app.window.findChild(HelpDialog).page.toPlainText()
    keys = [key.toString() for action in app.window.commands.values() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
    for action in app.window.commands.values():
        assert action.toolTip() and (not action.shortcuts() or action.whatsThis() in page)


def test_every_panel_draws_in_the_dark_and_fits_a_small_screen(app):
    window = app.window
    menu = next(menu for menu in window.findChildren(QMenu) if menu.title() == "&View")
    next(action for action in menu.actions() if action.text().startswith("Dark")).trigger()
    for tab, drawer in zip("12345", "12341", strict=True):
        app.press(f"Ctrl+{tab}", f"Alt+{drawer}")
        picture = window.tabs.currentWidget().grab().toImage()
        assert picture.pixelColor(picture.width() - 2, picture.height() // 2).lightness() < 70
        assert window.minimumSizeHint().width() <= 1280 and window.minimumSizeHint().height() <= 700
    assert window.palette().window().color().name() == DARK.window


@pytest.mark.parametrize("points", [9, 10])
def test_at_1366_by_768_no_tab_is_clipped_and_band_and_use_are_in_view(
    launch, shared, qapp, points
):
    usual = qapp.font()
    qapp.setFont(scaled_font(usual, points / usual.pointSizeF()))
    try:
        app = launch()
        app.drop(shared / "cases/byron")
        app.type_into(app.window.toolbar.band, "0.0225-0.055")
        window, table = app.window, app.window.stations
        assert window.size().toTuple() == (1366, 768)
        assert window.tabs.tabBar().sizeHint().width() <= window.tabs.width()
        for title in ("Use", "Band Hz"):
            column = [each.title for each in table.columns].index(title)
            assert table.visualRect(table.cells.index(0, column)).right() < table.viewport().width()
        assert not window.solution.verticalScrollBar().isVisible()
    finally:
        qapp.setFont(usual)


def test_an_unticked_box_shows_in_the_dark(app):
    app.menu("View", "Dark colours")
    app.press("Down", "Space", "Ctrl+7")
    table = app.window.stations
    first_cell = table.visualRect(table.cells.index(0, 0))
    for widget, y in (
        (app.window.greens.filtered, None),
        (table.viewport(), first_cell.center().y()),
    ):
        picture = widget.grab().toImage()
        line = [picture.pixelColor(x, y or picture.height() // 2).lightness() for x in range(18)]
        assert max(line) - min(line) > 80


def test_the_toolbars_undo_and_redo_follow_the_history(app):
    undo, redo = (app.button(name, app.window.toolbar) for name in ("Undo", "Redo"))
    assert not undo.isEnabled() and not redo.isEnabled()
    assert not app.press("Down", "Space").stations[0].used
    assert app.click(undo).stations[0].used and not undo.isEnabled()
    assert not app.click(redo).stations[0].used and not redo.isEnabled()
