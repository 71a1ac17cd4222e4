"""Data and Green's function processing against SciPy's filters and ObsPy's corrections."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.signal.rotate import rotate2zne, rotate_ne_rt
from scipy.signal import lsim

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.errors import InputError
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM
from mtstudio.engine.greens.synthetics import Windowing, mixing_matrix, window_greens
from mtstudio.engine.signal.continuity import join_segments
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.signal.ground_motion import ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Channel, Orientation, Recording
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.io.glib import read_library
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver
from tests.helpers import misfit, scipy_bandpass

DT_S = 0.05
TIMES_S = np.arange(-300, 500, DT_S)
WINDOW = (TIMES_S >= 0) & (TIMES_S < 120)
SENSOR = PolesZeros((-0.15 + 0.15j, -0.15 - 0.15j, -3 + 0j, -5 + 0j), (0j, 0j, 0j), 1.5e10)
PROCESSING = Processing(RayPath(150, 50, 232), Band(0.03, 0.1), Motion.DISPLACEMENT, (0, 120), 60)
ZRT_CM = 1e-4 * np.array(
    [
        np.exp(-(((TIMES_S - t) / 12) ** 2)) * np.sin(w * TIMES_S)
        for t, w in ((50, 0.4), (60, 0.3), (45, 0.5))
    ]
)
UPRIGHT = [(0, -90), (0, 0), (90, 0)]


def record(directions=UPRIGHT, zrt_cm=ZRT_CM):
    """Counts by integrating the sensor's equation in time, with an offset and a drift."""
    back = np.radians(232)
    z, r, t = zrt_cm / 100
    north, east = -r * np.cos(back) + t * np.sin(back), -r * np.sin(back) - t * np.cos(back)
    channels = []
    for i, (azimuth_deg, dip_deg) in enumerate(directions):
        azimuth, dip = np.radians([azimuth_deg, dip_deg])
        metres = -z * np.sin(dip) + np.cos(dip) * (north * np.cos(azimuth) + east * np.sin(azimuth))
        system = (SENSOR.zeros, SENSOR.poles, SENSOR.constant)
        counts = lsim(system, metres, TIMES_S - TIMES_S[0])[1] + 5000 + 3 * TIMES_S
        pieces = (Waveform(TIMES_S[0], DT_S, counts),)
        channels.append(Channel(f"BH{i + 1}", Orientation(azimuth_deg, dip_deg), SENSOR, pieces))
    return Recording(None, tuple(channels))


def with_pieces(recording, index, change):
    channels = list(recording.channels)
    channels[index] = replace(channels[index], pieces=change(channels[index].pieces[0]))
    return replace(recording, channels=tuple(channels))


@pytest.fixture(scope="module")
def upright():
    return record()


@pytest.mark.parametrize(
    "directions",
    [
        UPRIGHT,
        [(0, 90), (203, 0), (113, 0)],
        [(30, -35.26), (150, -35.26), (270, -35.26)],
        [(0, -90), (10, 0), (85, 0)],
    ],
    ids=["ZNE", "upside down and left-handed", "Galperin", "not square"],
)
def test_any_sensor_gives_the_ground_motion_back(directions):
    got = ground_motion(record(directions), PROCESSING).zrt.at(TIMES_S[WINDOW])
    assert misfit(got, scipy_bandpass(ZRT_CM, DT_S, 0.03, 0.1)[:, WINDOW], axis=1).max() < 2e-3


@pytest.mark.parametrize(("poles", "passes"), [(2, 1), (4, 1), (2, 2), (4, 2)])
def test_velocity_through_each_kind_of_filter(upright, poles, passes):
    processing = replace(PROCESSING, band=Band(0.03, 0.1, poles, passes), motion=Motion.VELOCITY)
    got = ground_motion(upright, processing).zrt.at(TIMES_S[WINDOW])
    want = scipy_bandpass(np.gradient(ZRT_CM, DT_S, axis=1), DT_S, 0.03, 0.1, poles, passes)
    assert misfit(got, want[:, WINDOW]) < 2e-3


def test_channels_may_differ_in_start_and_rate(upright):
    slow = with_pieces(
        upright, 1, lambda p: (Waveform(p.times_s[333], 4 * DT_S, p.samples[333::4]),)
    )
    got, want = (ground_motion(r, PROCESSING).zrt.at(TIMES_S[WINDOW]) for r in (slow, upright))
    assert misfit(got, want) < 1e-3


def test_snr_is_the_ratio_of_swings_in_the_passband():
    hum = 1e-5 * np.sin(2 * np.pi * PROCESSING.band.centre_hz * TIMES_S)
    burst = 20 * hum * np.exp(-(((TIMES_S - 60) / 25) ** 4))
    motion = ground_motion(record(zrt_cm=np.array([hum + burst, hum, hum + burst / 4])), PROCESSING)
    assert motion.snr == pytest.approx((21, 1, 6), rel=0.1)


