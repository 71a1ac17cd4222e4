"""The tensors that each source type allows, and the one among them of least squares."""

from typing import NamedTuple

import numpy as np

from mtstudio.engine.estimate.orientation_search import best_double_couples, turned_to_fit
from mtstudio.engine.settings import SourceType

# Orthonormal as tensors, so that the condition number does not depend on the axes.
_ORTHONORMAL = np.array(
    [
        np.array([1, 1, 1, 0, 0, 0]) / np.sqrt(3),
        np.array([1, -1, 0, 0, 0, 0]) / np.sqrt(2),
        np.array([1, 1, -2, 0, 0, 0]) / np.sqrt(6),
        *np.eye(6)[3:] / np.sqrt(2),
    ]
)
# The tensors [term, element] that each source is a sum of. Double couples are among the deviatoric.
BASES = {
    SourceType.FULL: _ORTHONORMAL,
    SourceType.DEVIATORIC: _ORTHONORMAL[1:],
    SourceType.DC: _ORTHONORMAL[1:],
    SourceType.ISOTROPIC: _ORTHONORMAL[:1],
}
# A combination of elements that radiates this much less than another is lost in any noise.
_LEAST_AMPLITUDE_RATIO = 1e-4
_CLVD_DAMPING = 2.0  # the damping of the vertical CLVD at the surface, over that of Mxz and Myz


class NormalEquations(NamedTuple):
    """These are G'G, G'd and d'd, weighted and summed over the traces in use."""

    gg: np.ndarray  # [..., element, element]
    gd: np.ndarray  # [..., element]
    dd: np.ndarray  # [...]

    def at(self, index: object) -> "NormalEquations":
        """Return those that an index into the leading axes picks."""
        return NormalEquations(*(values[index] for values in self))  # type: ignore[call-overload]

    def unexplained(self, tensors: np.ndarray) -> np.ndarray:
        """Return |d - G m|^2 / |d|^2 for tensors [..., element]. VR is 100 times 1 less this."""
        along = 2 * self.gd - (tensors[..., None, :] @ self.gg)[..., 0, :]
        return 1 - np.vecdot(along, tensors) / self.dd


def least_squares(
    source: SourceType, near: np.ndarray | None, gg: np.ndarray, gd: np.ndarray
) -> np.ndarray:
    """Return the source's tensors [problem, element] that fit best.

    A double couple is sought from those `near`, if there are any.
    """
    if source is SourceType.DC:
        return best_double_couples(gg, gd) if near is None else turned_to_fit(near, gg, gd)
    return (gd[:, None] @ constrained_inverse(gg, source))[:, 0]


def damped(gg: np.ndarray, damping: float, source: SourceType) -> np.ndarray:
    """Return G'G [..., element, element] with a penalty on what a shallow source hardly radiates.

    Near the free surface Mxz and Myz radiate next to nothing, and so take up noise. Their diagonal
    elements are raised by `damping` times the mean of the other four. At depth they radiate as the
    others do, and the same penalty hardly touches them. A horizontal crack is as silent, which lets
    a full tensor grow without bound along it; there a penalty on the vertical CLVD leaves the
    isotropic part to explain what both could.
    """
    if not damping:
        return gg
    others = np.einsum("...ee->...", gg[..., :4, :4])[..., None, None] / 4
    penalty = others * np.diag([0.0, 0, 0, 0, 1, 1])
    if source is SourceType.FULL:
        dip_slip = np.einsum("...ee->...", gg[..., 4:, 4:])[..., None, None] / 2
        shallowness = np.maximum(others - 4 * dip_slip, 0)
        penalty = penalty + _CLVD_DAMPING * shallowness * np.outer(*_ORTHONORMAL[[2, 2]])
    return gg + damping * penalty


def constrained_inverse(gg: np.ndarray, source: SourceType) -> np.ndarray:
    """Invert G'G [..., element, element] among the tensors that the source allows.

    The result times G'd is the tensor of least squares. A double couple counts as deviatoric here.
    """
    basis = BASES[source]
    # A trace or two cannot fix every element; the rest then stay near zero.
    ridge = (1e-14 * np.einsum("...ee->...", gg)[..., None, None] + 1e-200) * np.eye(len(basis))
    return basis.T @ np.linalg.inv(basis @ gg @ basis.T + ridge) @ basis


def condition_numbers(gg: np.ndarray, source: SourceType) -> tuple[np.ndarray, np.ndarray]:
    """Return the condition number and the rank of G at each depth, from G'G [depth, 6, 6].

    Both are taken over the source's terms. The rank says how many of those the traces constrain,
    and the condition number is infinite where that is not all of them.
    """
    basis = BASES[source]
    powers = np.linalg.eigvalsh(basis @ gg @ basis.T)
    strongest = np.linalg.eigvalsh(_ORTHONORMAL @ gg @ _ORTHONORMAL.T)[:, -1:]
    ranks = (powers > _LEAST_AMPLITUDE_RATIO**2 * strongest).sum(axis=1)
    solvable, conditions = ranks == len(basis), np.full(len(gg), np.inf)
    conditions[solvable] = np.sqrt(powers[solvable, -1] / powers[solvable, 0])
    return conditions, ranks
