"""From a robust fit to ordinary switches, weights and shifts that give the same solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtstudio.engine.automatic.robust_fit import SCALE, RobustFit
from mtstudio.engine.automatic.trace_sums import TraceSums
from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.settings import LeftOut, StationSettings

_OUTLYING_RESIDUAL = 4.0  # a residual this many times the median stands out
_UNEXPLAINED = 0.8  # a trace is unexplained if its residual is over this share of its own energy,
_CONTRADICTED = 3.0  # and contradicted if it is over this many times that energy


def adopted(
    stations: Sequence[PreparedStation], sums: TraceSums, fit: RobustFit, origin_shift_s: float
) -> list[StationSettings]:
    """Return each station's switches, weights and shifts as a robust fit found them.

    Least squares then gives nearly the fit's solution. `stations` are all that were screened, and
    `origin_shift_s` is the grid's nearest to the fit's.
    """
    screening, members = sums.screening, sums.members
    reasons = np.array(screening.reasons, object)
    reasons[members] = np.where(
        _outliers(sums, fit), np.array(LeftOut.MISFIT, object), reasons[members]
    )
    weights = screening.weights.copy()
    # A trace that is off keeps the balanced weight, for the analyst who switches it on.
    on = screening.heard & ~reasons.astype(bool)
    weights[members] *= np.where(on[members], fit.weights, 1.0)
    largest = np.where(on.any(axis=1), (weights * on).max(axis=1), weights.max(axis=1))
    usual = np.median(largest[on.any(axis=1)])
    shifts_s = np.zeros(weights.shape)
    limits_s = sums.limits_s[:, None]
    shifts_s[members] = np.clip(
        fit.shifts_s + origin_shift_s - fit.origin_shift_s, -limits_s, limits_s
    )
    return [
        _with_shifts(
            replace(
                _with_reasons(station.settings, tuple(reasons[i]), station.motion.available),
                weight=_rounded(largest[i] / usual, 3),
                component_weights=tuple(_rounded(min(w / largest[i], 1), 2) for w in weights[i]),
            ),
            shifts_s[i] if on[i].any() else np.zeros(3),
            on[i],
        )
        for i, station in enumerate(stations)
    ]


def _outliers(sums: TraceSums, fit: RobustFit) -> np.ndarray:
    """Tell which traces the solution does not explain, and misses by more than most."""
    usual = max(float(np.median(fit.residuals[sums.heard])), SCALE)
    unexplained = fit.residuals > _UNEXPLAINED * fit.energies
    contradicted = fit.residuals > _CONTRADICTED * fit.energies
    return (unexplained & (fit.residuals > _OUTLYING_RESIDUAL * usual)) | (
        contradicted & (fit.residuals > usual)
    )


def _with_reasons(
    station: StationSettings, reasons: tuple[LeftOut | None, ...], available: tuple[bool, ...]
) -> StationSettings:
    usual = station.usual_components
    on = tuple(wanted and not why for wanted, why in zip(usual, reasons, strict=True))
    if any(np.logical_and(on, available)):
        return replace(station, used=True, components=on, left_out=reasons)
    first = next(filter(None, reasons), None)
    every = tuple(reason or first for reason in reasons)
    return replace(station, used=first is None, components=usual, left_out=every)


def _with_shifts(station: StationSettings, shifts_s: np.ndarray, on: np.ndarray) -> StationSettings:
    """Set the shift of Z and R, and that of T. A group that is off follows the one that is on."""
    z_r_s = shifts_s[0] if on[:2].any() else shifts_s[2]
    t_s = shifts_s[2] if on[2] else z_r_s
    # Towards zero, so that rounding never oversteps a limit.
    z_r_s, t_s = (np.trunc(round(1000 * shift_s, 3)) / 1000 + 0.0 for shift_s in (z_r_s, t_s))
    return replace(station, shift_s=float(z_r_s), t_offset_s=round(float(t_s - z_r_s), 3) + 0.0)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
