"""The pure double couple that fits best, for every cell of the grid at once."""

import numpy as np

from mtstudio.engine.normal_equations import NormalEquations
from mtstudio.engine.tensor import couple, normal_and_slip

_STARTS = 6
_ITERATIONS = 40


def best_double_couples(equations: NormalEquations) -> np.ndarray:
    """Tensors [depth, shift, element]: a coarse search, then damped Gauss-Newton rotations.

    The misfit has several minima in orientation, so each cell is refined from several starts.
    """
    scale = np.trace(equations.gg, axis1=1, axis2=2)[:, None, None]
    gg, gd = equations.gg / scale, equations.gd / scale
    normal, slip = _starts(gg, gd)
    gg, gd = gg[:, None, None], gd[:, :, None]
    moment, explained = _fit(couple(normal, slip), gg, gd)
    damping = np.full(moment.shape, 1e-3)
    for _ in range(_ITERATIONS):
        turn = _turn(normal, slip, moment, gg, gd, damping)
        new_normal = _unit(normal + np.cross(turn, normal))
        new_slip = slip + np.cross(turn, slip)
        new_slip = _unit(new_slip - new_normal * (new_slip * new_normal).sum(-1, keepdims=True))
        new_moment, new_explained = _fit(couple(new_normal, new_slip), gg, gd)
        gain = new_explained - explained
        better = gain > 0
        normal[better], slip[better] = new_normal[better], new_slip[better]
        moment[better], explained[better] = new_moment[better], new_explained[better]
        damping = np.clip(np.where(better, damping / 5, damping * 8), 1e-9, None)
        if (np.abs(gain) <= 1e-9 * explained).all():
            break
    tensors = moment[..., None] * couple(normal, slip)
    best = explained.argmax(axis=-1)[..., None, None]
    return np.take_along_axis(tensors, best, axis=2)[:, :, 0]


def _starts(gg: np.ndarray, gd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best coarse orientation in each sector of strike, as vectors [depth, shift, start, 3].

    Half the rakes suffice because the moment may come out negative.
    """
    angles = np.meshgrid(
        np.arange(0, 360, 10), np.arange(10, 91, 10), np.arange(-90, 90, 15), indexing="ij"
    )
    normal, slip = (v.reshape(_STARTS, -1, 3) for v in normal_and_slip(*angles))
    tensors = couple(normal, slip).reshape(-1, 6)
    best = np.empty((*gd.shape[:2], _STARTS), int)
    for depth in range(len(gg)):
        explained = (gd[depth] @ tensors.T) ** 2 / ((tensors @ gg[depth]) * tensors).sum(axis=1)
        best[depth] = explained.reshape(gd.shape[1], _STARTS, -1).argmax(axis=-1)
    return normal[np.arange(_STARTS), best], slip[np.arange(_STARTS), best]


def _fit(unit: np.ndarray, gg: np.ndarray, gd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best moment for each orientation, and how much of d'd it explains."""
    projection = (unit * gd).sum(axis=-1)
    moment = projection / ((gg @ unit[..., None])[..., 0] * unit).sum(axis=-1)
    return moment, moment * projection


def _turn(
    normal: np.ndarray,
    slip: np.ndarray,
    moment: np.ndarray,
    gg: np.ndarray,
    gd: np.ndarray,
    damping: np.ndarray,
) -> np.ndarray:
    """The rotation vector of one Levenberg-Marquardt step."""
    unit = couple(normal, slip)
    turned = [
        couple(np.cross(axis, normal), slip) + couple(normal, np.cross(axis, slip))
        for axis in np.eye(3)
    ]
    jacobian = np.stack([unit, *turned], axis=-2)
    weighted = jacobian @ gg
    curvature = weighted @ jacobian.swapaxes(-1, -2)
    slope = jacobian @ gd[..., None] - moment[..., None, None] * curvature[..., :1]
    curvature = curvature + damping[..., None, None] * np.diag([0.0, 1.0, 1.0, 1.0])
    step = np.linalg.solve(curvature, slope)[..., 1:, 0]
    return step / np.where(moment == 0, 1.0, moment)[..., None]


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
