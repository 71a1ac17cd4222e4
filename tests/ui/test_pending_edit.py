"""An edit of very many stations is prepared in the background, and is never lost for that."""

import re
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mtstudio.engine.signal.filters import Band
from mtstudio.io import par_edit
from mtstudio.ui import commands, right_of_way, session
from mtstudio.ui.dialogs.choose_stations import ChooseDialog
from mtstudio.ui.edits import Edit
from mtstudio.workspace.analysis_file import load_analysis
from tests.ui.driver import PLAIN

BAND = Band(0.031, 0.087)


@pytest.fixture
def many(app, monkeypatch):
    monkeypatch.setattr(session, "_EDITED_AT_ONCE", 3)
    return app


def type_into_the_model(app, vp):
    """Into its first layer, without Enter."""
    app.click(app.window.drawer_buttons["Model"])
    app.window.model.table.setFocus()
    app.window.model.table.setCurrentCell(0, 1)
    app.press("F2", "Ctrl+A")
    QTest.keyClicks(QApplication.focusWidget(), vp)


def bands(settings):
    return {(station.band.low_hz, station.band.high_hz) for station in settings.stations}


@pytest.fixture
def writers(monkeypatch):
    """The threads that have rewritten a par line."""
    threads, rewrite = set(), par_edit._with_words

    def noted(line, words):
        if words:
            threads.add(threading.current_thread())
        return rewrite(line, words)

    monkeypatch.setattr(par_edit, "_with_words", noted)
    par_edit._station_line.cache_clear()
    return threads


def test_a_worker_rewrites_the_par_lines(many, writers):
    commands.set_band(many.session, BAND)
    assert bands(many.settle().settings) == {(0.031, 0.087)}
    assert many.session.analysis.par_text.count("0.087") == 8 and many.session.current
    assert writers and threading.main_thread() not in writers


def test_and_changes_the_stations(many):
    threads = set()
    many.session.edit_stations(
        "Gain", range(8), lambda s: threads.add(threading.current_thread()) or replace(s, gain=2.0)
    )
    assert {station.gain for station in many.settle().settings.stations} == {2.0}
    assert threading.main_thread() not in threads


def test_a_faulty_band_for_all_is_refused_aloud_and_leaves_nothing_to_undo(many):
    band = many.window.toolbar.band
    before, shown = many.session.analysis, band.text()
    many.type_into(band, "0.05-x")
    assert many.window.banner.label.text().startswith("Not changed: ")
    assert many.session.analysis is before and band.text() == shown
    assert not many.window.commands["undo"].isEnabled()


def test_a_worker_rewrites_those_of_an_alignment(app, writers):
    commands.shift_to(app.session, [2], 2.0)
    app.settle()
    writers.clear()
    app.session.align()
    assert abs(app.settle().settings.stations[2].shift_s) < 1 and app.session.current
    assert writers and threading.main_thread() not in writers


def test_later_edits_come_after_it(many):
    before = many.session.settings
    commands.set_band(many.session, BAND)
    commands.toggle_stations(many.session, [1])
    assert bands(many.session.settings) == {(0.031, 0.087)} and not many.stations[1].used
    many.press("Ctrl+Z")
    assert bands(many.session.settings) == {(0.031, 0.087)} and many.stations[1].used
    commands.shift_to(many.session, range(8), 1.0)
    many.press("Ctrl+Z", "Ctrl+Z")
    assert many.session.settings == before


def test_it_keeps_what_came_meanwhile(many):
    commands.set_band(many.session, BAND)
    commands.keep_solution(many.session, "Before")
    assert bands(many.settle().settings) == {(0.031, 0.087)}
    assert [kept.name for kept in many.session.analysis.kept] == ["Before"]


def test_a_band_that_is_still_being_typed_is_saved(many, tmp_path):
    many.window.toolbar.band.selectAll()
    QTest.keyClicks(many.window.toolbar.band, "0.031-0.087")
    many.window.documents.saver.path = tmp_path / "event.mtstudio"
    many.window.documents.saver.save()
    many.settle()
    assert bands(load_analysis(tmp_path / "event.mtstudio").settings) == {(0.031, 0.087)}


def test_it_does_not_reach_another_event(many):
    first = many.session.analysis
    commands.set_band(many.session, BAND)
    many.session.start(first)
    assert many.settle().settings == first.settings


