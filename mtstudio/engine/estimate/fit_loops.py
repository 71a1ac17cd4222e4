"""The fit's inner loop, compiled: each window's shifts and weights for each trial tensor."""

import numpy as np
from numba import njit

from mtstudio.engine.greens.compiled_cache import cached
from mtstudio.engine.greens.lanes import inlined


@cached
@njit(nogil=True, fastmath={"contract", "reassoc", "nsz"}, error_model="numpy")
def weigh(
    products: tuple[np.ndarray, ...],
    windows: tuple[np.ndarray, ...],
    trials: tuple[np.ndarray, ...],
    shift_cost: float,
    split: bool,
    found: tuple[np.ndarray, ...],
    totals: tuple[np.ndarray, ...],
) -> None:
    """Fill `found` [trial, window, ...] and add to `totals` [trial, ...]; `fit.weighed` names them.

    G'G comes as rows of 36, like the `pairs` of each tensor's elements.
    A shift at its limit costs the share `shift_cost` of the synthetic's energy. A soft window's
    costs still want their log(1 + x).
    """
    gg, gd, dd, lags_s = products
    squares, soft, limits_s, spans = windows
    depths, shifts, origins_s, tensors, pairs, counts = trials
    lags, says, costs, nulls = found
    total_gg, total_gd, total_dd = totals
    left, reaches = np.zeros((3, lags_s.shape[1])), np.empty(lags_s.shape[1])
    pair_count = np.uint64(pairs.shape[1])  # as a constant it would be unrolled, not vectorised
    # Window by window, so that its products stay in the processor's cache. No array is sliced in
    # here: counting a slice's references would take longer than the sums.
    for w in range(len(squares)):
        if not (squares[w, 0] or squares[w, 1] or squares[w, 2]):
            continue
        for trial in range(len(depths)):
            z, shift = np.uint64(depths[trial]), shifts[trial]
            xx, yy, zz = tensors[trial, 0], tensors[trial, 1], tensors[trial, 2]
            xy, xz, yz = tensors[trial, 3], tensors[trial, 4], tensors[trial, 5]
            # Unsigned indices need no check for being negative, and so the loops are vectorised.
            first, end = np.uint64(spans[w, shift, 0]), np.uint64(spans[w, shift, 2] + 1)
            middle, per_limit = spans[w, shift, 1], 1 / limits_s[w] if limits_s[w] else 0.0
            for lag in range(first, end):
                reaches[lag] = ((lags_s[w, lag] - origins_s[trial]) * per_limit) ** 2
            for c in range(3):
                power, square, unshifted = 0.0, squares[w, c], dd[w, c, middle]
                for i in range(pair_count):
                    power += pairs[trial, i] * gg[w, c, z, i]
                for lag in range(first, end):
                    cross = xx * gd[w, c, z, 0, lag] + yy * gd[w, c, z, 1, lag]
                    cross += zz * gd[w, c, z, 2, lag] + xy * gd[w, c, z, 3, lag]
                    cross += xz * gd[w, c, z, 4, lag] + yz * gd[w, c, z, 5, lag]
                    # Waves that a shift slides out of the window stay unexplained.
                    energy = max(dd[w, c, lag], unshifted) * (1 + 1e-9 * reaches[lag])
                    residual = energy - 2 * cross + power * (1 + shift_cost * reaches[lag])
                    left[c, lag] = square * max(residual, 0.0)
            in_plane, across, least, least_across = middle, middle, 1e300, 1e300
            for lag in range(first, end):
                loss = _joined(left[0, lag], left[1, lag], soft[w])
                loss = loss if split else _joined(loss, left[2, lag], soft[w])
                in_plane, least = (np.int64(lag), loss) if loss < least else (in_plane, least)
                if left[2, lag] < least_across:
                    across, least_across = np.int64(lag), left[2, lag]
            # A group with no say is not shifted.
            in_plane = in_plane if squares[w, 0] or squares[w, 1] or not split else middle
            across = in_plane if not split else across if squares[w, 2] else middle
            cost = null = 0.0
            for c in range(3):
                best = lags[trial, w, c] = across if c == 2 else in_plane
                cost = _joined(cost, left[c, best], soft[w])
                null = _joined(null, squares[w, c] * dd[w, c, middle], soft[w])
                say = says[trial, w, c] = 1 / (1 + soft[w] * left[c, best])
                weight = counts[trial, w] * squares[w, c] * say
                for i in range(pair_count):
                    total_gg[trial, i] += weight * gg[w, c, z, i]
                for i in range(6):
                    total_gd[trial, i] += weight * gd[w, c, z, i, best]
                total_dd[trial] += weight * dd[w, c, best]
            costs[trial, w], nulls[trial, w] = cost, null


@inlined
def _joined(a: float, b: float, soft: float) -> float:
    """Two residuals as one with their summed loss: log(1 + a) + log(1 + b), or else a + b."""
    return a + b + soft * a * b
