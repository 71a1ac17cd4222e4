"""Saving goes on in the background, and nothing counts as saved before it is."""

import threading

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView

from mtstudio.engine.errors import InputError
from mtstudio.ui import commands, saver
from mtstudio.workspace.analysis_file import load_analysis, save_analysis


class SlowDisk:
    def __init__(self, path):
        self.path, self.fault, self.writers = path, None, []
        self.reached, self.ready = threading.Event(), threading.Event()

    def save(self, path, analysis):
        self.writers.append(threading.current_thread())
        self.reached.set()
        assert self.ready.wait(60)
        if self.fault:
            raise self.fault
        save_analysis(path, analysis)

    def stations_off(self):
        return [i for i, s in enumerate(load_analysis(self.path).settings.stations) if not s.used]


@pytest.fixture
def disk(app, demo, monkeypatch):
    """A save of the event without its first station is under way, and waits for the disk."""
    disk = SlowDisk(demo / "work.mtstudio")
    monkeypatch.setattr(saver, "save_analysis", disk.save)
    app.window.documents.saver.path = disk.path
    app.press("Down", "Space")
    QTest.keySequence(app.window, "Ctrl+S")
    app.qtbot.waitUntil(disk.reached.is_set)
    yield disk
    disk.ready.set()


def naming(app, path):
    """A reply to Save As. Typing would drop the selection of the old file, but `setText` won't."""

    def reply(dialog):
        for files in dialog.findChildren(QAbstractItemView):
            files.clearSelection()
        app.typing(path)(dialog)

    return reply


def test_the_work_is_unsaved_until_it_is_written(app, disk):
    assert app.window.isWindowModified() and app.window.news.text() == "Saving…"
    disk.ready.set()
    app.settle()
    assert not app.window.isWindowModified() and "Saved" in app.window.news.text()
    assert disk.stations_off() == [0]
    assert len(disk.writers) == 1 and disk.writers[0] is not threading.main_thread()


def test_an_edit_meanwhile_is_solved_and_stays_unsaved(app, disk):
    commands.toggle_stations(app.session, [1])
    app.qtbot.waitUntil(lambda: app.session.current)
    disk.ready.set()
    app.settle()
    assert disk.stations_off() == [0] and app.window.isWindowModified()


def test_a_second_save_comes_after_the_first(app, disk):
    commands.toggle_stations(app.session, [1])
    disk.ready.set()
    app.press("Ctrl+S")
    assert disk.stations_off() == [0, 1] and not app.window.isWindowModified()


def test_closing_waits_for_it_and_asks_nothing(app, disk):
    threading.Timer(0.05, disk.ready.set).start()
    assert app.window.close()
    assert disk.stations_off() == [0]


def test_opening_the_file_waits_for_it(app, disk):
    threading.Timer(0.05, disk.ready.set).start()
    history = app.session.history
    assert not app.drop(disk.path).stations[0].used and app.session.history is not history


def test_the_window_stays_open_if_it_fails(app, disk):
    disk.fault = InputError("the disk is full")
    disk.ready.set()
    assert not app.window.close() and app.window.banner.label.text().startswith("Not saved")
    app.answer("Save")
    assert not app.window.close()
    assert len(disk.writers) == 2 and app.window.isWindowModified()


def test_after_a_failed_save_as_the_old_file_is_left_alone(app, disk, demo):
    disk.ready.set()
    app.settle()
    commands.toggle_stations(app.session, [1])
    disk.fault = InputError("the disk is full")
    app.answer(naming(app, demo / "variant"))
    app.window.documents.saver.save_as()
    app.settle()
    disk.fault = None
    app.answer(naming(app, demo / "elsewhere"))
    app.window.documents.saver.save()
    app.settle()
    assert (
        disk.stations_off() == [0]
        and app.window.documents.saver.path == demo / "elsewhere.mtstudio"
    )


def test_a_failure_stays_in_view_when_another_event_is_opened(app, disk, demo):
    disk.fault = InputError("the disk is full")
    disk.ready.set()
    app.answer("Discard")
    assert app.drop(demo).stations[0].used
    assert app.window.banner.label.text().endswith("Not saved: the disk is full")


@pytest.mark.parametrize("fault", [InputError("the disk is full"), KeyError("the disk is full")])
def test_a_failure_stays_in_view_through_edits_until_a_save_succeeds(app, disk, fault):
    banner, disk.fault = app.window.banner, fault
    disk.ready.set()
    app.settle()
    app.press("Down", "Space")
    assert banner.isVisible() and banner.label.text().startswith("Not saved")
    assert "the disk is full" in banner.label.text() and not app.window.news.text()
    disk.fault = None
    app.press("Ctrl+S")
    assert not banner.isVisible() and disk.stations_off() == [0, 1]


def test_a_file_that_is_saved_on_being_opened_again_is_read_again(app, disk):
    disk.ready.set()
    app.settle()
    app.press("Down", "Space")
    app.answer("Save")
    app.drop(disk.path)
    assert disk.stations_off() == [0, 1] and not app.window.isWindowModified()
    assert [i for i, station in enumerate(app.stations) if not station.used] == [0, 1]


def test_save_as_does_not_take_an_event_that_opened_behind_its_dialog(app, demo):
    def once_opened(dialog):
        app.settle()
        app.typing(demo / "first")(dialog)

    app.window.documents.open([demo])
    app.answer(once_opened)
    app.window.documents.saver.save_as()
    app.settle()
    assert not (demo / "first.mtstudio").exists()
    assert app.window.banner.label.text() == "Not saved: another event was opened meanwhile"
