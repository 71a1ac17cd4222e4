"""Zooming the fits, their marks and figures, the window's edges, the record section, responses."""

import numpy as np
import obspy
import pytest
from obspy.taup import TauPyModel
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor

from mtstudio.engine.greens.rays import first_s_times_s
from mtstudio.io.builtin_models import builtin_model
from mtstudio.ui import commands
from mtstudio.ui.panels import section_traces
from mtstudio.ui.panels.fit_rows import trace_figures
from mtstudio.ui.plots.zoom import Zoom
from mtstudio.ui.theme import LIGHT
from tests.ui.driver import CONTROL, SHIFT


def test_zooming_keeps_the_time_under_the_pointer_and_panning_follows_it(app):
    view, before = app.window.fits.view, app.session.analysis
    fit, surface = view.fits[2], view.viewport()
    s_s, y = fit.arrivals_s["S"], view.row_layout(2).plot(1).center().y()
    x = view.row_layout(2).x_of(fit, 1, s_s)
    app.wheel(surface, QPointF(x, y), 4, CONTROL)
    assert view.zoom.width < 0.3 and view.row_layout(2).x_of(fit, 1, s_s) == pytest.approx(x)

    data, synthetics = view.zoom.traces(fit)
    for shown, whole in ((data, fit.data), (synthetics, fit.synthetics)):
        wanted = np.interp(shown.times_s, fit.times_s, whole[1])
        assert shown.samples[1] == pytest.approx(wanted, abs=0.01 * np.abs(whole).max())

    app.drag(surface, QPointF(x, view.row_layout(2).cell(1).bottom() - 3), 40)
    assert view.row_layout(2).x_of(fit, 1, s_s) == pytest.approx(x + 40)
    app.wheel(surface, QPointF(x, y), -1, SHIFT)
    assert view.row_layout(2).x_of(fit, 1, s_s) < x + 30
    app.press("0", "-")
    data, synthetics = view.zoom.traces(fit)
    assert data.start_s < fit.times_s[0] <= synthetics.start_s
    app.click(app.window.fits.whole)
    assert view.zoom == Zoom() and app.session.analysis == before


@pytest.mark.parametrize(("depth_km", "distance_deg"), [(10, 0.5), (10, 3), (100, 8)])
def test_s_times_agree_with_taup(depth_km, distance_deg):
    arrivals = TauPyModel("ak135").get_travel_times(depth_km, distance_deg, ["s", "S", "Sn"])
    (got_s,) = first_s_times_s(builtin_model("ak135"), (depth_km,), 111.195 * distance_deg)
    assert got_s == pytest.approx(arrivals[0].time, rel=0.005)


def test_p_and_s_are_marked_where_the_model_has_them(app):
    view = app.window.fits.view
    fit, layout, picture = view.fits[1], view.row_layout(1), view.viewport().grab().toImage()
    assert fit.arrivals_s["S"] / fit.arrivals_s["P"] == pytest.approx(1.73, abs=0.05)
    for time_s in fit.arrivals_s.values():
        x, top = layout.x_of(fit, 0, time_s), round(layout.plot(0).top())
        tints = [picture.pixelColor(round(x) + dx, top + 4) for dx in (-1, 0)]
        assert any(c.green() > c.red() + 10 and c != QColor(LIGHT.paper) for c in tints)


def test_each_trace_has_its_snr_and_amplitude_ratio(app):
    before, view = app.press("Down", "Space").stations[0], app.window.fits.view
    fit = app.type_in_cell(app.window.stations, app.cell(0, "Gain"), "2").stations[0]
    assert before.amplitude_ratios[0] == pytest.approx(1, abs=0.05)
    assert fit.amplitude_ratios == pytest.approx(2 * np.array(before.amplitude_ratios))
    assert (
        trace_figures(fit, 0)[1][0] == f"SNR {fit.snr[0]:.0f}   amp ×{fit.amplitude_ratios[0]:.2f}"
    )
    tip = app.tip(view.viewport(), view.row_layout(0).cell(2).center())
    assert "times the synthetic" in tip and f"S at {fit.arrivals_s['S']:.1f} s" in tip


@pytest.mark.parametrize(("edge", "pixels"), [(0, 20), (1, -60), (1, 24)])
def test_a_windows_edge_is_dragged_and_the_other_stays(app, edge, pixels):
    view = app.window.fits.view
    fit, layout = view.fits[3], view.row_layout(3)
    window_s = np.array(Zoom().span_s(fit))
    window_s[edge] += pixels * np.ptp(window_s) / layout.cell(0).width()
    grip = QPointF(layout.edges(0)[edge], layout.plot(0).center().y())
    moved = app.drag(view.viewport(), grip, pixels).stations[3]
    assert Zoom().span_s(moved) == pytest.approx(window_s, abs=0.1)
    assert moved.shift_s == 0 and moved.components_used == (True, True, True)
    assert moved.variance_reduction > 90
    assert Zoom().span_s(app.press("Ctrl+Z").stations[3]) == Zoom().span_s(fit)


