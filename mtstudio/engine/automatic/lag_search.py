"""The robust fit's inner loop, compiled: each station's best lags for each trial tensor."""

import numpy as np
from numba import njit

from mtstudio.engine.greens.compiled_cache import cached

_GROUPS = (0, 2), (2, 3)  # Z and R shift together, and T apart


@cached
@njit(nogil=True, error_model="numpy")
def find_lags(
    gd: np.ndarray,
    dd: np.ndarray,
    lags_s: np.ndarray,
    limits_s: np.ndarray,
    tensors: np.ndarray,
    origins_s: np.ndarray,
    weights: np.ndarray,
    powers: np.ndarray,
    shift_cost: float,
    lags: np.ndarray,
    residuals: np.ndarray,
) -> None:
    """Fill `lags` and `residuals` [depth, trial, station, component], as `Trials` has them.

    The first four arrays are those of `TraceSums`. `powers` are the synthetics' energies, of which
    a shift at its limit costs the share `shift_cost`. The best lag is that of highest correlation
    less that cost: the least misfit would slide waves out of view.
    """
    for depth in range(lags.shape[0]):
        for station in range(lags.shape[2]):
            rows = gd[depth, station]
            for trial in range(lags.shape[1]):
                m, origin_s = tensors[depth, trial], origins_s[depth, trial]
                weight, power = weights[depth, trial, station], powers[depth, trial, station]
                for first, end in _GROUPS:
                    price, best, best_merit = 1e-9, 0, -np.inf  # among equals, the nearest wins
                    for c in range(first, end):
                        price += weight[c] * shift_cost * power[c]
                    for lag in range(len(lags_s)):
                        reach = ((lags_s[lag] - origin_s) / limits_s[station]) ** 2
                        if reach <= 1.0001:
                            merit = -price * reach
                            for c in range(first, end):
                                merit += 2 * weight[c] * _cross(rows, c, lag, m)
                            if merit > best_merit:
                                best, best_merit = lag, merit
                    reach = ((lags_s[best] - origin_s) / limits_s[station]) ** 2
                    for c in range(first, end):
                        left = dd[station, c, best] - 2 * _cross(rows, c, best, m) + power[c]
                        lags[depth, trial, station, c] = best
                        residuals[depth, trial, station, c] = left + shift_cost * power[c] * reach


@njit(inline="always")
def _cross(rows: np.ndarray, c: int, lag: int, m: np.ndarray) -> float:
    diagonal = rows[c, lag, 0] * m[0] + rows[c, lag, 1] * m[1] + rows[c, lag, 2] * m[2]
    return float(
        diagonal + (rows[c, lag, 3] * m[3] + rows[c, lag, 4] * m[4] + rows[c, lag, 5] * m[5])
    )


def prepare_lag_search() -> None:
    """Load the loop, which the first run after installation has to compile."""
    one, each = np.ones(1), np.ones((1, 1, 1, 3))
    gd, dd, tensors = np.ones((1, 1, 3, 1, 6), np.float32), np.ones((1, 3, 1)), np.ones((1, 1, 6))
    find_lags(
        gd, dd, one, one, tensors, one[None], each, each, 0.0, each.astype(np.int64), each.copy()
    )
