"""The par file, the form and the model."""

from dataclasses import replace

import pytest
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mtstudio.engine.settings import Rank, SourceType
from mtstudio.io.model_file import read_model
from mtstudio.ui.ticks import Tick
from mtstudio.workspace.analysis_file import load_analysis
from tests.ui.driver import CONTROL


def retype(app, old, new, wait=True):
    editor = app.window.par.text
    editor.setFocus()
    editor.moveCursor(QTextCursor.MoveOperation.Start)
    assert editor.find(old)
    before = app.session.analysis
    QTest.keyClicks(editor, new)
    if wait:
        app.qtbot.waitUntil(lambda: app.session.analysis != before)
        return app.settle()
    return None


def test_text_table_and_toolbar_keep_in_step(app):
    app.press("Alt+1")
    editor, original = app.window.par.text, app.session.analysis.par_text
    assert retype(app, "y 0.0 1.0", "n -2.5 1.0").stations[0].shift_s == -2.5
    assert app.column("Shift s")[0] == "-2.50"
    assert app.window.stations.tick_at(0) is Tick.OFF

    app.type_into(app.window.toolbar.band, "0.035-0.08")
    app.choose(app.window.toolbar.source, "Full")
    lines = editor.toPlainText().split("\n")
    lines.remove("# mtstudio/1: source=full")
    assert "\n".join(lines) == original.replace("0.025", "0.035").replace(
        "y 0.0 1.0", "n -2.5 1.0", 1
    )
    assert retype(app, "source=full", "source=dc").settings.source is SourceType.DC
    assert app.window.toolbar.source.currentText() == "Double couple"


def test_faults_are_marked_on_their_lines_and_cost_nothing(app):
    app.press("Alt+1")
    good, editor = app.session.settings, app.window.par
    retype(app, "0.080", "fast")
    retype(app, "SYN3 XX", "SYN3")
    assert [mark.cursor.blockNumber() + 1 for mark in editor.text.extraSelections()] == [6]
    assert editor.faults == {6: "hf must be a number, not 'fast'"}
    retype(app, "38.6", "98.6")
    retype(app, "d 1.0 y 0.0 1.0 Surf/Pnl", "x")
    assert app.session.settings == good and app.session.current
    assert set(editor.faults) == {4, 6}
    assert "fault" in app.window.problems.lines()[0]
    draft = editor.text.toPlainText()
    app.type_into(app.window.toolbar.band, "0.03-0.08")
    assert set(editor.faults) == {4, 6}
    typed = editor.text.toPlainText().splitlines()
    assert "fast" in typed[5] and "98.6" in typed[3] and " 0.03 " in typed[12]
    app.press("Ctrl+Z")
    assert editor.text.toPlainText() == draft


def test_undo_in_the_editor_is_the_windows_even_in_mid_typing(app):
    app.press("Alt+1")
    original = app.session.analysis
    retype(app, "SYNTHETIC", "a z t x", wait=False)
    app.press("Ctrl+Z")
    assert app.session.analysis == original
    assert app.window.par.text.toPlainText() == original.par_text
    assert app.press("Ctrl+Y").settings.origin.comment.startswith("a z t x demo")


def test_the_form(app):
    app.press("Alt+2")
    form, fields = app.window.form, app.window.form.fields
    app.press("]")
    assert app.type_into(fields["Depths (km)"], "3:9:3,20").grid.depths_km == (3, 6, 9, 20)
    assert app.session.settings.fixed_depth_km is None
    assert app.type_into(fields["Origin shifts (s)"], "-1:1:0.5").grid.shifts_s == (
        -1,
        -0.5,
        0,
        0.5,
        1,
    )
    assert app.type_into(fields["Depth (km)"], "-1.5").settings.origin.depth_km == 0
    assert app.type_into(fields["Reduction velocity (km/s)"], "0").stations[0].times_s[0] == 0
    assert app.type_into(fields["Latitude (°N)"], "38.7").stations[0].distance_km == pytest.approx(
        61.7, abs=0.2
    )
    assert sum(fit.used for fit in app.type_into(fields["Minimum SNR"], "10").stations) < 8
    assert all(fit.used for fit in app.type_into(fields["Minimum SNR"], "").stations)
    assert app.choose(form.rank, "As MTINV").settings.rank is Rank.TOOLKIT
    app.type_into(fields["Latitude (°N)"], "138")
    assert "latitude 138" in app.window.banner.label.text()
    assert fields["Latitude (°N)"].text() == "38.7"


