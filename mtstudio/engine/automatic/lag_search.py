"""The robust fit's inner loop, compiled: each station's best lags for each trial tensor."""

import numpy as np
from numba import njit

from mtstudio.engine.greens.compiled_cache import cached
from mtstudio.engine.greens.lanes import inlined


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
    count = len(lags_s)
    rows, cross, reach = np.empty((3, 6, count)), np.empty((3, count)), np.empty(count)
    for depth, station in np.ndindex(lags.shape[0], lags.shape[2]):
        for c in range(3):
            for lag in range(count):
                for element in range(6):  # by element, so that the lags can fill a vector
                    rows[c, element, lag] = gd[depth, station, c, lag, element]
        for trial in range(lags.shape[1]):
            origin_s, per_limit = origins_s[depth, trial], 1 / limits_s[station]
            for lag in range(count):
                # Rounded, so that the two lags beside an origin halfway between them tie exactly.
                reach[lag] = (np.float32(lags_s[lag] - origin_s) * per_limit) ** 2
            _correlate(rows, tensors[depth, trial], cross)
            own = depth, trial, station
            z, r, t = weights[own][0], weights[own][1], weights[own][2]
            # Z and R shift together, and T apart.
            price = shift_cost * (z * powers[own][0] + r * powers[own][1])
            in_plane = _best_lag(cross, reach, z, r, 0.0, price)
            transverse = _best_lag(cross, reach, 0.0, 0.0, t, shift_cost * t * powers[own][2])
            for c in range(3):
                best, at = transverse if c == 2 else in_plane, (depth, trial, station, c)
                lags[at] = best
                left = dd[station, c, best] - 2 * cross[c, best]
                residuals[at] = left + powers[at] * (1 + shift_cost * reach[best])


@inlined
def _correlate(rows: np.ndarray, m: np.ndarray, cross: np.ndarray) -> None:
    xx, yy, zz, xy, xz, yz = m[0], m[1], m[2], m[3], m[4], m[5]
    for c in range(3):
        for lag in range(rows.shape[2]):
            diagonal = xx * rows[c, 0, lag] + yy * rows[c, 1, lag] + zz * rows[c, 2, lag]
            cross[c, lag] = (
                diagonal + xy * rows[c, 3, lag] + xz * rows[c, 4, lag] + yz * rows[c, 5, lag]
            )


@inlined
def _best_lag(
    cross: np.ndarray, reach: np.ndarray, z: float, r: float, t: float, price: float
) -> int:
    """Among lags that are all alike, as for a missing component, the first nearest one wins."""
    best, best_merit = 0, -1e300
    for lag in range(len(reach)):
        if reach[lag] <= 1.0001:
            merit = 2 * (z * cross[0, lag] + r * cross[1, lag] + t * cross[2, lag])
            merit -= (price + 1e-9) * reach[lag]
            if merit > best_merit:
                best, best_merit = lag, merit
    return best


def prepare_lag_search() -> None:
    """Load the loop, which the first run after installation has to compile."""
    one, each = np.ones(1), np.ones((1, 1, 1, 3))
    gd, dd, tensors = np.ones((1, 1, 3, 1, 6), np.float32), np.ones((1, 3, 1)), np.ones((1, 1, 6))
    find_lags(
        gd, dd, one, one, tensors, one[None], each, each, 0.0, each.astype(np.int64), each.copy()
    )
