"""The hands-off choices, the verdict and the path models in the window."""

import pytest
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest

from mtstudio.workspace.analysis_file import load_analysis, save_analysis
from tests.workspace.messy import rewrite, setting


@pytest.fixture
def spoilt(empty, demo):
    rewrite(demo, "SYN1", setting(data=lambda s: 100 * s.data))
    empty.drop(demo)
    return empty


def test_auto_says_what_it_left_out_and_can_be_undone(spoilt):
    brought = spoilt.session.settings
    assert spoilt.press("U").best.mw == pytest.approx(4.4, abs=0.03)
    assert "too large" in spoilt.column("Left out")[0] and not spoilt.stations[0].used
    assert "why=" in spoilt.session.analysis.par_text
    spoilt.session.select([0])
    spoilt.press("Space")
    assert spoilt.column("Left out")[0] == "out of scale"
    assert "why=" not in spoilt.session.analysis.par_text
    spoilt.press("Ctrl+Z", "Ctrl+Z")
    assert spoilt.session.settings == brought


def test_auto_keeps_edits_by_hand_also_after_saving_but_afresh_does_not(spoilt, tmp_path):
    table = spoilt.window.stations
    spoilt.type_in_cell(table, spoilt.cell(2, "Weight"), "5")
    spoilt.type_in_cell(table, spoilt.cell(3, "T shift s"), "1.5")
    spoilt.type_into(spoilt.window.toolbar.band, "0.03-0.06")
    save_analysis(tmp_path / "a.mtstudio", spoilt.session.analysis)
    assert load_analysis(tmp_path / "a.mtstudio").by_hand == spoilt.session.analysis.by_hand
    spoilt.click(spoilt.button("Auto"))
    assert (spoilt.stations[2].weight, spoilt.stations[3].t_offset_s) == (5, 1.5)
    assert set(spoilt.column("Band Hz")) == {"0.03-0.06"} and not spoilt.stations[0].used
    table.setFocus()
    spoilt.press("Shift+U")
    assert spoilt.stations[2].weight < 2 and abs(spoilt.stations[3].t_offset_s) < 0.6


def test_the_verdict_stands_over_the_mechanism(app, qtbot):
    verdict = app.window.solution.verdict
    qtbot.waitUntil(verdict.isEnabled, timeout=60_000)
    assert verdict.headline.text() == "Earthquake, grade A" and "double couple" in verdict.toolTip()
    app.session.set("Pin", fixed_depth_km=25.0)
    qtbot.waitUntil(lambda: verdict.headline.text()[-1] in "CD", timeout=60_000)


def test_path_models_are_given_shown_and_undone_in_one_step(app):
    app.press("Alt+3")
    app.click(app.button("LITHO1.0"))
    assert app.session.current and app.column("Model")[:2] == ["litho1_XX_SYN1", "litho1_XX_SYN2"]
    assert app.session.settings.model("litho1_XX_SYN2").spherical
    app.session.select([4])
    app.settle()
    assert app.button("Spherical").isChecked()
    app.press("Ctrl+Z")
    assert set(app.column("Model")) == {"wus"}


def test_the_models_plot_shows_the_crust_until_a_deep_layer_is_selected(app):
    app.press("Alt+3")
    app.click(app.button("LITHO1.0"))
    editor = app.window.model
    assert editor.names.currentData() == "litho1_XX_SYN1"
    assert 80 < editor.plot.viewRange()[1][1] < 130
    editor.table.setCurrentCell(editor.table.rowCount() - 1, 1)
    assert editor.plot.viewRange()[1][1] > 700


def test_what_is_being_typed_in_the_par_text_joins_auto_s_choices(spoilt, qtbot):
    session, text = spoilt.session, spoilt.window.par.text
    spoilt.press("Alt+1")
    session.auto()
    session.worker.give_time(120)  # its choices now wait for the event loop
    text.moveCursor(QTextCursor.MoveOperation.End)
    QTest.keyClicks(text, "# a remark")
    qtbot.waitUntil(lambda: "# a remark" in session.analysis.par_text)
    spoilt.settle()
    assert not spoilt.stations[0].used and not session.analysis.by_hand
    assert text.toPlainText() == session.analysis.par_text


def test_a_value_that_is_being_typed_comes_before_auto_which_says_so(spoilt):
    session, text = spoilt.session, spoilt.window.par.text
    spoilt.press("Alt+1")
    typed = session.analysis.with_settings(session.settings.with_station(2, weight=7.0))
    session.auto()
    session.worker.give_time(120)
    text.setPlainText(typed.par_text)
    spoilt.settle()
    assert session.current and session.settings == typed.settings
    assert session.analysis.by_hand == typed.by_hand
    assert "Auto chose nothing" in spoilt.window.banner.label.text()


def test_the_par_text_shows_auto_s_choices_after_typing_that_was_taken_back(spoilt):
    session, text = spoilt.session, spoilt.window.par.text
    spoilt.press("Alt+1")
    session.auto()
    session.worker.give_time(120)
    text.insertPlainText("x")
    text.textCursor().deletePreviousChar()
    spoilt.settle()
    assert not spoilt.stations[0].used and text.toPlainText() == session.analysis.par_text


def test_auto_does_not_take_a_band_that_is_half_typed(spoilt):
    spoilt.session.auto()
    spoilt.session.worker.give_time(120)
    spoilt.window.toolbar.band.selectAll()
    QTest.keyClicks(spoilt.window.toolbar.band, "0.02-0.1")
    spoilt.settle()
    assert not spoilt.stations[0].used and not spoilt.session.analysis.by_hand
