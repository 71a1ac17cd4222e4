"""The short cuts to a spectrum and back, against the plain transform and against sines."""

import numpy as np
import pytest

from mtstudio.engine.signal.waveform import Spectrum, Waveform, spectrum
from tests.helpers import misfit


@pytest.mark.parametrize(
    ("count", "dt_s", "top_hz"),
    [(60_001, 0.01, 0.3), (40_960, 0.005, 0.1), (9_999, 0.025, 0.2), (700, 1.0, 2.0)],
)
def test_the_spectrum_of_a_finely_sampled_record_is_that_of_the_whole_transform(
    count, dt_s, top_hz
):
    samples = np.random.default_rng(0).normal(size=count)  # white: any aliasing would show
    got = spectrum(Waveform(-7.0, dt_s, samples), top_hz, 100.0)
    lead, size = round((-7.0 - got.start_s) / dt_s), round(got.period_s / dt_s)
    want = np.fft.rfft(np.pad(samples, (lead, 0)), size, norm="forward")
    assert misfit(got.values, want[1 : len(got.values) + 1]) < 1e-9


@pytest.mark.parametrize("count", [1, 50, 257, 500])
def test_a_filtered_series_is_summed_at_the_times_asked_for(count):
    random = np.random.default_rng(1)
    values, transfer = (random.normal(size=(*n, 2)) @ [1, 1j] for n in ((2, 3, 40), (40,)))
    series, times_s = Spectrum(-20.0, 400.0, values), 3.3 + 0.7 * np.arange(count)
    waves = np.exp(2j * np.pi * np.outer(np.arange(1, 41) / 400, times_s + 20))
    nodes, at_nodes = series.filtered_at(transfer, 3.3, 0.7, count)
    got = nodes.samples_of(at_nodes)
    assert np.vecdot(nodes.weighted(at_nodes), at_nodes) == pytest.approx(np.vecdot(got, got))
    assert misfit(got, 2 * ((values * transfer) @ waves).real) < 2e-6
    assert misfit(got, series.filtered(transfer).at(times_s)) < 2e-3


def test_a_series_does_not_repeat_beyond_its_period():
    _, got = Spectrum(0.0, 100.0, np.ones(8, complex)).filtered_at(np.ones(8), -10.5, 1.0, 130)
    assert not got[:11].any() and got[15:105].all() and not got[111:].any()
