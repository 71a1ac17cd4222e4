"""From a search of a catalogue on loopback to a solution that names its event."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

import mtstudio
from mtstudio.ui.dialogs.find_event import FindEventDialog
from mtstudio.ui.theme import LIGHT


@pytest.fixture
def dialog(empty, fdsn):
    empty.click(empty.button("Find an event"))
    dialog = empty.window.findChild(FindEventDialog)
    for box in (dialog.service, dialog.web.service):
        box.setEditText(fdsn.url)
    dialog.start.setText("2020-01-01")
    dialog.end.setText("2020-01-02")
    return dialog


def names(dialog):
    return [event.listed.origin.comment for event in dialog.rows.entries]


def test_an_event_is_found_picked_on_the_map_and_solved(empty, dialog, tmp_path):
    empty.click(dialog.search)
    assert names(dialog) == ["neighbour", "demo", "distant"] and not dialog.go.isEnabled()
    dialog.limits["latitude"].setText("38")
    empty.type_into(dialog.limits["longitude"], "-118")
    assert names(dialog) == ["neighbour", "demo"] and dialog.isVisible()
    empty.click(dialog.map.viewport(), dialog.map.pixel_of(dialog.rows.entries[1]))
    assert dialog.web.into.text().endswith("2020-01-01_120000")
    dialog.web.into.setText(str(tmp_path / "download"))
    result = empty.click(dialog.go)
    assert (result.best.depth_km, result.station_count) == (9, 8)
    listed = result.settings.listed
    assert (listed.event_id, listed.magnitude_type) == ("smi:loopback/event/demo", "ML")
    assert "Catalogue: ML 4.4" in empty.window.solution.figures.text()
    assert mtstudio.as_obspy_event(result).resource_id == "smi:loopback/event/demo"
    assert (tmp_path / "download/event.xml").read_text().count("<event ") == 1


def test_events_all_over_the_earth_get_a_map_of_it(empty, dialog):
    empty.click(dialog.search)
    picture = dialog.map.viewport().grab().toImage()
    nevada, pacific = (dialog.map.pixel_of(event).toPoint() for event in dialog.rows.entries[1:])
    assert picture.pixelColor(nevada.x() + 12, nevada.y() - 6) == QColor(LIGHT.land)
    assert picture.pixelColor(pacific.x() + 14, pacific.y() + 8) == QColor(LIGHT.water)


@pytest.mark.parametrize(
    ("field", "text", "fault", "said"),
    [
        ("least", "8", None, "has no such event"),
        ("least", "big", None, "a magnitude must be a number"),
        ("most", "1", None, "must not be below the smallest"),
        ("latitude", "38", None, "needs a latitude and a longitude"),
        ("least", "4", 500, "did not give its events: it answered 500"),
        ("least", "4", b"<html>down", "cannot be read as QuakeML"),
    ],
)
def test_what_goes_wrong_is_said(empty, dialog, fdsn, field, text, fault, said):
    fdsn.faults = {"event": fault}
    empty.type_into(dialog.limits[field], text)
    assert said in dialog.message.text() and not names(dialog)


def test_closing_does_not_wait_for_a_silent_server(empty, dialog, fdsn, qtbot):
    fdsn.faults = {"event": "hang"}
    QTest.mouseClick(dialog.search, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: bool(fdsn.requests))
    empty.click(empty.button("Cancel", dialog))
    assert empty.window.close() and not fdsn.released.is_set()
