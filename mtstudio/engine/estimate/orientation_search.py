"""The orientation and size that fit best, for tensors whose eigenvalues have given ratios.

The misfit has several minima, so a coarse search gives several starts for damped Newton steps.
The compiled loops are imported on first use, as numba takes a good part of a second to load.
"""

from functools import cache

import numpy as np

from mtstudio.engine.source.tensor import couple, normal_and_slip

_STARTS = 6  # one from each of as many sectors of strike
_DOUBLE_COUPLE = np.array([1.0, 0.0, -1.0])  # its eigenvalues along T, N and P


@cache
def coarse_axes() -> np.ndarray:
    """Return the dyads tt, nn and pp [orientation, 3, element] of a coarse grid of principal axes.

    Strike and dip go in steps of 12 degrees, and rake of 20. Orientations are in order of strike.
    """
    angles = np.meshgrid(
        np.arange(0, 360, 12), np.arange(6, 90, 12), np.arange(-180, 180, 20), indexing="ij"
    )
    normal, slip = (v.reshape(-1, 3) for v in normal_and_slip(*angles))
    axes = np.stack([normal + slip, 2**0.5 * np.cross(normal, slip), normal - slip], axis=1)
    return couple(axes, axes) / 4


def coarse_double_couples() -> np.ndarray:
    """Return a double couple of unit moment [orientation, element] for each of `coarse_axes`."""
    return _DOUBLE_COUPLE @ coarse_axes()


def best_double_couples(gg: np.ndarray, gd: np.ndarray) -> np.ndarray:
    """Return the double couple [problem, element] that fits best in each of many problems.

    `gg` is G'G [problem, element, element] and `gd` is G'd [problem, element].
    """
    units = coarse_double_couples()
    pairs = (units[:, :, None] * units[:, None]).reshape(-1, 36)
    starts = np.empty((len(gd), _STARTS), int)
    for first in range(0, len(gd), 64):
        part = slice(first, first + 64)
        starts[part] = _best_of_sectors(gd[part] @ units.T, gg[part].reshape(-1, 36) @ pairs.T)
    return refined(units[starts], gg, gd)


def best_of_shapes(eigenvalues: np.ndarray, gg: np.ndarray, gd: np.ndarray) -> np.ndarray:
    """Return the best tensor [shape, element] for each shape, a set of eigenvalues [shape, 3].

    Only its orientation and size are free. `gg` and `gd` are G'G and G'd of one problem. The tensor
    is zero where only a negative size would fit.
    """
    from mtstudio.engine.estimate.orientation_loops import pick_starts

    axes = coarse_axes()
    by_axis = axes.transpose(1, 0, 2)
    along, weighted = by_axis @ (gd / np.linalg.norm(gd)), by_axis @ (gg / np.trace(gg))
    pairs = (0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)
    powers = np.array([np.einsum("oe,oe->o", weighted[i], by_axis[j]) for i, j in pairs])
    powers[3:] *= 2
    single = (np.ascontiguousarray(x, np.float32) for x in (eigenvalues, along, powers))
    starts = np.empty((len(eigenvalues), _STARTS), np.int64)
    pick_starts(*single, 1e-9 * powers.max() * np.square(eigenvalues).max(initial=0), starts)
    units = (eigenvalues[:, None, None] @ axes[starts])[:, :, 0]
    return refined(units, gg[None], gd[None])


def _best_of_sectors(along: np.ndarray, powers: np.ndarray) -> np.ndarray:
    merit = (along * np.abs(along) / np.maximum(powers, 1e-9 * powers.max())).reshape(
        len(along), _STARTS, -1
    )
    return merit.argmax(axis=-1) + merit.shape[-1] * np.arange(_STARTS)


def refined(starts: np.ndarray, gg: np.ndarray, gd: np.ndarray) -> np.ndarray:
    """Turn and scale starts [problem, start, element] to fit; return the best [problem, element].

    The ratios of their eigenvalues are kept. `gg` and `gd` are as in `best_double_couples`, or hold
    one problem that all share.
    """
    from mtstudio.engine.estimate.orientation_loops import refine

    scale, best = np.trace(gg, axis1=1, axis2=2), np.empty((len(starts), 6))
    sums = gg / scale[:, None, None], gd / scale[:, None]
    refine(*(np.array(x, float, order="C") for x in (starts, *sums)), best)
    return best


def turned_to_fit(tensors: np.ndarray, gg: np.ndarray, gd: np.ndarray) -> np.ndarray:
    """Refine one start [problem, element] for each problem."""
    return refined(tensors[:, None], gg, gd)


def prepare_search() -> None:
    """Load the compiled loops, which the first run after installation has to compile."""
    best_of_shapes(_DOUBLE_COUPLE[None], np.eye(6), np.ones(6))
