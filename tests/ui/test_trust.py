import json
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF

import mtstudio
from mtstudio.report.source_plots import HUDSON
from mtstudio.ui import right_of_way
from mtstudio.ui.dialogs.export import ExportDialog
from mtstudio.workspace.appraisals import with_parts


def test_the_source_type_map_follows_edits_and_a_click_shows_its_point(app):
    panel, parts = app.window.source_type, lambda: app.window.appraiser.parts
    app.press("Ctrl+3")
    before = parts().lune
    assert "best source type is not consistent with an explosion" in panel.key.text()
    app.press("Ctrl+1", "Down", "Space", "Ctrl+3")
    assert parts().lune.variance_reduction.max() != before.variance_reduction.max()

    app.click(panel.hudson, QPointF(*panel.hudson.pixels(HUDSON.at(-15, 45))).toPoint())
    assert "lat 45°, lon -15°" in panel.numbers.text() and len(panel.fits.fits) == 7
    shown = parts().lune.variance_reduction[panel.lune.pick]
    best = app.click(panel.review).best
    assert (best.lune_latitude_deg, best.variance_reduction) == pytest.approx((45, shown), abs=0.1)


def test_uncertainty_and_adopting_the_stations_own_shifts(app):
    trust = app.window.trust
    app.press("Ctrl+4")
    assert "90 % intervals" in trust.uncertainty.tables.toPlainText()
    app.qtbot.waitUntil(lambda: bool(app.window.appraiser.parts.judgement), timeout=60_000)
    app.settle()
    assert app.window.solution.verdict.headline.text() == "Earthquake, grade A"

    app.session.edit_stations("Shift", [1], lambda s: replace(s, shift_s=2.5))
    trust.setCurrentWidget(trust.sources)
    app.settle()
    assert "A double couple is enough" in trust.sources.tables.toPlainText()
    assert app.click(trust.sources.adopt).settings.source == "dc"
    assert app.stations[1].shift_s == pytest.approx(app.stations[0].shift_s, abs=0.5)


def test_a_source_can_be_adopted_only_once_it_is_listed(app):
    page, seen = app.window.trust.sources, []
    app.press("Ctrl+4")
    app.window.trust.setCurrentWidget(page)

    def look():
        right_of_way.take_all_steps()
        if app.window.appraiser.parts.comparison:
            seen.append((page.source.count() > 0, page.adopt.isEnabled()))

    app.window.appraiser.changed.connect(look)
    app.settle()
    assert seen[0] == (False, False) and page.adopt.isEnabled()


def test_resolution_and_centroid_run_on_request_are_exported_and_go_stale(app, tmp_path, demo):
    trust = app.window.trust
    app.choose(app.window.toolbar.source, "Full")
    app.press("Ctrl+4")
    trust.setCurrentWidget(trust.resolution)
    app.choose(trust.resolution.kind, "Half explosive")
    app.click(trust.resolution.run)
    assert app.window.appraiser.parts.resolution.found.best.k == pytest.approx(0.5, abs=0.1)
    trust.setCurrentWidget(trust.centroid)
    plain = app.window.map.grab().toImage()
    app.click(trust.centroid.run)
    assert "no trial epicentre fits better" in trust.centroid.tables.toPlainText()
    assert app.window.map.grab().toImage() != plain

    app.press("Ctrl+E")
    dialog = app.window.findChildren(ExportDialog)[-1]
    dialog.folder.setText(str(tmp_path / "out"))
    for name, box in dialog.boxes.items():
        box.setChecked(name == "json")
    app.click(dialog.go)
    assert all(json.loads((tmp_path / "out/solution.json").read_text())["appraisal"].values())

    app.activate()
    app.choose(app.window.toolbar.source, "Deviatoric")
    assert not trust.centroid.tables.isEnabled() and not trust.centroid.adopt.isEnabled()
    app.answer("Discard")
    app.drop(demo)
    assert not trust.centroid.tables.isVisible()


def test_an_adopted_centroid_leaves_the_hypocentre_and_its_search_is_saved(app, launch, demo):
    app.press("Alt+2")
    form, page = app.window.form, app.window.trust.centroid
    app.type_into(form.fields["Longitude (°E)"], "-118.314")  # 7.5 km east of the truth
    stated = app.session.settings.origin
    app.press("Alt+2", "Ctrl+4")
    app.window.trust.setCurrentWidget(page)
    app.click(page.run)
    assert "7.5 km west of the start" in page.tables.toPlainText()
    settings = app.click(page.adopt).settings
    assert settings.origin.epicentre.longitude == pytest.approx(-118.4, abs=0.001)
    assert settings.listed.origin == stated and page.tables.isEnabled()

    app.answer(app.typing(demo / "a.mtstudio"))
    app.press("Ctrl+S")
    again = launch()
    assert again.drop(demo / "a.mtstudio").settings == settings
    again.press("Ctrl+4", "Alt+2")
    again.window.trust.setCurrentWidget(reopened := again.window.trust.centroid)
    again.settle()
    assert reopened.tables.toPlainText() == page.tables.toPlainText()
    assert reopened.tables.isEnabled() and not again.window.isWindowModified()
    saved = mtstudio.as_dict(mtstudio.invert(demo / "a.mtstudio"))
    assert saved["appraisal"]["centroid"]["best"]["east_km"] == -7.5

    form = again.window.form
    assert form.fields["Longitude (°E)"].text() == "-118.314"
    assert form.adopted.text() == "Adopted origin: 7.5 km west"
    corrected = again.type_into(form.fields["Longitude (°E)"], "-118.3").settings
    assert (corrected.origin, corrected.hypocentre.epicentre.longitude) == (settings.origin, -118.3)
    assert again.click(form.revert).settings.origin.epicentre.longitude == -118.3
    assert reopened.tables.isVisible() and "other settings" in reopened.message.text()


def test_a_source_type_map_that_is_ready_shows_though_the_next_solution_has_come(app):
    panel, appraiser = app.window.source_type, app.window.appraiser
    app.press("Ctrl+3")
    before, ready = panel.tensor, []

    def lose_the_map():
        if appraiser.parts.lune is not None and not ready:
            ready.append(appraiser.parts.lune)
            appraiser.failures["lune"] = "no later one comes"
            appraiser.result = with_parts(appraiser.result, lune=None)
            appraiser.changed.emit()

    appraiser.changed.connect(lose_the_map)
    app.session.select([0])
    app.press("Space")
    assert panel.tensor == tuple(ready[0].tensors[ready[0].peak]) != before