def test_editing_layers_and_giving_stations_another_model(app, tmp_path):
    app.press("Alt+3")
    editor, table = app.window.model, app.window.model.table
    true = app.session.result
    app.answer(app.typing("slow"))
    app.click(editor.copy)
    app.activate()
    app.type_in_cell(table, table.visualItemRect(table.item(1, 3)).center(), "3.2")
    assert editor.plot.listDataItems()[1].xData[2] == 3.2
    app.type_in_cell(table, table.visualItemRect(table.item(1, 3)).center(), "7")
    assert "too high for Vp" in app.window.banner.label.text()
    assert table.item(1, 3).text() == "3.2"
    app.click(editor.split)
    assert [layer.thickness_km for layer in app.session.settings.model("slow").layers[:3]] == [
        4,
        14,
        14,
    ]

    for row in (6, 7):
        app.click(app.window.stations.viewport(), app.cell(row, "Dist km"), CONTROL)
    result = app.click(editor.for_selected)
    assert app.column("Model") == ["wus"] * 6 + ["slow"] * 2
    assert result.stations[7].variance_reduction < 30 < true.stations[7].variance_reduction
    assert result.stations[0].variance_reduction > 75

    app.answer(app.typing(tmp_path / "mine.mod"))
    app.click(app.button("Save…", editor))
    assert read_model(tmp_path / "mine.mod").layers == app.session.settings.model("slow").layers
    app.drop(tmp_path / "mine.mod")
    app.choose(editor.names, "mine")
    app.click(editor.delete)
    assert {
        len(fit.prepared.library.model.layers) for fit in app.click(editor.for_all).stations
    } == {4}


def test_saving_takes_a_cell_that_is_still_being_typed(app, demo):
    app.window.documents.saver.path = demo / "a.mtstudio"
    app.click(app.window.stations.viewport(), app.cell(2, "Shift s"))
    app.window.stations.setFocus()
    app.press("F2")
    QTest.keyClicks(QApplication.focusWidget(), "1.5")
    app.press("Ctrl+S")
    assert load_analysis(demo / "a.mtstudio").settings.stations[2].shift_s == 1.5


def test_delete_in_the_model_does_not_remove_a_station(app):
    app.press("Down", "Alt+3")
    app.window.model.table.setFocus()
    assert len(app.press("Del").stations) == 8


def test_a_mechanism_that_was_only_looked_at_is_not_kept(app):
    app.session.set("No mechanism", trial_tensor=None)
    before = app.session.analysis
    assert app.press("F").settings.forward
    app.press("F")
    assert app.session.settings == before.settings


def test_an_edit_in_the_table_outlives_a_typo_on_that_stations_line(app):
    app.press("Alt+1")
    retype(app, "0.080", "fast")
    app.type_in_cell(app.window.stations, app.cell(0, "Shift s"), "1.5")
    assert app.session.analysis.draft is not None
    station = retype(app, "fast", "0.07").settings.stations[0]
    assert (station.shift_s, station.band.high_hz, app.session.analysis.draft) == (1.5, 0.07, None)

    retype(app, "0.07", "slow")
    app.type_in_cell(app.window.stations, app.cell(0, "Band Hz"), "0.025-0.06")
    assert app.session.analysis.draft is None and not app.window.par.faults


def test_an_edited_model_loses_the_name_of_the_one_that_it_came_from(app):
    app.press("Alt+3")
    editor, table, wus = app.window.model, app.window.model.table, app.session.settings.model("wus")
    for text in ("3.4", "3.3"):
        result = app.type_in_cell(table, table.visualItemRect(table.item(1, 3)).center(), text)
    assert set(app.column("Model")) == {"wus_edited"} == {editor.names.currentData()}
    assert result.stations[0].prepared.library.model.layers[1].vs_km_s == 3.3
    assert result.settings.model("wus") == wus
    app.press("Ctrl+Z", "Ctrl+Z")
    assert set(app.column("Model")) == {"wus"} == {editor.names.currentData()}


def test_typing_goes_on_in_its_word_when_other_lines_change(app):
    app.click(app.window.drawer_buttons["Par file"])
    editor = app.window.par.text
    editor.setFocus()
    text, cursor = editor.toPlainText(), editor.textCursor()
    cursor.setPosition(text.index(" Surf", text.index("SYN3 ")))  # just after the weight
    editor.setTextCursor(cursor)
    app.session.edit_stations("Shift", range(8), lambda s: replace(s, shift_s=1.25))
    app.settle()
    QTest.keyClicks(editor, "5")
    app.session.flush()
    assert [station.weight for station in app.stations] == [1, 1, 1.05, 1, 1, 1, 1, 1]
    assert {station.shift_s for station in app.stations} == {1.25}
