import shutil
from pathlib import Path

import obspy
from PySide6.QtTest import QTest

from mtstudio.catalogue import store


def test_an_automatic_solution_is_found_reopened_reviewed_and_exported(empty, demo):
    path = Path(shutil.copy(Path(__file__).parents[1] / "saved/version-1.sqlite", demo.parent))
    app, panel = empty, empty.window.catalogue
    app.drop(path)
    app.settle()
    assert panel.isVisible() and panel.map.shapes is not None
    app.type_into(panel.search, "mw>5")
    assert panel.status.text() == "0 of 1 in version-1.sqlite"
    app.type_into(panel.search, "synthetic")
    (automatic,) = panel.rows.entries
    app.click(panel.map.viewport(), panel.map.pixel_of(automatic).toPoint())
    assert app.click(panel.reopen).best.depth_km == 9

    app.activate()
    app.press("Down", "Space")
    best = app.press("Ctrl+Shift+L", "Ctrl+L").best
    (reviewed,) = panel.rows.entries
    assert (reviewed.status, reviewed.stations, reviewed.mw) == ("reviewed", 7, best.mw)
    assert store.analysis_of(path, reviewed).settings == app.session.settings
    panel.earlier.setChecked(True)
    app.settle()
    panel.export_to(demo / "both", ".xml")
    app.settle()
    modes = [event.magnitudes[0].evaluation_mode for event in obspy.read_events(demo / "both.xml")]
    assert modes == ["manual", "automatic"]


def test_a_catalogue_that_cannot_be_written_says_so(app, demo):
    app.window.catalogue.use(demo / "mtinv.par")
    app.press("Ctrl+Shift+L")
    assert "not a database" in app.window.banner.label.text()


def test_what_is_still_being_typed_is_saved_with_it(app):
    field = app.window.toolbar.band
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, "0.03-0.07")
    app.press("Ctrl+Shift+L")
    path = app.window.catalogue.path
    (entry,) = store.entries(path)
    assert store.analysis_of(path, entry).settings.stations[0].band.high_hz == 0.07