def test_no_snr_without_a_record_of_the_noise(upright):
    late = with_pieces(upright, 0, lambda p: (p.between(10, 400),))
    assert ground_motion(late, PROCESSING).snr == (None, None, None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: (p.between(-300, 50), p.between(55, 500)), "BH2 has a gap"),
        (lambda p: (p.between(-300, 80),), "BH2 runs from -300 to 80 s and does not cover"),
        (lambda p: (replace(p, samples=0 * p.samples),), "BH2 is flat"),
        (lambda p: (Waveform(p.start_s, 5.0, p.samples[::100]),), "BH2 is sampled at 0.2 Hz"),
    ],
)
def test_a_bad_horizontal_leaves_the_vertical(upright, change, cause):
    motion = ground_motion(with_pieces(upright, 1, change), PROCESSING)
    assert motion.available == (True, False, False)
    assert cause in motion.problems[0].text


def test_parallel_channels_are_refused():
    with pytest.raises(InputError, match="cannot point as stated"):
        ground_motion(record([(0, -90), (90, 0), (90, 0)]), PROCESSING)


def test_segments_join_where_they_agree():
    whole = Waveform(0.0, 0.5, np.arange(100.0))
    parts = [
        whole.between(30, 49.5),
        whole.between(0, 20),
        whole.between(15, 29.5),
        whole.between(2, 4),
    ]
    (joined,) = join_segments(parts)
    assert np.array_equal(joined.samples, whole.samples)
    assert len(join_segments([whole, replace(whole, samples=-whole.samples)])) == 2


def test_byron_against_obspy(shared):
    folder = shared / "cases/byron"
    event = open_event(folder)
    result = Solver(event.files).solve(replace(event.settings, depths_km=(10.0,), shifts_s=(0.0,)))
    # Both are turned from north and list their FIR halves centre first, which is mended here.
    for fit in (fit for fit in result.stations if fit.id in ("BK.QRDG.00", "BK.RUSS.00")):
        inventory = obspy.read_inventory(folder / "stations" / f"{fit.id[:-3]}.xml")
        for stage in (s for channel in inventory[0][0] for s in channel.response.response_stages):
            half = getattr(stage, "symmetry", "") == "ODD" and stage.coefficients
            if half and abs(half[0]) > 100 * abs(half[-1]):
                stage.coefficients = half[::-1]
        stream = obspy.read(folder / "waveforms" / f"{fit.id}*").detrend("linear")
        stream.taper(0.07).trim(
            stream[0].stats.starttime - 300, stream[0].stats.endtime + 300, pad=True, fill_value=0
        )
        stream.remove_response(inventory, "DISP", None, (0.004, 0.008, 0.2, 0.3))
        arguments = [
            x
            for t in stream
            for x in (t.data, *map(inventory.get_orientation(t.id).get, ("azimuth", "dip")))
        ]
        z, north, east = rotate2zne(*arguments)
        zrt = np.array([z, *rotate_ne_rt(north, east, fit.prepared.library.path.back_azimuth_deg)])
        filtered = scipy_bandpass(100 * zrt, 0.025, 0.02, 0.05)
        times_s = (
            stream[0].times(reftime=obspy.UTCDateTime(event.settings.origin.time)) + fit.shift_s
        )
        assert misfit(fit.data, [np.interp(fit.times_s, times_s, x) for x in filtered]) < 0.02


@pytest.fixture(scope="module")
def toolkit_library(shared):
    return read_library(shared / "greens/toolkit/KN.CHM..wus.glib")


def windowing(library, **changes):
    plain = Windowing(
        (6.0,), Band(0.033, 0.1), Motion.DISPLACEMENT, SourceTime(), library.start_s, 0.07, 2048
    )
    return replace(plain, **changes)


def test_greens_functions_get_the_filter_and_the_trapezoid(toolkit_library):
    got = window_greens(
        toolkit_library, windowing(toolkit_library, source_time=SourceTime(2.1, 1.4))
    )
    trapezoid = np.interp(0.07 * np.arange(81), [0, 2.1, 3.5, 5.6], [0, 1, 1, 0])
    filtered = scipy_bandpass(toolkit_library.traces[1], 0.07, 0.033, 0.1)
    want = np.array([np.convolve(x, trapezoid / trapezoid.sum())[:2048] for x in filtered])
    assert misfit(got.traces[0, :, 81:], want[:, 81:], axis=1).max() < 3e-3


def test_greens_functions_as_velocity(toolkit_library):
    moved, speed = (
        window_greens(toolkit_library, windowing(toolkit_library, motion=m)).traces for m in Motion
    )
    assert misfit(speed, np.gradient(moved, 0.07, axis=-1)) < 2e-3


def test_the_mixing_matrix_is_the_toolkits(shared, toolkit_library):
    ours = mixing_matrix(toolkit_library.path.azimuth_deg) @ toolkit_library.traces[1]
    for c, component in enumerate("zrt"):
        for e, element in enumerate(("xx", "yy", "zz", "xy", "xz", "yz")):
            path = shared / f"greens/toolkit/CHM/KN.CHM..wus.glib.{component}{element}.grn"
            if component + element != "tzz":
                want = np.fromfile(path, "<f4", offset=632)
                assert misfit(ours[c, e] * BASE_MOMENT_DYNE_CM, want) < 1e-5, path.name
