import numpy as np
import pytest
from scipy import signal

from mtstudio.engine.signal.filled_gaps import without_fills
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.tilt import tilt_step
from mtstudio.engine.signal.waveform import Waveform
from tests.helpers import scipy_bandpass

BAND = Band(0.02, 0.05)


def noise(dt_s, size, seed=0, low_hz=0.05):
    """Ten minutes like the microseism, from 200 s before the origin."""
    white = np.random.default_rng(seed).normal(size=round(600 / dt_s))
    smooth = scipy_bandpass(white, dt_s, low_hz, 0.4)
    return Waveform(-200.0, dt_s, size * (smooth / smooth.std() + 0.01 * white))


FILLERS = {
    "zeros": lambda x: 0,
    "a constant value": lambda x: x[0],
    "a straight line": lambda x: np.linspace(x[0], x[-1], len(x)),
    "NaN": lambda x: np.nan,
}
FORMS = {
    "counts": lambda x: np.trunc(x + 5000),
    "demeaned counts": lambda x: (np.rint(x) - 0.37).astype("f4"),
    "metres": lambda x: (x * 1e-9).astype("f4"),
}


@pytest.mark.parametrize("filler", FILLERS)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("dt_s", "length_s"), [(0.01, 3), (0.025, 20), (1.0, 12)])
def test_a_fill_is_found_where_it_is(filler, form, dt_s, length_s):
    samples = FORMS[form](noise(dt_s, 300).samples)
    gap = slice(round(230 / dt_s), round((230 + length_s) / dt_s))
    samples[gap] = FILLERS[filler](samples[gap])
    if form == "counts":
        samples = np.trunc(samples)
    (before, after), fills = without_fills(Waveform(-200.0, dt_s, samples))
    assert {fill.filler for fill in fills} == {filler}
    assert (before.end_s, after.start_s) == pytest.approx((30, 30 + length_s), abs=0.3 + dt_s)


@pytest.mark.parametrize("count", [1, 8, 40])
@pytest.mark.parametrize("value", [-(2**31), -123456])
def test_a_few_samples_of_a_marker_value(count, value):
    samples = np.rint(noise(0.025, 3000).samples)
    samples[9000 : 9000 + count] = value
    _, (fill,) = without_fills(Waveform(-200.0, 0.025, samples))
    assert (fill.start_s, fill.end_s) == pytest.approx((25, 25 + 0.025 * count))


@pytest.mark.parametrize("filler", ["a constant value", "a straight line"])
def test_half_a_second_of_fill_in_strong_motion(filler):
    samples = np.rint(noise(0.025, 30_000).samples)
    samples[9000:9020] = np.rint(FILLERS[filler](samples[9000:9020]))
    _, (fill,) = without_fills(Waveform(-200.0, 0.025, samples))
    assert (fill.start_s, fill.end_s) == pytest.approx((25, 25.5), abs=0.06)


def test_zeros_from_the_start_into_the_waves():
    samples = np.rint(noise(0.025, 3000).samples)
    samples[:9000] = 0
    (part,), _ = without_fills(Waveform(-200.0, 0.025, samples))
    assert part.start_s == pytest.approx(25, abs=0.06)


def test_padding_at_the_ends_and_a_single_lost_sample():
    samples = np.rint(noise(0.05, 300).samples + 9000)
    samples[:400], samples[6000], samples[-2000:] = samples[400], 0, samples[-2001]
    parts, _ = without_fills(Waveform(-200.0, 0.05, samples))
    spans_s = [time_s for part in parts for time_s in (part.start_s, part.end_s)]
    assert spans_s == pytest.approx([-180, 100, 100, 300], abs=0.3)


def wavelet(times_s, size):
    return size * np.exp(-(((times_s - 60) / 12) ** 2)) * np.sin(0.4 * times_s)


@pytest.mark.parametrize(
    "make",
    [
        lambda t: np.rint(noise(0.01, 0.7).samples + wavelet(t, 4000)),
        lambda t: np.rint(noise(0.01, 6).samples),
        lambda t: np.rint(wavelet(t, 1e5)),
        lambda t: wavelet(t, 1e-5).astype("f4"),
        lambda t: scipy_bandpass(noise(0.01, 1).samples, 0.01, 0.01, 0.03).astype("f4"),
        lambda t: np.rint(np.clip(noise(0.01, 50).samples + wavelet(t, 1e6), -4e5, 4e5)),
    ],
    ids=["low gain", "quiet", "synthetic counts", "synthetic", "smooth", "clipped"],
)
def test_what_is_smooth_or_quiet_is_no_fill(make):
    assert without_fills(Waveform(-200.0, 0.01, make(noise(0.01, 1).times_s)))[1] == []


def sensor_step(times_s, onset_s, corner_s):
    """A seismometer's output for a step in acceleration, by SciPy's own integration."""
    w = 2 * np.pi / corner_s
    felt = (times_s >= onset_s).astype(float)
    pulse = signal.lsim(([1, 0], [1, 2 * 0.707 * w, w**2]), felt, times_s - times_s[0])[1]
    return pulse / pulse.max()


@pytest.mark.parametrize(
    ("corner_s", "pulse_s"), [(30, 30), (120, 120), (360, 360), (360, 120), (np.inf, np.inf)]
)
@pytest.mark.parametrize("size", [3000, -3000])
def test_a_tilt_step_under_larger_waves(corner_s, pulse_s, size):
    quiet = noise(0.2, 200)
    times_s = quiet.times_s
    step = times_s >= 55 if pulse_s == np.inf else sensor_step(times_s, 55, pulse_s)
    waves = quiet.samples + wavelet(times_s, 10_000) + 3 * times_s + 1e5
    assert tilt_step(Waveform(-200.0, 0.2, waves), corner_s, BAND, (0, 150)) is None
    found = tilt_step(Waveform(-200.0, 0.2, waves + size * step), corner_s, BAND, (0, 150))
    assert found.onset_s == pytest.approx(55, abs=4)
    assert np.abs(found.counts(times_s)).max() == pytest.approx(abs(size), rel=0.15)


def test_no_step_fits_long_period_noise_closely():
    for seed in range(100):
        white = np.random.default_rng(seed).normal(size=3000)
        swell = Waveform(-200.0, 1.0, scipy_bandpass(white, 1.0, 0.003, 0.02)[1000:1550])
        for record in (swell, swell.between(-20, 160)):
            found = tilt_step(record, 120, BAND, (0, 150))
            assert found is None or found.misfit > 0.05
