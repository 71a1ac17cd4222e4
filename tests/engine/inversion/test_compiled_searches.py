"""The compiled searches, against trying everything."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mtstudio.engine.automatic.lag_search import find_lags
from mtstudio.engine.inversion.orientation_search import best_of_shapes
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


def test_the_lags_are_the_best_within_reach_and_z_and_r_share_theirs():
    random, cost = np.random.default_rng(0), 0.3
    lags_s, limits_s = np.linspace(-5, 5, 21), np.array([1.5, 2.0, 4.0, 9.0])
    gd = random.normal(size=(2, 4, 3, 21, 6)).astype(np.float32)
    dd, tensors = random.uniform(20, 30, (4, 3, 21)), random.normal(size=(2, 5, 6))
    origins_s, (weights, powers) = random.uniform(-2, 2, (2, 5)), random.random((2, 2, 5, 4, 3))
    lags, residuals = np.empty(powers.shape, np.int64), np.empty(powers.shape)
    find_lags(gd, dd, lags_s, limits_s, tensors, origins_s, weights, powers, cost, lags, residuals)

    for depth, trial, station in np.ndindex(2, 5, 4):
        own = depth, trial, station
        cross = gd[depth, station] @ tensors[depth, trial]
        reach = ((lags_s - origins_s[depth, trial]) / limits_s[station]) ** 2
        gain = 2 * cross - cost * powers[own][:, None] * reach
        z, r, t = np.where(reach <= 1, weights[own][:, None] * gain, -np.inf)
        best = [np.argmax(z + r), np.argmax(z + r), np.argmax(t)]
        assert lags[own].tolist() == best
        assert residuals[own] == pytest.approx((dd[station] - gain)[range(3), best] + powers[own])


def test_rounding_does_not_choose_between_two_lags_that_are_as_near():
    """An explosion has no T to align, and the search goes on from the lag that it is given."""
    lags_s, origins_s = 0.2 * np.arange(-30, 31), np.array([[-3.5, -2.5, -0.7, 0.3, 1.5, 3.5]])
    gd, dd = np.zeros((1, 1, 3, 61, 6), np.float32), np.ones((1, 3, 61))
    each, tensors = np.ones((1, 6, 1, 3)), np.ones((1, 6, 6))
    lags = np.empty(each.shape, np.int64)
    find_lags(gd, dd, lags_s, np.ones(1), tensors, origins_s, each, each, 0.0, lags, each.copy())
    assert lags_s[lags[0, :, 0, 2]] == pytest.approx(origins_s[0] - 0.1)
