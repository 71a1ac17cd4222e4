import shutil
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from mtstudio.ui import preferences
from mtstudio.ui.autosave import abandoned_work
from mtstudio.ui.dialogs.new_event import NewEventDialog
from mtstudio.workspace.analysis_file import save_analysis
from mtstudio.workspace.dropped_files import open_paths
from mtstudio.workspace.solver import Solver

CRASH = """
import os, sys, time
from pathlib import Path
from mtstudio.ui.application import start_application
from mtstudio.ui.window import MainWindow
application, window = start_application(), MainWindow()
window.documents.open([Path(sys.argv[1])])
while window.session.result is None:
    application.processEvents()
window.session.edit("Shift", lambda settings: settings.with_station(2, shift_s=1.25))
while not window.documents.saver.autosave.path.exists():
    application.processEvents()
os._exit(9)
"""


def new_dialog(app):
    app.press("Ctrl+N")
    return app.window.findChild(NewEventDialog)


def test_the_dialog_offers_what_the_files_state(empty, shared, tmp_path):
    folder = shutil.copytree(
        shared / "cases/byron", tmp_path / "b", ignore=shutil.ignore_patterns("*.par")
    )
    dialog = new_dialog(empty)
    dialog.activateWindow()
    dialog.path.setFocus()
    QTest.keyClicks(dialog.path, str(folder))
    dialog.path.editingFinished.emit()
    empty.settle()
    assert dialog.fields["Origin (UTC)"].text() == "2019-07-16 20:11:01.470"
    assert dialog.model.currentText().endswith("gil7.mod")
    best = empty.click(empty.button("OK", dialog)).best
    assert best.variance_reduction > 75 and best.mw == pytest.approx(4.33, abs=0.1)
    assert empty.window.isWindowModified()


def test_a_typed_origin_for_files_that_wait(empty, shared):
    empty.drop(shared / "cases/byron/waveforms", shared / "cases/byron/stations")
    dialog = new_dialog(empty)
    for field, text in zip(
        dialog.fields.values(), ("2019-07-16 20:11:01.5", "137.8", "-121.757", "12"), strict=False
    ):
        QTest.keyClicks(field, text)
    empty.click(empty.button("OK", dialog))
    assert "latitude 137.8" in dialog.message.text()
    dialog.fields["Latitude (°N)"].setText("37.819")
    dialog.model.setEditText("gil7")
    assert empty.click(empty.button("OK", dialog)).best.variance_reduction > 75


@pytest.mark.parametrize("cancel", [False, True])
def test_a_download_runs_in_the_background(empty, fdsn, tmp_path, qtbot, cancel):
    fdsn.faults = {"SYN2": "hang" if cancel else 500}
    dialog = new_dialog(empty)
    dialog.tabs.setCurrentIndex(1)
    dialog.web.service.setEditText(fdsn.url)
    dialog.event_id.setText("demo")
    dialog.web.into.setText(str(tmp_path / "download"))
    QTest.mouseClick(empty.button("OK", dialog), Qt.MouseButton.LeftButton)
    if cancel:
        qtbot.waitUntil(
            lambda: (
                empty.window.progress.isVisible()
                and empty.window.progress.stage.text() == "Downloading"
            )
        )
        assert empty.click(empty.window.progress.cancel) is None
        assert empty.window.close() and not fdsn.released.is_set()
    else:
        assert (len(empty.settle().stations), empty.session.result.best.depth_km) == (7, 9)
        assert any("XX.SYN2 was not downloaded" in line for line in empty.window.problems.lines())


@pytest.mark.parametrize("name", [None, "mine.mtstudio"])
def test_work_is_offered_back_after_a_crash(empty, demo, name):
    saved, asked = demo / name if name else None, []
    if saved:
        save_analysis(saved, open_paths([demo]).analysis)
    assert subprocess.run([sys.executable, "-c", CRASH, saved or demo], timeout=120).returncode == 9
    empty.answer(lambda box: (asked.append(box.text()), empty.click(empty.button("Later", box))))
    empty.window.documents.offer_abandoned_work()
    assert empty.settle() is None
    assert "demo event" in asked[0] and "2020-01-01 12:00:00" in asked[0]
    assert f"File: {saved or 'never saved'}" in asked[0]
    empty.answer("Restore")
    empty.window.documents.offer_abandoned_work()
    assert empty.settle().stations[2].shift_s == 1.25
    assert empty.window.isWindowModified() and empty.window.documents.saver.path == saved
    # This window now holds it, so that another running copy is not offered it.
    assert empty.window.documents.saver.autosave.path.exists() and abandoned_work() == []
    empty.answer("Discard")
    empty.window.close()
    assert not list((preferences.config_folder() / "autosave").iterdir())


def test_an_autosave_that_fails_in_the_background_says_so(app, monkeypatch, qtbot):
    threads = []

    def full_disk(*_):
        threads.append(threading.current_thread())
        raise OSError("No space left on device")

    monkeypatch.setattr("mtstudio.ui.autosave.save_analysis", full_disk)
    with qtbot.waitSignal(app.window.documents.saver.autosave.failed, timeout=60_000) as said:
        app.press("Down", "Space")
    assert said.args == ["Your work is not being autosaved: No space left on device"]
    assert threading.main_thread() not in threads


@pytest.mark.qt_no_exception_capture
def test_our_own_faults_are_shown_and_logged_and_the_work_stays(app, monkeypatch, qtbot):
    app.press("Down", "Space")
    work = app.session.analysis
    monkeypatch.setattr(sys, "excepthook", app.window.faults.hook)
    QTimer.singleShot(0, lambda: 1 / 0)
    qtbot.waitUntil(app.window.banner.isVisible)
    assert "ZeroDivisionError" in app.window.problems.lines()[0]
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "solve", lambda *_: [][0])
        app.press("F5")
    log = (preferences.config_folder() / "errors.log").read_text()
    assert "ZeroDivisionError" in log and "IndexError" in log
    assert not app.press("F5").stations[0].used
    assert app.session.analysis == work and app.session.current
