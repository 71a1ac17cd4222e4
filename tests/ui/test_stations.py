"""The table, the map and the fits: three views of the same stations."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import require
from mtstudio.report.geography import geography, map_point_km
from mtstudio.report.numbers import snr_text
from mtstudio.ui import commands
from mtstudio.ui.dialogs.choose_stations import ChooseDialog
from mtstudio.ui.ticks import Tick
from mtstudio.workspace.demo import write_demo
from tests.ui.driver import CONTROL, SHIFT
from tests.workspace.messy import rewrite, setting


def name_in_fits(app, row):
    return app.window.fits.view.row_layout(row).check.center() + QPointF(45, 0)


def trace(app, row, component):
    return app.window.fits.view.row_layout(row).cell(component).center()


def order(app):
    return [fit.prepared.index + 1 for fit in app.window.fits.view.fits]


def test_the_table_shows_the_numbers_and_sorts(app):
    assert app.column("Dist km")[:3] == ["72", "96", "118"]
    assert app.column("VR %") == [
        f"{fit.variance_reduction:.0f}" for fit in app.session.result.stations
    ]
    header = app.window.stations.horizontalHeader()
    heading = QPoint(header.sectionViewportPosition(2) + 12, 8)
    app.click(header.viewport(), heading)
    assert app.column("Az °") == ["20", "75", "105", "130", "190", "245", "310", "345"]
    app.click(header.viewport(), heading)
    result = app.type_in_cell(app.window.stations, app.cell(0, "Shift s"), "1,5")
    assert (
        [fit.shift_s for fit in result.stations if fit.shift_s]
        == [result.stations[6].shift_s]
        == [1.5]
    )


def test_many_rows_are_edited_at_once(app):
    table = app.window.stations
    app.click(table.viewport(), app.cell(1, "Dist km"))
    app.click(table.viewport(), app.cell(3, "Dist km"), SHIFT)
    app.type_in_cell(table, app.cell(2, "Weight"), "0.25")
    app.type_in_cell(table, app.cell(2, "Band Hz"), "0.03-0.06")
    result = app.type_in_cell(table, app.cell(1, "Use"), "zt")
    edited = [(s.weight, s.band.high_hz, s.components) for s in result.settings.stations]
    assert edited[1:4] == [(0.25, 0.06, (True, False, True))] * 3
    assert edited[0] == edited[4] == (1, 0.08, (True, True, True))
    assert app.window.toolbar.band.text() == ""

    app.click(table.viewport(), app.cell(1, "Model"))
    app.press("F2")
    result = app.choose(QApplication.focusWidget(), "cus")
    assert [fit.prepared.library.model_name for fit in result.stations[:5]] == [
        "wus",
        *["cus"] * 3,
        "wus",
    ]


def test_a_bad_value_is_refused_with_its_reason(app):
    before = app.session.analysis
    app.type_in_cell(app.window.stations, app.cell(0, "Band Hz"), "0.1-0.02")
    assert "the high corner (0.02 Hz) must lie above" in app.window.banner.label.text()
    assert (app.session.analysis, app.column("Band Hz")[0]) == (before, "0.025-0.08")


def test_ticks_switch_stations_and_take_a_removed_one_back(app):
    tick = QPoint(10, app.cell(2, "Station").y())
    assert not app.click(app.window.stations.viewport(), tick).stations[2].used
    assert len(app.press("Del").stations) == 7
    assert "\n#SYN3" in app.session.analysis.par_text
    assert app.click(app.window.stations.viewport(), tick).stations[2].used


def test_choosing_by_distance_snr_and_azimuth(app):
    fits = app.session.result.stations
    app.press("C")
    dialog = app.window.findChild(ChooseDialog)
    for box, value in (
        (dialog.nearest, 80),
        (dialog.farthest, 250),
        (dialog.sectors, 2),
        (dialog.per_sector, 2),
    ):
        box.setValue(value)
    app.settle()
    assert dialog.outcome.text().startswith("4 of 8 stations")
    result = app.click(app.button("OK", dialog))
    west = sorted((1, 3, 5, 6), key=lambda i: fits[i].best_snr)[2:]
    assert {fit.prepared.index for fit in result.stations if fit.used} == {2, 4, *west}


def test_criteria_that_no_station_meets_change_nothing(app):
    before = app.session.analysis
    app.press("C")
    dialog = app.window.findChild(ChooseDialog)
    dialog.nearest.setValue(4000)
    app.settle()
    assert not app.button("OK", dialog).isEnabled()
    dialog.nearest.setValue(5000)
    app.click(app.button("OK", dialog))  # before the preview has disabled it
    assert app.session.analysis is before
    assert app.window.banner.label.text() == "Not changed: no usable station meets these criteria"


def test_one_selection_for_all_three(app):
    window = app.window
    app.click(window.map.viewport(), window.map.pixel_of(4))
    assert app.session.selection == {4}
    assert [index.row() for index in window.stations.selectionModel().selectedRows()] == [4]
    app.click(window.fits.view.viewport(), name_in_fits(app, 1), CONTROL)
    app.click(window.stations.viewport(), app.cell(6, "Dist km"), CONTROL)
    assert app.session.selection == {1, 4, 6}
    app.click(window.map.viewport(), QPoint(3, 30))
    assert not window.stations.selectionModel().selectedRows()


def test_the_map_is_true_to_direction_and_answers_the_mouse(app, qtbot):
    view, surface = app.window.map, app.window.map.viewport()
    qtbot.waitUntil(lambda: view.shapes is not None, timeout=30_000)
    north, east = view.pixel_of(6), view.pixel_of(7)
    assert north.y() < east.y() and north.x() < east.x()
    assert "XX.SYN8: 264 km, azimuth 105°" in app.tip(surface, east)
    assert not app.double_click(surface, east).stations[7].used

    app.drag(surface, QPoint(20, 40), 40)
    assert (view.pixel_of(7) - east).toTuple() == pytest.approx((40, 0), abs=2)
    app.wheel(surface, QPoint(100, 100), 2)
    assert view.pixel_of(7).x() - view.pixel_of(6).x() > 1.3 * (east.x() - north.x())
    app.double_click(surface, QPoint(3, 30))
    assert view.pixel_of(7).toTuple() == pytest.approx(east.toTuple(), abs=12)


def test_a_map_left_blank_says_why(app, qtbot, monkeypatch):
    view, surface, corner = app.window.map, app.window.map.viewport(), QPoint(3, 30)
    qtbot.waitUntil(lambda: view.shapes is not None, timeout=30_000)
    with monkeypatch.context() as patch:
        patch.setattr(view.ground, "_paint", lambda *_: require(False, "no room for the land"))
        app.drag(surface, QPoint(20, 40), 40)
        qtbot.waitUntil(lambda: "no room for the land" in app.tip(surface, corner), timeout=30_000)
    app.drag(surface, QPoint(20, 40), 10)
    qtbot.waitUntil(lambda: "Drag to pan" in app.tip(surface, corner), timeout=30_000)


@pytest.mark.parametrize(
    ("epicentre", "shore"),
    [(Place(37.8, -121.8), Place(37.995, -123.02)), (Place(-17, -179.5), Place(-18.14, 178.43))],
    ids=["Point Reyes", "Suva, across the antimeridian"],
)
def test_coasts_lie_where_they_should(epicentre, shore):
    coasts = np.concatenate(geography(epicentre, 256).coasts)
    assert np.linalg.norm(coasts - map_point_km(ray_path(epicentre, shore)), axis=1).min() < 5


def test_clicks_in_the_fits_switch_a_station_or_a_component(app):
    view = app.window.fits.view
    before = view.viewport().grab().toImage()
    result = app.click(view.viewport(), view.row_layout(2).check.center())
    assert [fit.used for fit in result.stations] == [i != 2 for i in range(8)]
    assert "7, nearest" in app.window.solution.numbers.text()
    assert view.viewport().grab().toImage() != before
    assert app.click(view.viewport(), trace(app, 0, 1)).stations[0].components_used == (
        True,
        False,
        True,
    )
    assert app.click(view.viewport(), trace(app, 2, 2)).stations[2].components_used == (
        False,
        False,
        True,
    )


def test_dragging_a_trace_shifts_it_live_and_is_one_edit(app):
    view, fits = app.window.fits.view, []
    peak_s = lambda fit: fit.times_s[fit.data[0].argmax()]  # noqa: E731
    before = app.session.result.stations[0]
    result = app.drag(
        view.viewport(),
        trace(app, 0, 0),
        12,
        lambda: fits.append(app.settle().best.variance_reduction),
    )
    want_s = 12 * app.stations[0].length_s / view.row_layout(0).cell(0).width()
    assert result.stations[0].shift_s == pytest.approx(want_s, abs=0.01)
    assert peak_s(result.stations[0]) - peak_s(before) == pytest.approx(want_s, abs=0.3)
    assert fits[1] > fits[2] > fits[3]
    assert result.stations[0].components_used == (True, True, True)
    lag = result.stations[0].component_lags[0]
    assert lag.seconds == pytest.approx(-want_s, abs=0.3)
    assert (
        f"Correlation {lag.correlation:.2f} if shifted by a further {lag.seconds:+.2f} s"
        in app.tip(view.viewport(), trace(app, 0, 0))
    )
    assert app.press("Ctrl+Z").stations[0].shift_s == 0


def test_arrows_align_and_reset(app):
    app.press("Down", "Shift+Right", "Shift+Right", "Left", "Down", "Shift+Left")
    assert [s.shift_s for s in app.stations[:3]] == [1.9, -1, 0]
    assert [fit.shift_s for fit in app.press("A").stations[:3]] == pytest.approx(
        [1.9, 0, 0], abs=0.3
    )
    aligned = app.click(app.button("Align all"))
    assert max(abs(fit.shift_s) for fit in aligned.stations) < 0.3
    assert app.session.current and app.session.history.undo_label == "Align"
    assert not any(fit.shift_s for fit in app.menu("Stations", "Reset all").stations)


def test_sorting_and_scaling_the_fits(app):
    panel = app.window.fits
    app.choose(panel.order, "azimuth")
    assert order(app) == [1, 5, 8, 3, 6, 2, 4, 7]
    app.choose(panel.order, "fit")
    fits = [fit.variance_reduction for fit in panel.view.fits]
    assert fits == sorted(fits, reverse=True)
    own = [panel.view.peak_for(fit) for fit in panel.view.fits]
    app.choose(panel.scale, "common")
    assert {panel.view.peak_for(fit) for fit in panel.view.fits} == {max(own)} != set(own)


def test_the_whole_record_with_its_noise_and_spectra(app):
    app.double_click(app.window.fits.view.viewport(), name_in_fits(app, 3))
    panel, fit = app.window.record, app.session.result.stations[3]
    assert panel.isVisible() and panel.title.text().startswith("XX.SYN4")
    times_s, microns = panel.traces[0].listDataItems()[0].getData()
    assert times_s[0] < -200 and times_s[-1] > 500
    assert np.abs(microns).max() == pytest.approx(1e4 * np.abs(fit.data[0]).max(), rel=0.02)
    # The demo's noise is white in velocity: 2.5e-7 m/s, sampled at 5 Hz.
    f = panel.detail.frequencies_hz
    inside = (f > 0.03) & (f < 0.3)
    density = np.sqrt(np.mean((panel.detail.noise * 2 * np.pi * f)[:, inside] ** 2))
    assert density == pytest.approx(2.5e-5 / np.sqrt(2.5), rel=0.3)
    app.press("Ctrl+1", "Down", "D", "Ctrl+1", "Up", "D")
    assert {plot.getAxis("left").autoSIPrefixScale for plot in panel.traces} == {1}
    app.choose(panel.kind, "Raw")
    assert len(panel.traces[0].listDataItems()[0].yData) == 4096


def test_a_hundred_stations_scroll_to_the_one_picked(empty, tmp_path):
    write_demo(tmp_path / "many", sites=tuple((60 + 2 * n, 137.5 * n, 0) for n in range(100)))
    assert empty.drop(tmp_path / "many").best.depth_km == 9
    view = empty.window.fits.view
    empty.click(empty.window.stations.viewport(), empty.cell(87, "Dist km"))
    assert view.viewport().rect().contains(view.row_layout(87).box.toRect())
    assert not empty.click(view.viewport(), view.row_layout(87).check.center()).stations[87].used
    wanted = [f"{fit.variance_reduction:.0f}" for fit in empty.session.result.stations]
    assert empty.column("VR %") == wanted
    empty.click(empty.window.stations.viewport(), empty.cell(0, "Dist km"))
    assert [empty.window.stations.tick_at(row) is Tick.OFF for row in (0, 87)] == [False, True]


def test_letters_typed_in_a_cell_are_no_shortcuts(app):
    table = app.window.stations
    for title, text in (("Use", "zt"), ("Model", "cus")):
        table.setFocus()
        app.click(table.viewport(), app.cell(1, title))
        for letter in text:
            QTest.keyClick(app.window.windowHandle(), letter)
        app.press("Return")
    assert (app.column("Use")[1], app.column("Model")[1]) == ("Z-T", "cus")
    assert not app.window.findChild(ChooseDialog) and app.session.history.undo_label == "Set model"
    app.click(table.viewport(), app.cell(1, "Dist km"))
    assert app.press("R").stations[1].components_used == (True, True, True)


@pytest.fixture
def flawed(empty, demo):
    """SYN1 is wildly out of scale, SYN2 has no record, and SYN3 has no weight."""
    rewrite(demo, "SYN1", setting(data=lambda s: 1000 * s.data))
    for path in demo.glob("Data/*SYN2*"):
        path.unlink()
    empty.drop(demo)
    empty.type_in_cell(empty.window.stations, empty.cell(2, "Weight"), "0")
    return empty


def test_only_a_station_that_is_used_has_a_tick(flawed):
    table, names = flawed.window.stations, flawed.column("Station")
    ticks = {name[3:]: table.tick_at(row) for row, name in enumerate(names)}
    used = {fit.id[3:-1] for fit in flawed.session.result.in_use}
    assert {name for name, tick in ticks.items() if tick is Tick.USED} == used and len(used) == 5
    assert {tick for name, tick in ticks.items() if name not in used} == {Tick.UNUSABLE}
    assert set(flawed.column("Left out")) == {"", "out of scale", "set aside", "zero weight"}
    assert flawed.column("Use").count("---") == 3
    reasons = {name: table.cells.line(row).reason for row, name in enumerate(names)}
    assert {name: why for name, why in reasons.items() if why} == {"XX.SYN2": "no waveforms"}
    flawed.click(table.viewport(), QPoint(10, flawed.cell(0, "Station").y()))
    assert table.tick_at(0) is Tick.OFF


def test_choosing_stations_delivers_what_it_promises(flawed):
    flawed.press("C")
    dialog = flawed.window.findChild(ChooseDialog)
    assert dialog.outcome.text().startswith("5 of 7 stations will be used")
    assert "XX.SYN1 (out of scale)" in dialog.outcome.text()
    dialog.sectors.setValue(1)
    dialog.per_sector.setValue(4)
    flawed.settle()
    promised = dialog.outcome.text()
    result = flawed.click(flawed.button("OK", dialog))
    assert (
        f"4 of 7 stations will be used, with a gap of {result.best.azimuthal_gap_deg:.0f}°"
        in promised
    )
    assert result.station_count == 4


def test_records_and_snr_stay_in_view_with_every_station_off(app):
    fits, window = app.session.result.stations, app.window
    assert [app.column(f"SNR {c}")[7] for c in "ZRT"] == [snr_text(snr) for snr in fits[7].snr]
    before = app.column("SNR T")
    window.stations.setFocus()
    app.press("Ctrl+A", "Space")
    assert "no station is in use" in app.session.failure
    assert app.column("SNR T") == before and set(app.column("VR %")) == {""}
    app.type_into(window.toolbar.band, "0.04-0.1")
    assert app.column("SNR T") != before and "…" not in app.column("SNR T")
    assert all(fit.data.any() and not fit.solved for fit in window.fits.view.fits)
    assert (
        not app.session.shown_is_stale and len(window.fits.view.fits) == len(window.map.rows) == 8
    )
    app.press("D")
    assert len(window.record.traces[0].listDataItems()) == 1
    app.press("C")
    assert app.click(app.button("OK", window.findChild(ChooseDialog))).station_count == 8


def test_a_new_solution_leaves_the_caret_of_an_open_cell(app):
    table = app.window.stations
    table.setFocus()
    app.click(table.viewport(), app.cell(0, "Weight"))
    app.type_into(app.window.toolbar.band, "0.03-0.07")
    table.setFocus()
    app.press("F2", "End")
    editor = QApplication.focusWidget()
    app.session.travel(-1)
    app.settle()
    assert QApplication.focusWidget() is editor and not editor.hasSelectedText()


def test_the_figures_of_a_late_solution_give_way_to_dots(app):
    before, distances = app.column("SNR T"), app.column("Dist km")
    with app.session.worker.holding():
        commands.nudge(app.session, [1], 0.1)
        app.qtbot.waitUntil(lambda: set(app.column("VR %")) == {"…"})
        assert set(app.column("SNR T")) == {"…"} and app.column("Dist km") == distances
    app.settle()
    assert app.column("SNR T")[2:] == before[2:] and "…" not in app.column("VR %")
