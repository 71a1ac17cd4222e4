"""Pnl windows, first motions and the model's error in the window."""

from mtstudio.report.first_motions import rays_of


def test_pnl_windows_stand_beside_their_stations_with_their_own_shift_and_band(app):
    view = app.window.fits.view
    assert len(app.press("P").stations) == 16
    assert len(view.fits) == 8 and [view.beside[i].id for i in range(8)] == [
        f.id for f in view.fits
    ]
    assert app.column("Station")[:2] == ["XX.SYN1", "XX.SYN1 Pnl"]
    main, pnl = view.row_layout(2), view.row_layout(2, pnl=True)
    assert main.cell(2).right() < pnl.cell(0).left() and main.box.top() == pnl.box.top()
    app.drag(view.viewport(), pnl.plot(0).center(), 10)
    assert app.stations[2].shift_s == 0 and app.stations[10].shift_s > 0
    app.click(view.viewport(), pnl.plot(1).center())
    assert app.stations[10].components == (True, False, False)
    app.type_into(app.window.toolbar.band, "0.02-0.06")
    assert (app.stations[2].band.high_hz, app.stations[10].band.high_hz) == (0.06, 0.16)
    assert app.session.analysis.par_text.count(" Pnl") == 8
    app.session.select([2])
    app.press("Ctrl+1", "P")
    assert app.stations[10].removed and sorted(view.beside) == [0, 1, 3, 4, 5, 6, 7]
    assert len(app.press("P").stations) == 16


def test_a_second_p_takes_back_the_selected_station_s_window(app):
    app.session.select([2])
    assert len(app.press("Ctrl+1", "P").stations) == 9 and app.session.selection == {2}
    assert len(app.press("P").stations) == 8
    app.session.select([2, 8])
    app.press("Ctrl+Z", "Ctrl+Z")
    assert len(app.stations) == 8 and app.session.selection == {2}


def test_a_station_that_is_too_near_for_a_pnl_window_is_named_and_the_rest_get_theirs(app):
    app.type_into(app.window.toolbar.band, "0.02-0.05")
    added = len(app.press("Ctrl+1", "P").stations) - 8
    assert 0 < added < 8 and app.session.history.undo_label == "Add Pnl windows"
    assert "XX.SYN1 is too near for a Pnl window" in app.window.banner.label.text()
    assert len(app.press("P").stations) == 8
    assert app.session.history.undo_label == "Remove Pnl windows"


def test_first_motions_are_set_with_keys_and_constrain_the_solution(app):
    panel = app.window.fits
    app.choose(panel.mode, "First motions")
    app.click(panel.onsets.viewport(), panel.onsets.tile(1).center())
    app.press("Up", "Right", "Down", "Right", "N", "Right", "Up", "Backspace")
    assert [s.polarity for s in app.stations[:5]] == [None, 1, -1, 0, None]
    assert "polarity=down" in app.session.analysis.par_text
    assert not any(ray.polarity for ray in rays_of(app.session.result))
    result = app.click(panel.onsets.constrain)
    assert [ray.polarity for ray in rays_of(result)][1:4] == [1, -1, None]
    assert result.grid.merit[result.cell] < result.best.variance_reduction
    assert not app.press("M").settings.polarities and not panel.onsets.constrain.isChecked()
    assert app.press("Ctrl+Z").settings.polarities


def test_the_trust_tab_tries_other_models_only_when_asked(app):
    app.session.set("Fewer", depths_km=(7.0, 9.0, 11.0))
    page, appraiser = app.window.trust.uncertainty, app.window.appraiser
    app.press("Ctrl+4")
    assert appraiser.parts.uncertainty.model_draws == 0
    app.click(page.with_models)
    assert appraiser.parts.uncertainty.model_draws == 16
    assert "perturbed models" in " ".join(appraiser.parts.judgement.verdict.reasons)
    assert page.models_said.text() == "Included, from 16 perturbed models"
    app.session.select([0])
    app.press("Space")
    assert appraiser.parts.uncertainty.model_draws == 0 and not page.models_said.text()


def test_the_source_type_map_over_all_depths_reviews_a_type_at_its_own_depth(app):
    panel = app.window.source_type
    app.press("Ctrl+3")
    app.choose(panel.depths, "Over all depths")
    lune = app.window.appraiser.parts.lune_all_depths
    assert "At any depth and time" in panel.key.text()
    panel.lune.picked.emit(62, 12)
    depth_km = app.session.result.grid.depths_km[lune.cells[62, 12, 0]]
    result = app.click(panel.review)
    assert result.best.depth_km == depth_km != 9
    assert abs(result.best.variance_reduction - lune.variance_reduction[62, 12]) < 0.01
