import threading
from dataclasses import replace

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from mtstudio.engine.settings import SourceType
from mtstudio.workspace.solver import Solver

LEFT = Qt.MouseButton.LeftButton


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    window.dropEvent(
        QDropEvent(
            QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
        )
    )


def test_a_dropped_folder_is_solved_in_the_background(window, shared, settle, monkeypatch):
    threads, solve = [], Solver.solve
    monkeypatch.setattr(
        Solver, "solve", lambda *a: threads.append(threading.current_thread()) or solve(*a)
    )
    drop(window, shared / "cases/kyrgyzstan")
    assert window.progress.isVisible()
    settle()
    window.session.edit(replace(window.session.settings, source=SourceType.FULL))
    settle()
    assert threads and threading.main_thread() not in threads
    assert window.solution.headline.text() == "Mw 4.28   1 km   VR 75 %"
    assert len(window.fits.fits) == 8
    assert not window.progress.isVisible()


def test_the_demo_is_labelled(window, settle):
    window.session.open_demo()
    assert settle().best.depth_km == 9
    assert "SYNTHETIC" in window.windowTitle()


def test_a_click_switches_a_station_off(opened, qtbot, settle):
    before = opened.fits.viewport().grab().toImage()
    qtbot.mouseClick(opened.fits.viewport(), LEFT, pos=opened.fits.check_box(2).center().toPoint())
    assert not opened.session.current and not opened.solution.headline.isEnabled()
    assert [fit.used for fit in settle().stations] == [i != 2 for i in range(8)]
    assert "7, nearest" in opened.solution.numbers.toPlainText()
    assert opened.fits.viewport().grab().toImage() != before


def test_the_newest_edit_wins(opened, settle):
    session, shown = opened.session, []
    session.changed.connect(
        lambda: session.current and shown.append(session.result.stations[0].shift_s)
    )
    for shift_s in (1.0, 2.0, 3.0):
        session.edit(session.settings.with_station(0, shift_s=shift_s))
    settle()
    assert set(shown) == {3.0}


def test_no_station_no_solution_and_back(opened, settle):
    settings = opened.session.settings
    opened.session.edit(
        replace(settings, stations=tuple(replace(s, used=False) for s in settings.stations))
    )
    settle()
    assert "under-determined" in opened.banner.text()
    assert opened.solution.ball.mechanism is None
    opened.session.edit(settings)
    settle()
    assert opened.session.current and not opened.banner.isVisible()


def test_bad_input_keeps_the_open_event(opened, tmp_path, settle):
    (tmp_path / "mtinv.par").write_text("OT 2020-01-01T00:00:00\nEV 1 2 3\nnonsense")
    drop(opened, tmp_path / "mtinv.par")
    settle()
    assert "mtinv.par, line 3" in opened.problems.lines()[0]
    assert opened.session.current


def test_cancel_and_close_in_mid_job(opened, qtbot):
    session = opened.session
    session.edit(replace(session.settings, depths_km=tuple(map(float, range(1, 200)))))
    opened.progress.cancel.click()
    assert "cancelled" in opened.banner.text() and not session.current
    session.solve()
    opened.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mtstudio")]
