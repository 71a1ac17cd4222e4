"""Nothing of one event may stay on show when the next is opened."""

import pytest
from PySide6.QtCore import Qt

from mtstudio.ui import commands
from mtstudio.ui.panels import fits_view


@pytest.fixture
def nine(empty, shared):
    """With an event of nine stations solved, the last of them removed. The demo has eight."""
    assert empty.drop(shared / "cases/kyrgyzstan") is not None
    empty.window.documents.saver.may_discard = lambda: True
    return empty


def test_the_table_lets_go_of_its_rows_and_their_tips(nine, demo):
    table = nine.window.stations
    nine.session.select([1])
    nine.window.commands["remove"].trigger()
    nine.settle()

    def tip(row):
        return table.cells.index(row, 0).data(Qt.ItemDataRole.ToolTipRole) or ""

    assert "Removed" in tip(table.indices.index(1))
    nine.drop(demo)
    assert table.cells.rowCount() == 8 and not any("Removed" in tip(row) for row in range(8))


def test_a_hidden_panel_does_not_paint_the_earlier_event(nine, demo, monkeypatch):
    window, networks, draw = nine.window, set(), fits_view.draw_labels
    window.show_tab(window.source_type)
    nine.settle()
    assert window.source_type.fits.fits

    def spy(painter, at, rows):
        networks.update(row.fit.prepared.settings.station.network for row in rows)
        draw(painter, at, rows)

    monkeypatch.setattr(fits_view, "draw_labels", spy)
    nine.drop(demo)
    assert networks == {"XX"}
    window.show_tab(window.source_type)
    assert not window.source_type.fits.fits
    nine.settle()
    assert len(window.source_type.fits.fits) == len(commands.every_station(nine.session))


def test_views_that_are_filled_in_the_background_start_empty(nine, demo):
    window, fits = nine.window, nine.window.fits
    for mode in ("Record section", "First motions"):
        nine.choose(fits.mode, mode)
    nine.press("Ctrl+5", "Ctrl+2")
    assert fits.section.placed and fits.onsets.motions and window.record.traces[0].opacity()
    fits.mode.setCurrentText("Rows")
    nine.drop(demo)
    fits.mode.setCurrentText("Record section")
    assert not fits.section.placed
    fits.mode.setCurrentText("First motions")
    assert not fits.onsets.motions
    window.show_tab(window.record)
    assert not any(plot.opacity() for plot in (*window.record.traces, *window.record.spectra))
    nine.settle()
    assert len(fits.section.placed) == len(fits.onsets.motions) == 8
    assert all(plot.opacity() for plot in (*window.record.traces, *window.record.spectra))
