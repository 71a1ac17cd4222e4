"""The compiled searches, against trying everything."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mtstudio.engine.estimate.fit import SCALE, found_shifts_s, weighed
from mtstudio.engine.estimate.orientation_search import best_of_shapes
from mtstudio.engine.estimate.sums import Products, Sums
from mtstudio.engine.source.tensor import as_matrix

ROWS, COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)
SHAPES = np.array([[1, 0, -1], [2, -1, -1], [3, 1, 1], [1, 0.5, -2], [-1, -1, -3]], float)


@pytest.mark.parametrize("seed", range(4))
def test_no_orientation_of_a_shape_fits_better_than_the_one_found(seed):
    random = np.random.default_rng(seed)
    g = random.normal(size=(30, 6)) * [1, 1, 0.5, 2, 0.2, 0.2]
    d = g @ random.normal(size=6) + 0.3 * random.normal(size=30)
    turns = Rotation.random(40_000, random).as_matrix()
    for shape, found in zip(SHAPES, best_of_shapes(SHAPES, g.T @ g, g.T @ d), strict=True):
        tried = ((turns * shape) @ turns.transpose(0, 2, 1))[:, ROWS, COLUMNS] @ g.T
        gained = np.maximum(tried @ d, 0) ** 2 / np.square(tried).sum(axis=1)
        assert np.square(d - g @ found).sum() <= (d @ d - gained.max()) * (1 + 1e-9)
        values = np.linalg.eigvalsh(as_matrix(found))[::-1]
        assert values == pytest.approx(shape * abs(values @ shape) / (shape @ shape), abs=1e-8)


def random_sums(random, robust, split):
    """Four windows of random traces, at two depths and 21 lags."""
    g, d = random.normal(size=(4, 3, 2, 6, 30)), random.normal(size=(4, 3, 30, 21))
    lags_s = np.tile(np.linspace(-5, 5, 21), (4, 1))
    products = Products(g @ g.swapaxes(3, 4), g @ d[:, :, None], (d**2).sum(axis=2), lags_s)
    weights, limits_s = random.uniform(0.02, 0.1, (4, 3)), np.array([0, 1.5, 2.0, 9.0])
    windows = weights, np.full(4, robust), limits_s, np.ones(4), (), ()
    return g, d, Sums(products, (5.0, 9.0), (-1.0, 0.5), *windows, robust=robust, split=split)


@pytest.mark.parametrize(("robust", "split"), [(True, True), (True, False), (False, False)])
def test_the_shifts_are_the_best_within_reach_and_the_losses_are_the_waveforms(robust, split):
    random = np.random.default_rng(0)
    g, d, sums = random_sums(random, robust, split)
    cells, tensors = np.array([[0, 1], [1, 0]]), 0.3 * random.normal(size=(2, 6))
    found = weighed(sums, cells, tensors, sums.votes)
    for trial, window in np.ndindex(2, 4):
        (depth, shift), limit_s = cells[trial], sums.limits_s[window]
        apart_s = sums.products.lags_s[window] - sums.shifts_s[shift]
        synthetics, energies = tensors[trial] @ g[window, :, depth], sums.products.dd[window]
        left = np.square(d[window] - synthetics[..., None]).sum(axis=1)
        left += np.maximum(energies[:, apart_s == 0] - energies, 0)  # which slid out of the window
        left += (
            0.15 * robust * np.outer((synthetics**2).sum(axis=1), (apart_s / (limit_s or 1)) ** 2)
        )
        left *= sums.weights[window, :, None] ** 2
        z, r, t = np.where(
            abs(apart_s) <= limit_s, np.log1p(left / SCALE) if robust else left, np.inf
        )
        best = (
            [np.argmin(z + r), np.argmin(z + r), np.argmin(t)]
            if split
            else [np.argmin(z + r + t)] * 3
        )
        assert found_shifts_s(sums, cells[trial], tensors[trial])[window] == pytest.approx(
            -apart_s[best]
        )
        assert found.costs[trial, window] == pytest.approx(z[best[0]] + r[best[1]] + t[best[2]])


def test_a_trace_with_nothing_to_align_is_not_shifted():
    """An explosion has no T."""
    _, _, sums = random_sums(np.random.default_rng(1), True, True)
    assert not found_shifts_s(sums, (0, 1), np.zeros(6)).any()