def test_the_next_key_acts_on_the_edited_settings(many):
    many.session.select(range(8))
    many.window.stations.setFocus()
    many.settle()
    assert all(station.used for station in many.stations)
    QTest.keyClick(many.window.stations, Qt.Key.Key_Space)
    assert all(station.used for station in many.stations)
    QTest.keyClick(many.window.stations, Qt.Key.Key_Space)
    many.settle()
    assert all(station.used for station in many.stations)
    many.press("Ctrl+Z")
    assert not any(station.used for station in many.stations)


def repeat(key):
    """As the window system sends it, so that it can reach a shortcut."""
    QTest.simulateEvent(QApplication.focusWidget(), True, key, PLAIN, "", True)


def test_a_held_key_repeats_only_once_its_last_edit_has_taken_effect(many):
    many.session.select(range(8))
    many.press("Ctrl+1")
    for _ in range(3):
        for _ in range(5):
            repeat(Qt.Key.Key_Right)
        repeat(Qt.Key.Key_Space)
        many.settle()
    assert {(station.shift_s, station.used) for station in many.stations} == {(0.3, True)}
    repeat(Qt.Key.Key_Space)
    many.settle()
    assert not any(station.used for station in many.stations)


def test_a_change_is_asked_for_once(many):
    """Its dialog may be gone by the time that the edit takes effect."""
    asked = []
    many.session.edit(
        "Off", lambda s: asked.append(s) or s.with_stations(range(8), lambda x: x.switched(False))
    )
    many.session.flush()
    assert len(asked) == 1 and not any(station.used for station in many.stations)


def test_and_a_change_of_stations_once_for_each(many):
    asked = []
    many.session.edit_stations("Off", range(8), lambda s: asked.append(s) or s.switched(False))
    many.session.flush()
    assert len(asked) == 8 and not any(station.used for station in many.stations)


def test_typing_in_the_par_text_keeps_it(many):
    many.click(many.window.drawer_buttons["Par file"])
    editor = many.window.par.text
    editor.moveCursor(QTextCursor.MoveOperation.End)
    commands.set_band(many.session, BAND)
    QTest.keyClicks(editor, "# note")
    many.session.flush()
    assert bands(many.session.settings) == {(0.031, 0.087)}
    assert many.session.analysis.par_text.endswith("# note")


def test_typing_just_after_it_keeps_it(many):
    many.click(many.window.drawer_buttons["Par file"])
    editor = many.window.par.text
    editor.moveCursor(QTextCursor.MoveOperation.End)
    commands.set_band(many.session, BAND)
    right_of_way.claim()
    many.session.finish_edit()
    assert "0.087" not in editor.toPlainText()  # as the panel waits for its turn
    QTest.keyClicks(editor, "# note")
    many.session.flush()
    assert bands(many.session.settings) == {(0.031, 0.087)}


def test_two_edits_of_a_model_both_hold(many):
    many.click(many.window.drawer_buttons["Model"])
    for layer, vp_km_s in enumerate(("4.71", "6.31")):
        many.window.model.table.item(layer, 1).setText(vp_km_s)
    model = many.session.settings.model(many.stations[0].model_name)
    assert [layer.vp_km_s for layer in model.layers[:2]] == [4.71, 6.31]


def test_a_worker_gives_the_stations_an_edited_model_and_the_typed_value_stays(many, writers):
    editor = many.window.model
    many.click(many.window.drawer_buttons["Model"])
    editor.table.item(0, 1).setText("4.71")
    assert many.session.edit_is_pending
    many.session.select([3])  # which has the panel filled again
    right_of_way.take_all_steps()
    assert editor.table.item(0, 1).text() == "4.71"
    many.settle()
    assert editor.table.item(0, 1).text() == "4.71"
    assert editor.names.currentData() == many.stations[0].model_name == "wus_edited"
    assert writers and threading.main_thread() not in writers


@pytest.mark.parametrize("command", ["split", "delete"])
def test_the_edited_model_stays_on_show_though_it_is_not_the_first(many, command):
    editor = many.window.model
    many.click(many.window.drawer_buttons["Model"])
    many.session.select([0])
    many.choose(editor.names, "cus")
    many.click(editor.for_selected)
    many.choose(editor.names, "wus")
    many.click(getattr(editor, command))
    assert editor.names.currentData() == "wus_edited"
    assert editor.table.rowCount() == len(many.session.settings.model("wus_edited").layers)


