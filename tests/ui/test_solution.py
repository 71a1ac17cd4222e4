"""The grid, the beachball, forward mode and kept solutions."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.radiation import ball_patterns
from mtstudio.engine.source.tensor import Plane, Tensor, as_matrix, double_couple
from mtstudio.ui.plots.ball_images import beachball_image
from mtstudio.ui.plots.ball_sheet import beachball_sheet
from mtstudio.ui.theme import LIGHT

SOURCES = {
    "explosion": Tensor(1, 1, 1, 0, 0, 0),
    "implosion": Tensor(-1, -1, -1, 0, 0, 0),
    "vertical CLVD": Tensor(-1, -1, 2, 0, 0, 0),
    "collapse": Tensor(-1, -1, -3, 0, 0, 0),
    "strike-slip": double_couple(Plane(0, 90, 0), 1),
    "horizontal plane": double_couple(Plane(30, 0, 70), 1),
    "thrust": double_couple(Plane(300, 25, 90), 1),
    "everything": Tensor(0.9, -0.4, 0.2, 0.5, -0.8, 0.3),
}


def sheet_of_one(tensor, pixels):
    corners = np.zeros((1, 2), int)
    return beachball_sheet(ball_patterns([tensor]), np.ones(1), pixels, corners, pixels)


@pytest.mark.parametrize("name", SOURCES)
def test_beachballs_are_coloured_where_p_is_compressive(qapp, name):
    tensor = Tensor(*np.multiply(SOURCES[name], 1e22))
    large = beachball_image(tensor, 200, LIGHT.compression, LIGHT.dilatation)
    small = sheet_of_one(tensor, 200)
    checked = 0
    for azimuth, takeoff in np.radians(np.mgrid[0:360:15, 3:85:9].reshape(2, -1).T):
        ray = np.array(
            [np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)]
        )
        amplitude = ray @ as_matrix(SOURCES[name]) @ ray
        radius = 100 * np.sqrt(2) * np.sin(takeoff / 2)
        at = QPoint(int(100 + radius * np.sin(azimuth)), int(100 - radius * np.cos(azimuth)))
        isotropic = sum(SOURCES[name][:3]) / 3
        on_a_deviatoric_line = name == "collapse" and abs(amplitude - isotropic) < 0.08
        if abs(amplitude) > 0.08 and not on_a_deviatoric_line:
            checked += 1
            for image in (large, small):
                assert (image.pixelColor(at).lightness() < 150) == (amplitude > 0)
    assert checked > 150


@pytest.mark.parametrize("sign", [1, -1])
def test_a_source_of_one_polarity_shows_its_deviatoric_part(qapp, sign):
    """Its deviatoric part is a strike-slip fault whose planes run north and east."""
    tensor = Tensor(*(sign * np.array([2, 2, 2, 1, 0, 0])))
    large = beachball_image(tensor, 201, LIGHT.compression, LIGHT.dilatation)
    small = sheet_of_one(tensor, 201)
    for image in (large, small):
        north_east, north_west = (image.pixelColor(x, 50).lightness() for x in (150, 50))
        assert sign * (north_west - north_east) > 20
        assert (north_east < 150) == (north_west < 150) == (sign > 0)
    assert (large.pixelColor(100, 50).lightness() < 150) == (sign < 0)


def test_the_depth_curve_is_scaled_to_its_data_and_carries_beachballs(app):
    app.press("Alt+2")
    app.type_into(app.window.form.fields["Depths (km)"], "7:11:1")
    curves = app.window.solution.curves
    assert np.ptp(curves.fit) < 15 and np.ptp(curves.fit) / np.ptp(curves.fit_range) > 0.7
    balls = curves.balls()
    assert list(balls) == [0, 1, 2, 3, 4] and min(balls, key=lambda i: balls[i].y()) == 2
    picture, centre = curves.grab().toImage(), balls[2].toPoint()
    around = {picture.pixelColor(centre + QPoint(x, 0)).name() for x in range(-7, 8)}
    assert {LIGHT.compression, LIGHT.dilatation} <= around
    assert app.click(curves, balls[4]).best.depth_km == 11


def test_the_axes_stand_on_the_right_colour(app):
    ball = app.window.solution.ball
    picture, radius = ball.grab().toImage(), min(ball.width(), ball.height()) / 2 - 9
    t, _, p = ball.mechanism.axes
    for axis, colour in ((t, LIGHT.compression), (p, LIGHT.dilatation)):
        out, trend = (
            radius * np.sqrt(2) * np.sin(np.radians(90 - axis.plunge_deg) / 2),
            np.radians(axis.trend_deg),
        )
        centre = ball.rect().center() + QPoint(
            round(out * np.sin(trend)), -round(out * np.cos(trend))
        )
        assert picture.pixelColor(centre + QPoint(0, -11)) == QColor(colour)
        letter = [
            picture.pixelColor(centre + QPoint(x, y)).lightness()
            for x in range(-3, 4)
            for y in range(-3, 4)
        ]
        assert min(letter) < 80 and max(letter) > 240


def test_a_cell_is_pinned_stepped_and_released(app):
    app.press("Ctrl+2")
    view, grid = app.window.grid.view, app.session.result.grid
    at = view.cell_box(grid, (14, 10)).center()
    assert f"15 km, +2 s: VR {grid.variance_reduction[14, 10]:.1f} %" in app.tip(view, at)
    best = app.click(view, at).best
    assert (best.depth_km, best.origin_shift_s) == (15, 2)
    assert best.tensor_ned_dyne_cm == tuple(grid.tensors[14, 10])
    assert list(app.window.grid.by_depth.fit) == list(grid.variance_reduction[:, 10])
    assert list(app.window.grid.by_shift.double_couple) == list(grid.shares.percent_dc[14])
    assert app.press("Left", "Up").cell == (13, 11)
    curves = app.window.grid.by_shift
    assert app.click(curves, curves.point(-3, 50)).cell == (13, 5)
    assert app.click(app.button("Unpin")).cell == (8, 8)


def test_adopting_the_origin_time_keeps_the_solution(app, demo):
    app.press("Alt+2", "Ctrl+2")
    late = app.type_into(app.window.form.fields["Origin (UTC)"], "2020-01-01 12:00:08").best
    assert late.origin_shift_s == -8
    assert "edge of the grid" in app.window.grid.remark.text()
    best = app.click(app.button("Adopt origin time")).best
    assert (best.origin_shift_s, best.mw) == pytest.approx((0, late.mw), abs=1e-3)
    assert "OT 2020-01-01T12:00:00.00" in app.session.analysis.par_text
    assert "edge" not in app.window.grid.remark.text()
    assert app.window.form.fields["Origin (UTC)"].text() == "2020-01-01 12:00:08.000"
    assert "12:00:00.00 UTC (-8 s)" in app.window.solution.numbers.text()


def test_a_mechanism_by_hand(app):
    controls = app.window.solution.forward
    true = app.click(app.button("Try a mechanism")).best
    assert [box.value() for box in controls.boxes] == [35, 60, -70, 4.4, 0, 0]
    app.press("]")
    app.press("[")
    flipped = app.type_into(controls.boxes[2], "110").best
    assert flipped.tensor_ned_dyne_cm == pytest.approx(-np.array(true.tensor_ned_dyne_cm))
    assert flipped.variance_reduction < -250
    assert "EV 35" in app.session.analysis.par_text and " 110 " in app.session.analysis.par_text
    mixed = app.type_into(controls.boxes[4], "0.6").best
    assert (mixed.percent_iso, mixed.mw) == pytest.approx((60, 4.4), abs=1e-3)
    assert decompose(app.session.settings.trial_tensor).k == pytest.approx(0.6)
    assert app.click(app.button("Try a mechanism")).best.variance_reduction > 95


def test_kept_solutions_side_by_side(app):
    app.answer(app.typing("all <b>eight"))
    first = app.press("Ctrl+K").best
    app.activate()
    app.choose(app.window.toolbar.source, "Isotropic")
    app.press("Alt+2")
    app.type_into(app.window.form.fields["Comment"], "named later")
    app.press("Alt+2", "Ctrl+6")
    panel, table = app.window.compare, app.window.compare.table
    rows = {
        table.verticalHeaderItem(r).text(): [table.item(r, c).text() for c in (0, 1)]
        for r in range(1, table.rowCount())
    }
    assert table.horizontalHeaderItem(1).text() == "all <b>eight"
    assert (rows["Source"], rows["Mw"][1]) == (["Isotropic", "Deviatoric"], "4.40")
    assert rows["Angle to present (°)"] == ["0", "90"]

    app.click(table.viewport(), table.visualItemRect(table.item(2, 1)).center())
    assert app.click(panel.restore).best == first
    assert app.session.settings.source is SourceType.DEVIATORIC
    assert "CM named later" in app.session.analysis.par_text
    app.answer(app.typing("renamed"))
    app.click(panel.rename)
    assert app.session.analysis.kept[0].name == "renamed"
    app.click(panel.delete)
    assert table.columnCount() == 1


def test_the_unit_and_the_axes_are_chosen_and_remembered(app, launch, demo):
    best, numbers = app.session.result.best, app.window.solution.numbers
    _, _, mzz, mxy, mxz, myz = np.divide(best.tensor_ned_dyne_cm, 1e22)
    assert f"Mxy Mxz Myz: {mxy:+.3f}  {mxz:+.3f}  {myz:+.3f}" in numbers.text()
    app.menu("View", "Moments in N m")
    app.menu("View", "Tensor axes r up")
    assert "theta south, phi east; 1e15 N m" in numbers.text() and "dyne" not in numbers.text()
    assert f"Mrt Mrp Mtp: {mxz:+.3f}  {-myz:+.3f}  {-mxy:+.3f}" in numbers.text()
    assert f"Mrr Mtt Mpp: {mzz:+.3f}" in numbers.text()
    assert f"Mo: {best.moment_dyne_cm / 1e22:.3f}e15 N m" in numbers.text()
    again = launch()
    again.drop(demo)
    assert "Mrt Mrp Mtp" in again.window.solution.numbers.text()


def test_the_leading_figures_have_intervals_and_nothing_moves_while_they_are_renewed(app, qtbot):
    panel, appraiser = app.window.solution, app.window.appraiser

    def appraised():
        qtbot.waitUntil(lambda: bool(appraiser.parts.uncertainty and appraiser.parts.judgement))
        return {figure.label: figure for figure in panel.figures.figures}

    def places():
        parts = panel.verdict, panel.ball, panel.figures, panel.curves, panel.more
        return [part.geometry() for part in parts]

    app.press("Alt+2")
    app.type_into(app.window.form.fields["Magnitude"], "4.2")
    app.type_into(app.window.form.fields["Magnitude type"], "ML")
    app.press("Alt+2", "Ctrl+1")
    first, before, found = appraised(), places(), appraiser.parts.uncertainty
    assert first["Mw"].beside == "{:.2f} to {:.2f}".format(*found.intervals["mw"])
    assert (first["Depth"].beside, first["Catalogue"].value) == ("7.8 to 10.1 km", "ML 4.2")
    assert first["Plane 2"].beside.startswith("± ") and not panel.numbers.isVisible()

    seen = []

    def look():
        figures = panel.figures.figures
        seen.append((places(), panel.verdict.headline.text(), [bool(f.beside) for f in figures]))

    for signal in (app.session.solved, appraiser.changed):
        signal.connect(look)
    app.press("Down", "Space")
    assert appraised()["VR"].beside == "7 stations" and len(seen) > 3
    assert all(each == (before, "Earthquake, grade A", [True] * 8) for each in seen)
    app.click(panel.more)
    assert panel.numbers.isVisible()
