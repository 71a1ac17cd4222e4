"""An edit of very many stations is prepared in the background, and is never lost for that."""

import threading

import pytest
from PySide6.QtTest import QTest

from mtstudio.engine.signal.filters import Band
from mtstudio.io import par_edit
from mtstudio.ui import commands, session
from mtstudio.workspace.analysis_file import load_analysis

BAND = Band(0.031, 0.087)


@pytest.fixture
def many(app, monkeypatch):
    monkeypatch.setattr(session, "_EDITED_AT_ONCE", 3)
    return app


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


def test_and_those_of_an_alignment(app, writers):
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
    many.window.documents.path = tmp_path / "event.mtstudio"
    assert many.window.documents.save()
    assert bands(load_analysis(tmp_path / "event.mtstudio").settings) == {(0.031, 0.087)}


def test_it_does_not_reach_another_event(many):
    first = many.session.analysis
    commands.set_band(many.session, BAND)
    many.session.start(first)
    assert many.settle().settings == first.settings