def test_the_record_section(app):
    panel, section = app.window.fits, app.window.fits.section
    app.choose(panel.mode, "Record section")
    app.choose(section.component, "T")
    app.type_into(section.reduction, "3.5")
    assert [round(each.level) for each in section.placed] == list(map(int, app.column("Dist km")))
    far = section.placed[-1]
    assert far.times_s[0] == pytest.approx(far.fit.times_s[0] - far.level / 3.5)
    upwards = (far.level - far.data) / np.abs(far.level - far.data).max()
    own = far.fit.data[2, :: far.fit.prepared.settings.smooth_stride]
    assert upwards == pytest.approx(own / np.abs(own).max())

    canvas = section.plot.scene().views()[0]
    at = section.plot.getViewBox().mapViewToScene(QPointF(20, far.level))
    app.click(canvas.viewport(), canvas.mapFromScene(at))
    assert app.session.selection == {far.fit.prepared.index}
    assert not app.press("Space").stations[7].used
    app.choose(section.against, "azimuth")
    assert [round(each.level) for each in section.placed][:2] == [20, 75]


def test_the_response_is_that_of_obspy_and_a_faulty_one_is_shown_beside_its_mend(empty, shared):
    case, panel = shared / "cases/byron", empty.window.record
    names = [fit.prepared.settings.station.station for fit in empty.drop(case).stations]
    for name, lines in (("CMB", 3), ("QRDG", 6)):
        empty.session.select([empty.session.result.stations[names.index(name)].prepared.index])
        empty.press("D")
        empty.choose(panel.kind, "Instrument")
        assert len(panel.responses.amplitude.listDataItems()) == lines
        assert ("As the file lists it" in panel.key.text()) == (lines == 6)
        code, drawn = panel.detail.responses[0].code, lines // 3 - 1
        amplitude, phase = (
            plot.listDataItems()[drawn]
            for plot in (panel.responses.amplitude, panel.responses.phase)
        )
        inventory = obspy.read_inventory(next(case.glob(f"stations/*{name}*")))
        listed = inventory.select(channel=code)[0][0][0].response
        low = amplitude.xData < 0.1
        wanted = listed.get_evalresp_response_for_frequencies(amplitude.xData[low], "VEL")
        assert amplitude.yData[low] == pytest.approx(np.abs(wanted), rel=0.01)
        assert phase.yData[low] == pytest.approx(np.angle(wanted, deg=True), abs=1)


def test_a_selected_trace_does_not_change_the_sections_frame(app):
    section, frames = app.window.fits.section, []
    app.choose(app.window.fits.mode, "Record section")
    for selection in ([], [6]):
        app.session.select(selection)
        app.choose(section.against, "azimuth")
        app.choose(section.against, "distance")
        frames.append(section.plot.viewRange()[1])
    assert frames[1] == pytest.approx(frames[0], abs=1)


def test_onsets_of_an_earlier_solution_are_dimmed_until_the_present_ones_come(app):
    mode, onsets = app.window.fits.mode, app.window.fits.onsets
    app.choose(mode, "First motions")
    app.choose(mode, "Rows")
    app.session.edit("Pick", lambda settings: settings.with_station(0, polarity=-1))
    app.settle()
    mode.setCurrentText("First motions")
    assert onsets.is_dimmed
    app.settle()
    assert not onsets.is_dimmed and onsets.motions[0].observed == -1


def test_a_section_that_is_painted_in_the_background_looks_the_same(app, monkeypatch):
    section = app.window.fits.section
    app.choose(app.window.fits.mode, "Record section")
    app.session.select([2])

    def looks(most_at_once):
        monkeypatch.setattr(section_traces, "_MOST_AT_ONCE", most_at_once)
        section.grab()
        app.settle()
        image = section.grab().toImage()
        return np.array(image.constBits(), int)

    earlier = looks(100)
    for change in (
        lambda: section.plot.setXRange(10, 60),
        lambda: commands.toggle_stations(app.session, [1]),
        lambda: app.session.select([5]),
    ):
        looks(0)
        change()
        app.settle()
        in_background, at_once = looks(0), looks(100)
        assert np.abs(in_background - at_once).max() <= 16 < np.abs(at_once - earlier).max()
        earlier = at_once
    assert not section.traces.background.picture.isNull()


def test_the_record_shows_no_data_for_a_component_that_it_lacks(empty, demo):
    for path in demo.glob("Data/*SYN1.*[EN].SAC"):
        path.unlink()
    panel = empty.window.record
    assert empty.drop(demo).stations[0].prepared.motion.available == (True, False, False)
    empty.session.select([0])
    empty.press("D")
    assert [bool(plot.listDataItems()) for plot in panel.spectra] == [True, False, False]
    labels = [plot.getAxis("left").labelText for plot in (*panel.traces, *panel.spectra)]
    assert ["no usable record" in label for label in labels] == [False, True, True] * 2
    empty.session.select([7])
    empty.settle()
    panel.grab()
    assert all(plot.listDataItems() for plot in panel.spectra)
    start_s, end_s = panel.detail.filtered.intact_s
    for low_s, high_s in (plot.viewRange()[0] for plot in panel.traces):
        assert (low_s, high_s) == pytest.approx((start_s, end_s), abs=0.1 * (end_s - start_s))


def test_a_picture_of_an_earlier_solution_does_not_come_back(app, monkeypatch):
    monkeypatch.setattr(section_traces, "_MOST_AT_ONCE", 10)  # which a selection exceeds
    section = app.window.fits.section
    app.choose(app.window.fits.mode, "Record section")

    def first_look(selection):
        app.session.select(selection)
        image = section.grab().toImage()
        app.settle()
        return np.array(image.constBits(), int)

    first_look([2])
    first_look([])
    commands.shift_to(app.session, range(8), 4.0)
    app.settle()
    assert np.array_equal(first_look([]), first_look([2]))
