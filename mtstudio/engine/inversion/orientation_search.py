"""The orientation and size that fit best, for tensors whose eigenvalues have given ratios.

The misfit has several minima, so a coarse search gives several starts for damped Newton steps.
"""

from functools import cache

import numpy as np

from mtstudio.engine.source.tensor import as_matrix, as_vector, couple, normal_and_slip

_STARTS = 6  # one from each of as many sectors of strike
_ITERATIONS = 40  # the most Newton steps from a start
_DOUBLE_COUPLE = np.array([1.0, 0.0, -1.0])  # its eigenvalues along T, N and P
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).swapaxes(1, 2)  # [axis] @ v is axis x v
# How a tensor, as a row, changes with its size and with a turn about each axis; and twice over.
_TURNS = [as_vector(w @ as_matrix(np.eye(6)) - as_matrix(np.eye(6)) @ w) for w in _CROSS]
_ONCE = np.array([np.eye(6), *_TURNS])
_TWICE = (_ONCE[:, None] @ _ONCE + _ONCE @ _ONCE[:, None]) / 2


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
    axes, scale = coarse_axes(), np.trace(gg)
    along = (axes @ gd / np.linalg.norm(gd)).T.astype(np.float32)
    powers = (axes @ (gg / scale) @ axes.swapaxes(1, 2)).reshape(-1, 9).T.astype(np.float32)
    starts = np.empty((len(eigenvalues), _STARTS), int)
    for first in range(0, len(eigenvalues), 64):
        part = eigenvalues[first : first + 64].astype(np.float32)
        pairs = (part[:, :, None] * part[:, None]).reshape(-1, 9)
        starts[first : first + 64] = _best_of_sectors(part @ along, pairs @ powers)
    units = np.einsum("pi,psie->pse", eigenvalues, axes[starts])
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
    count, tries = starts.shape[:2]
    scale = np.trace(gg, axis1=1, axis2=2)
    gg, gd = gg / scale[:, None, None], gd / scale[:, None]
    gd = np.broadcast_to(gd, (count, 6)).repeat(tries, axis=0)
    shared = len(gg) == 1
    gg = gg[0] if shared else gg.repeat(tries, axis=0)
    tensors, explained = _sized(starts.reshape(-1, 6), gg, gd)
    damping, active = np.full(len(gd), 1e-3), np.flatnonzero(explained)
    for iteration in range(_ITERATIONS):
        if not len(active):
            break
        own = gg if shared else gg[active], gd[active]
        turned = _turned(tensors[active], _step(tensors[active], *own, damping[active]))
        trial, merit = _sized(turned, *own)
        gain = merit - explained[active]
        better = gain > 0
        tensors[active[better]], explained[active[better]] = trial[better], merit[better]
        damping[active] *= np.where(better, 0.2, 8)
        moving = np.abs(gain) > 1e-9 * explained[active]
        if iteration >= 5:  # by now a start that lags far behind, and gains little, has lost
            lead = explained.reshape(count, tries).max(axis=1)[active // tries] - explained[active]
            moving &= ~better | (lead < 30 * gain) | (lead == 0)
        active = active[moving]
    best = explained.reshape(count, tries).argmax(axis=1)
    return tensors.reshape(count, tries, 6)[np.arange(count), best]


def turned_to_fit(tensors: np.ndarray, gg: np.ndarray, gd: np.ndarray) -> np.ndarray:
    """Refine one start [problem, element] for each problem."""
    return refined(tensors[:, None], gg, gd)


def _times(rows: np.ndarray, gg: np.ndarray) -> np.ndarray:
    """Return rows [problem, n, element] @ gg, as one product where all problems share gg."""
    return (rows.reshape(-1, 6) @ gg).reshape(rows.shape) if gg.ndim == 2 else rows @ gg


def _sized(tensors: np.ndarray, gg: np.ndarray, gd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the tensors at their best size, and how much of d'd they then explain."""
    along = np.maximum(np.einsum("pe,pe->p", tensors, gd), 0)
    power = np.einsum("pe,pe->p", _times(tensors[:, None], gg)[:, 0], tensors)
    size = along / np.where(power > 0, power, np.inf)
    return tensors * size[:, None], size * along


def _step(tensors: np.ndarray, gg: np.ndarray, gd: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """Return the damped Newton step of each tensor, as a rotation vector in radians."""
    jacobian = (tensors @ _ONCE.swapaxes(0, 1).reshape(6, 24)).reshape(-1, 4, 6)
    weighted = _times(jacobian, gg)
    residual = gd - weighted[:, 0]
    bending = (tensors[:, :, None] * residual[:, None]).reshape(-1, 36) @ _TWICE.reshape(16, 36).T
    curvature = weighted @ jacobian.swapaxes(1, 2) - bending.reshape(-1, 4, 4)
    curvature += (damping * curvature[:, 0, 0])[:, None, None] * np.diag([0.0, 1, 1, 1])
    return np.linalg.solve(curvature, jacobian @ residual[..., None])[:, 1:, 0]


def _turned(tensors: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Rotate tensors by Cayley's formula, which gives a true rotation for a step of any length."""
    w = (turns / 2 @ _CROSS.reshape(3, 9)).reshape(-1, 3, 3)
    rotation = np.eye(3) + 2 * (w + w @ w) / (1 + (turns**2).sum(axis=1) / 4)[:, None, None]
    return as_vector(rotation @ as_matrix(tensors) @ rotation.swapaxes(1, 2))