def test_a_layer_s_value_is_put_back_if_its_edit_is_overtaken(many):
    analysis, table = many.session.analysis, many.window.model.table
    many.click(many.window.drawer_buttons["Model"])
    before = table.item(0, 1).text()
    table.item(0, 1).setText("4.71")
    many.session.commit(
        analysis.with_settings(analysis.settings.with_station(2, shift_s=1)), "Other"
    )
    many.settle()
    assert table.item(0, 1).text() == before


@pytest.mark.parametrize("event", ["app", "many"])
def test_splitting_a_layer_keeps_the_value_that_is_being_typed(request, event):
    app = request.getfixturevalue(event)
    layers = len(app.session.settings.model(app.stations[0].model_name).layers)
    type_into_the_model(app, "4.71")
    app.click(app.window.model.split)
    model = app.session.settings.model(app.stations[0].model_name)
    assert len(model.layers) == layers + 1
    assert [layer.vp_km_s for layer in model.layers[:2]] == [4.71, 4.71]


@pytest.mark.parametrize("event", ["app", "many"])
def test_a_model_is_given_to_all_with_the_value_that_is_being_typed(request, event):
    app = request.getfixturevalue(event)
    type_into_the_model(app, "4.71")
    app.click(app.window.model.for_all)
    models = {app.session.settings.model(station.model_name) for station in app.stations}
    assert {model.layers[0].vp_km_s for model in models} == {4.71}


def test_a_waiting_export_gets_it(many):
    exported = []
    commands.toggle_stations(many.session, [1])
    many.session.when_current(lambda: exported.append(bands(many.session.result.settings)))
    many.session.worker.give_time(60)  # the result is now ahead of the edit in the queue
    commands.set_band(many.session, BAND)
    many.settle()
    assert exported == [{(0.031, 0.087)}]


def test_it_is_refused_aloud_if_other_settings_overtake_it(many):
    analysis, said = many.session.analysis, []
    many.session.refused.connect(said.append)
    commands.set_band(many.session, BAND)
    other = analysis.with_settings(analysis.settings.with_station(2, shift_s=1.5))
    many.session.commit(other, "Other")
    assert many.settle().settings == other.settings
    assert said == ["“Set band” was not done, because another edit came first"]


@pytest.mark.parametrize("command", ["pnl", "choose"])
def test_a_computed_edit_passes_over_lines_that_have_just_been_undone(app, command):
    app.press("P")
    with app.session.worker.holding():  # so that the 16 lines are still shown
        app.session.travel(-1)
        app.window.commands[command].trigger()
        if dialog := app.window.findChild(ChooseDialog):
            dialog.nearest.setValue(100)
            dialog.accept()
    result = app.settle()
    assert app.session.current and not app.window.banner.isVisible()
    assert len(result.in_use) == {"pnl": 16, "choose": 6}[command]


def test_a_computed_edit_is_refused_if_typing_has_just_moved_the_stations(app):
    app.click(app.window.drawer_buttons["Par file"])
    app.session.select([4])
    editor = app.window.par.text
    lines = editor.toPlainText().split("\n")
    editor.setPlainText("\n".join(line for line in lines if not line.startswith("SYN2")))
    commands.toggle_pnl(app.session)
    assert len(app.settle().stations) == 7
    assert "stations had just changed" in app.window.banner.label.text()


def test_a_fault_in_a_computed_edit_is_told_and_costs_no_result(app):
    commands.toggle_stations(app.session, [1])
    app.session.work_out(lambda analysis: 1 / 0)
    assert app.settle().station_count == 7 and app.session.current
    assert "ZeroDivisionError" in app.window.banner.label.text()


def test_an_edit_that_changes_nothing_leaves_nothing_to_undo(app):
    app.session.work_out(lambda analysis: Edit("Nothing", analysis))
    assert app.window.commands["undo"].isEnabled()
    app.settle()
    assert not app.window.commands["undo"].isEnabled()


def test_par_text_that_is_being_typed_does_not_drop_the_stations_of_added_files(
    empty, demo, tmp_path_factory
):
    late = tmp_path_factory.mktemp("late")
    for record in list(demo.rglob("*SYN8*")):
        record.rename(late / record.name)
    par = next(demo.glob("*.par"))
    par.write_text(re.sub(r"(?m)^SYN8.*\n", "", par.read_text()))
    empty.drop(demo)
    empty.press("Alt+1")
    empty.window.documents.open([late])
    empty.window.documents.worker.give_time(120)  # the files now wait for the event loop
    empty.window.par.text.appendPlainText("# a remark")
    empty.settle()
    empty.session.flush()
    assert len(empty.stations) == 8 and "# a remark" in empty.session.analysis.par_text
