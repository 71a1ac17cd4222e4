import shutil
from pathlib import Path

import obspy
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from mtstudio.catalogue import store
from mtstudio.ui.dialogs.publish import PublishDialog


def publishing(app, with_files=False):
    app.settle()  # a solution that has gone stale cannot be published
    app.activate()
    app.press("Ctrl+P")
    dialog = app.window.findChildren(PublishDialog)[-1]
    dialog.with_files.setChecked(with_files)
    return dialog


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
    app.click(publishing(app).go)
    app.activate()
    best = app.press("Ctrl+L").best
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
    app.press("Ctrl+P")
    assert "not a database" in app.window.banner.label.text()


def test_what_is_still_being_typed_is_saved_with_it(app):
    field = app.window.toolbar.band
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, "0.03-0.07")
    app.click(publishing(app).go)
    path = app.window.catalogue.path
    (entry,) = store.entries(path)
    assert store.analysis_of(path, entry).settings.stations[0].band.high_hz == 0.07


def test_a_publication_is_signed_in_the_catalogue_the_files_and_the_analysis(app, demo, tmp_path):
    dialog = publishing(app, with_files=True)
    assert dialog.replaces.text() == "Nothing" and "grade A" in dialog.solution.text()
    dialog.analyst.clear()
    app.click(dialog.go)
    assert "Name the analyst" in dialog.message.text() and not app.window.catalogue.path.exists()
    for field, text in ((dialog.analyst, "duty"), (dialog.agency, "XX"), (dialog.remark, "felt")):
        QTest.keyClicks(field, text)
    app.choose(dialog.stage, "Final")
    dialog.folder.setText(str(out := tmp_path / "out"))
    app.click(dialog.go)
    (entry,) = store.entries(app.window.catalogue.path)
    assert (entry.standing, entry.author, entry.agency, entry.remark) == (
        "final",
        "duty",
        "XX",
        "felt",
    )
    mechanism = obspy.read_events(out / "solution.xml")[0].preferred_focal_mechanism()
    assert (mechanism.evaluation_status, mechanism.creation_info.author) == ("final", "duty")
    assert mechanism.nodal_planes.nodal_plane_1.dip_errors.confidence_level == 90
    assert (out / "report.pdf").exists() and (out / "CMTSOLUTION").exists()

    documents = app.window.documents
    assert store.analysis_of(app.window.catalogue.path, entry).publication.stage == "final"
    assert documents.present_result().publication == app.session.analysis.kept[0].publication
    app.activate()
    app.press("Down", "Space")
    draft = documents.present_result().publication
    assert (draft.stage, draft.analyst, draft.remark) == ("draft", "duty", "")


def test_the_dialog_says_what_would_be_superseded_and_how_it_is_worse(app):
    path, first = app.window.catalogue.path, publishing(app)
    app.choose(first.stage, "Final")
    app.click(first.go)
    app.session.set("Pin", fixed_depth_km=25.0)
    second = publishing(app)
    assert "Mw 4.40 at 9 km" in second.replaces.text() and "final, by" in second.replaces.text()
    for doubt in ("gives way to a preliminary", "grade falls from A", "points lower"):
        assert doubt in second.doubts.text()
    app.click(app.button("Cancel", second))
    assert [entry.depth_km for entry in store.entries(path, superseded=True)] == [9]

    app.click(app.button("Publish and supersede", publishing(app)))
    assert [entry.depth_km for entry in store.entries(path)] == [25]
    third = publishing(app)
    app.click(third.keep_both, QPoint(6, third.keep_both.height() // 2))
    app.click(third.go)
    assert len(store.entries(path)) == 2


def test_a_mechanism_by_hand_is_not_published(app):
    app.click(publishing(app).go)
    app.activate()
    app.press("F")
    app.type_into(app.window.solution.forward.boxes[3], "7")
    assert "VR: <-999 %" in app.window.solution.figures.text()
    app.press("Ctrl+P")
    assert "set by hand is no fitted solution" in app.window.banner.label.text()
    (entry,) = store.entries(app.window.catalogue.path, superseded=True)
    assert entry.variance_reduction > 95 and not entry.superseded


def test_files_that_cannot_be_written_do_not_hide_that_it_is_published(app, demo):
    dialog = publishing(app, with_files=True)
    dialog.folder.setText(str(demo / "mtinv.par/inside"))
    app.click(dialog.go)
    assert "Published as preliminary" in app.window.banner.label.text()
    assert "without its files" in app.window.banner.label.text()
    assert len(store.entries(app.window.catalogue.path)) == 1


def test_a_publication_holds_only_for_its_own_files_and_until_it_is_superseded(
    empty, demo, tmp_path
):
    app, late = empty, shutil.move(demo / "Data/XX.SYN2..BHZ.SAC", tmp_path)
    app.drop(demo)
    app.click(publishing(app).go)
    first = app.session.analysis
    assert first.publication is not None
    app.drop(late)
    assert app.session.settings == first.settings and app.session.analysis.publication is None
    app.session.travel(-1)
    app.session.set("Pin", fixed_depth_km=10.0)
    app.settle()
    app.click(publishing(app).go)
    assert app.session.analysis.restoring(first.kept[0]).publication is None


def test_an_event_that_opens_behind_the_dialog_is_not_marked_as_published(app, shared):
    dialog = publishing(app)
    app.window.documents.open([shared / "cases/byron"])
    app.settle()
    app.click(dialog.go)
    assert not app.session.analysis.kept
    assert "SYNTHETIC" in store.entries(app.window.catalogue.path)[0].name
