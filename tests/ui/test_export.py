import json

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from mtstudio.ui import commands
from mtstudio.ui.dialogs.export import ExportDialog


def dialog_for(app, folder):
    app.activate()
    app.press("Ctrl+E")
    dialog = app.window.findChildren(ExportDialog)[-1]
    dialog.folder.setText(str(folder))
    return dialog


def test_exporting_asks_before_it_replaces_and_the_files_open_again(app, tmp_path):
    out = tmp_path / "out"
    first = app.press("Down", "T").best
    dialog = dialog_for(app, out)
    for name in ("pdf", "html"):
        app.click(dialog.boxes[name], dialog.boxes[name].rect().topLeft() + QPoint(6, 8))
    app.choose(dialog.dialect, "MTINV 3")
    app.click(dialog.go)
    assert not dialog.isVisible() and app.window.news.text().startswith("Exported 8 files")
    assert "\nSYN1 XX wus 3 " in (out / "mtinv.par").read_text()

    app.activate()
    second = app.choose(app.window.toolbar.source, "Full").best
    dialog = dialog_for(app, out)
    for reply, best in (("No", first), ("Yes", second)):
        app.answer(reply)
        app.click(dialog.go)
        assert json.loads((out / "solution.json").read_text())["best"]["mw"] == best.mw

    app.answer("Discard")
    again = app.drop(out)
    assert again.stations[0].components_used == (True, True, False)
    assert again.best.percent_iso == pytest.approx(second.percent_iso, abs=0.01)


def test_a_figure_goes_to_the_clipboard_and_a_bad_folder_is_named(app, demo):
    dialog = dialog_for(app, demo / "mtinv.par" / "out")
    app.choose(dialog.figure, "Waveform fits")
    app.click(dialog.copy)
    assert QApplication.clipboard().image().width() == 2196
    QApplication.clipboard().clear()
    app.click(dialog.go)
    assert dialog.isVisible() and "cannot be written" in dialog.message.text()


def test_an_export_that_is_asked_for_during_a_solve_is_of_its_result(app, tmp_path):
    commands.toggle_stations(app.session, [0])
    assert not app.session.current and app.window.commands["export"].isEnabled()
    app.window.commands["export"].trigger()
    assert not app.window.findChildren(ExportDialog)
    best = app.settle().best
    (dialog,) = app.window.findChildren(ExportDialog)
    dialog.folder.setText(str(tmp_path / "out"))
    app.click(dialog.go)
    assert json.loads((tmp_path / "out/solution.json").read_text())["best"]["mw"] == best.mw
