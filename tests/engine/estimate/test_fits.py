"""A station's figures, which are computed with few calls, against their plain definitions."""

from dataclasses import replace

import numpy as np
import pytest

from mtstudio.engine.estimate.first_motions import first_motions, polarities_of


@pytest.fixture(scope="module")
def result(synthetic):
    solver, settings = synthetic
    return solver.solve(settings.with_station(0, shift_s=1.3, t_offset_s=-2.1))


def test_powers_and_peaks(result):
    for fit in result.stations:
        traces = np.array([fit.data, fit.synthetics, fit.data - fit.synthetics])
        assert np.array(fit.powers) == pytest.approx((traces**2).sum(axis=-1).T, rel=1e-12, abs=0)
        assert fit.peaks == np.abs(traces[:2]).max(axis=-1).tolist()


def test_lags_are_those_of_a_fine_search(result):
    fit = result.stations[0]
    lags_s = np.arange(-fit.lag_limit_s, fit.lag_limit_s, 0.01)
    data = np.stack([fit.data_at(fit.times_s - lag_s) for lag_s in lags_s], axis=1)
    own = fit.synthetics[:, None]
    ds, dd, ss = ((a * b).sum(axis=-1) for a, b in ((data, own), (data, data), (own, own)))
    curves, found = ds / np.sqrt(dd * ss), fit.component_lags
    assert [lag.seconds for lag in found] == pytest.approx(lags_s[curves.argmax(axis=1)], abs=0.03)
    assert [lag.correlation for lag in found] == pytest.approx(curves.max(axis=1), abs=2e-3)
    assert found[0].seconds < -0.5 < 0.3 < found[2].seconds


def test_a_trace_without_a_synthetic_has_no_lag(result):
    fit = result.stations[0]
    silent = replace(fit, synthetics=fit.synthetics * [[1], [0], [1]])
    assert [lag is None for lag in silent.component_lags] == [False, True, False]


def test_the_rays_of_all_depths_are_those_of_each(result):
    stations = [
        replace(fit.prepared, settings=replace(fit.prepared.settings, polarity=(-1) ** i))
        for i, fit in enumerate(result.stations)
    ]
    depths_km = (*result.settings.depths_km, 500.0)  # of which the libraries know no ray
    each = [[m.pattern(km) * m.observed for m in first_motions(stations)] for km in depths_km]
    rays = polarities_of(stations, depths_km).rays
    assert rays == pytest.approx(np.array(each), abs=1e-14) and not rays[-1].any()
