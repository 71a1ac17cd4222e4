"""Stability and convergence of the f-k code, its progress and its cancelling."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from mtstudio.engine.earth.flattening import flattened
from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.errors import Cancelled, InputError
from mtstudio.engine.greens import fk, lanes, wavenumbers
from mtstudio.engine.greens.fk import FkPass, fk_passes, fk_traces
from mtstudio.engine.greens.library import Receiver
from mtstudio.engine.greens.rays import farthest_p_km, first_p_arrivals
from mtstudio.io.builtin_models import builtin_model
from tests.helpers import misfit

WUS = builtin_model("wus")
ROUGH = VelocityModel(
    "rough",
    tuple(
        Layer(0.3, 1.8 * vs, 200, vs, 100, 2.5)
        for vs in np.linspace(2, 4.5, 300) + np.random.default_rng(0).normal(0, 0.25, 300)
    ),
)
AT_100_KM = Receiver(100, 0, 0.25, 512)


def worst_error(got, want):
    """Relative to each trace's peak, or to a hundredth of its depth's largest."""
    peaks = np.abs(want).max(axis=-1)
    peaks = np.maximum(peaks, 0.01 * peaks.max(axis=-1, keepdims=True))
    return (np.abs(got - want).max(axis=-1) / peaks).max()


@pytest.mark.parametrize(
    ("model", "depths_km", "receivers", "fmax_hz"),
    [
        (
            builtin_model("iasp91"),
            [0.1, 35, 700],
            [Receiver(1, 0, 1, 512), Receiver(2000, 100, 1, 1024)],
            0.1,
        ),
        (ROUGH, [0.1, 3, 50], [Receiver(200, 0, 0.2, 1024)], 0.4),
        (WUS, [0.1, 4], [Receiver(0, 0, 0.1, 512), Receiver(3, -5, 0.1, 256)], 2.0),
        (WUS, [0.1, 10], [Receiver(1, 0, 1, 4096)], 0.02),
        (WUS, [1, 10], [Receiver(500, 0, 0.1, 1024)], 0.4),
        (WUS, [1, 10], [Receiver(2000, 255, 0.2, 150)], 1.0),
        (builtin_model("cus"), [0.4, 530], [Receiver(8, 0, 0.52, 256)], 0.58),
    ],
    ids=[
        "extremes",
        "300 layers",
        "epicentre",
        "nearly static",
        "body waves only",
        "far Pn",
        "overhead",
    ],
)
def test_finer_sampling_changes_nothing(monkeypatch, model, depths_km, receivers, fmax_hz):
    got = fk_traces(model, depths_km, receivers, fmax_hz)
    monkeypatch.setattr(
        fk,
        "quadrature",
        lambda step, pole, *rest: wavenumbers.quadrature(step / 2, 1.5 * pole, *rest),
    )
    monkeypatch.setattr(wavenumbers, "_FADE_RADIANS", 12.0)
    monkeypatch.setattr(fk, "_WRAP_AROUND", 1e-5)
    longer = [replace(receiver, samples=3 * receiver.samples) for receiver in receivers]
    for mine, fine in zip(got, fk_traces(model, depths_km, longer, fmax_hz), strict=True):
        assert worst_error(mine, fine[..., : mine.shape[-1]]) < 3e-3


def test_a_source_on_an_interface_belongs_to_the_layer_above():
    ((above, on, below),) = fk_traces(WUS, [3.999, 4, 4.001], [AT_100_KM], 0.4)
    assert worst_error(on, above) < 0.005
    assert worst_error(on, below) > 0.3


def test_hundreds_of_nearly_equal_layers_act_as_one():
    top = WUS.layers[0]
    slices = [replace(top, thickness_km=0.01, qs=top.qs + i * 1e-6) for i in range(400)]
    sliced = VelocityModel("sliced", (*slices, *WUS.layers[1:]))
    (got,), (want,) = (fk_traces(m, [0.1, 2.5, 20], [AT_100_KM], 0.4) for m in (sliced, WUS))
    assert worst_error(got, want) < 1e-4


def test_stations_depths_and_threads_do_not_affect_each_other():
    crowd = [Receiver(15, 0, 0.1, 300), AT_100_KM, Receiver(600, 30, 0.4, 900)]
    together = fk_traces(WUS, [20, 1, 7, 1], crowd, 0.4, threads=3)[1]
    (alone,) = fk_traces(WUS, [7], [AT_100_KM], 0.4, threads=1)
    assert worst_error(together[2], alone[0]) < 1e-3
    assert np.array_equal(together[1], together[3])


def test_many_passes_with_a_thread_each_give_what_each_gives_alone():
    models = [WUS, builtin_model("cus")] * 3
    passes = [
        FkPass(model, [3, 11], [Receiver(40 + 30 * n, 0, 0.5, 256)], 0.2)
        for n, model in enumerate(models)
    ]
    seen = []
    together = fk_passes(passes, lambda stage, fraction: seen.append(fraction), threads=2)
    assert seen == sorted(seen) and seen[-1] == 1
    for asked, (traces,) in zip(passes, together, strict=True):
        assert np.array_equal(traces, fk_traces(*asked, threads=2)[0])


def test_the_sums_for_one_receiver_equal_those_for_several():
    (alone,) = fk_traces(WUS, [1, 7], [AT_100_KM], 0.4)
    assert worst_error(fk_traces(WUS, [1, 7], [AT_100_KM] * 2, 0.4)[1], alone) < 1e-6


def test_the_roll_off_lies_between_three_quarters_of_fmax_and_fmax():
    receiver = Receiver(60, -150, 0.25, 2048)
    cut, whole = (
        np.abs(np.fft.rfft(np.diff(fk_traces(WUS, [8], [receiver], fmax)[0][0, 8]), 2048))
        for fmax in (0.4, 1.5)
    )
    f = np.fft.rfftfreq(2048, 0.25)
    gain = np.interp([0.2, 0.3, 0.35, 0.4], f, cut / whole)
    assert gain == pytest.approx([1, 1, 0.5, 0], abs=0.01)


def test_progress_rises_to_one():
    seen = []
    fk_traces(WUS, [5], [AT_100_KM], 0.4, lambda stage, fraction: seen.append(fraction))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)


@pytest.mark.parametrize("passes", [1, 6])
def test_cancelling_stops_the_work_and_its_threads(passes):
    seen, threads = [], threading.active_count()

    def cancel(stage, fraction):
        seen.append(fraction)
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        fk_passes([FkPass(ROUGH, [1, 30], [Receiver(900, 0, 0.1, 4096)], 4.0)] * passes, cancel, 2)
    assert seen[-1] < 0.5
    assert threading.active_count() == threads


def test_a_hopeless_job_is_refused():
    with pytest.raises(InputError, match="would take hours"):
        fk_traces(WUS, [1], [Receiver(2000, 0, 1, 4096)], 100)


@njit
def _lane_functions(z):
    return lanes.exponential(z), lanes.square_root(z)


@settings(deadline=None)
@given(st.floats(-70, -1e-6), st.floats(1e-6, 3000))
def test_lane_arithmetic_equals_numpys(x, y):
    got = _lane_functions(complex(x, y))
    assert got == pytest.approx((np.exp(complex(x, y)), np.sqrt(complex(x, y))), rel=1e-11, abs=0)


def test_direct_p_wave():
    (arrival,) = first_p_arrivals(WUS, (3.0,), 4.0)
    assert arrival.time_s == pytest.approx(5 / 4.52)
    assert arrival.takeoff_deg == pytest.approx(180 - math.degrees(math.atan2(4, 3)))
    assert arrival.ray_parameter_s_km == pytest.approx(0.8 / 4.52)
    assert arrival.bottom_km == 3


def test_head_wave_along_the_moho():
    (arrival,) = first_p_arrivals(WUS, (6.0,), 300.0)
    delay_s = 4 * math.sqrt(4.52**-2 - 7.73**-2) + 54 * math.sqrt(6.21**-2 - 7.73**-2)
    assert arrival.time_s == pytest.approx(300 / 7.73 + delay_s)
    assert arrival.takeoff_deg == pytest.approx(math.degrees(math.asin(6.21 / 7.73)))
    assert arrival.bottom_km == 32


@pytest.mark.parametrize("model", [WUS, ROUGH, flattened(builtin_model("ak135"))])
def test_no_first_arrival_lies_beyond_the_farthest_p_wave(model):
    for distance_km in (0.0, 30.0, 300.0, 3000.0):
        arrivals = first_p_arrivals(model, (0.5, 8.0, 45.0), distance_km)
        times_s = np.array([arrival.time_s for arrival in arrivals])
        assert (farthest_p_km(model, 45.0, times_s) >= distance_km - 1e-6).all()


def test_speeds_may_be_whole_numbers():
    whole, real = (
        VelocityModel("", (Layer(30, kind(6), 500, 3, 250, 3), Layer(0, kind(8), 500, 4, 250, 3)))
        for kind in (int, float)
    )
    got, want = (fk_traces(model, [5], [AT_100_KM], 0.1)[0] for model in (whole, real))
    assert np.array_equal(got, want)
    assert first_p_arrivals(whole, (5,), 300) == first_p_arrivals(real, (5,), 300)


def test_the_farthest_p_wave_is_the_head_wave():
    (arrival,) = first_p_arrivals(WUS, (6.0,), 300.0)
    assert farthest_p_km(WUS, 6.0, np.array([arrival.time_s])) == pytest.approx([300.0])


def test_p_time_is_continuous_across_interfaces_and_at_the_surface():
    for depth_km in (0.0, 4.0, 32.0, 52.0):
        on, below = first_p_arrivals(WUS, (depth_km, depth_km + 1e-3), 90.0)
        assert on.time_s == pytest.approx(below.time_s, abs=1e-3)


@pytest.mark.parametrize("every", [5, 20, 200])
def test_fine_sampling_passes_through_the_coarse_samples(every):
    receivers = [Receiver(40, 0, 1 / n, 100 * n) for n in (1, every)]
    coarse, fine = fk_traces(builtin_model("wus"), [3.0], receivers, 0.4)
    assert misfit(fine[..., ::every], coarse, axis=-1).max() < 1e-6
