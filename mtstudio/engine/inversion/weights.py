"""Which traces go into an inversion, and with what weights."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.inversion.quality import amplitude_problem, is_wild
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.components import Flags


class Use(NamedTuple):
    """Which of a station's Z, R and T are fitted. With none, it is only predicted."""

    components: Flags
    veto: Problem | None  # why the data themselves keep it from being used, if they do


def station_uses(
    stations: Sequence[PreparedStation], min_snr: float | None, odd: Mapping[int, float]
) -> list[Use]:
    """Leave out the stations that are switched off, too noisy, or wildly out of scale.

    `odd` is from `amplitude_factors`. Raises `UnderdeterminedError` if no station remains.
    """
    uses, any_noisy = [], False
    for position, station in enumerate(stations):
        veto = _snr_veto(station, min_snr)
        any_noisy = any_noisy or veto is not None
        if position in odd and is_wild(odd[position]):
            veto = amplitude_problem(odd[position])
        uses.append(Use((False, False, False) if veto else _components_used(station), veto))
    if not any(any(use.components) for use in uses):
        remedy = "lower the SNR threshold" if any_noisy else "switch a station on"
        raise UnderdeterminedError(
            f"the problem is under-determined: no station is in use; {remedy}"
        )
    return uses


def _components_used(station: PreparedStation) -> Flags:
    """Which of Z, R and T are switched on, were recorded, and have a weight and a gain."""
    choice = station.settings
    return tuple(
        on and available and choice.weight * weight > 0 and gain != 0
        for on, available, weight, gain in zip(
            choice.switched_on,
            station.motion.available,
            choice.component_weights,
            choice.component_gains,
            strict=True,
        )
    )


def _snr_veto(station: PreparedStation, min_snr: float | None) -> Problem | None:
    """Why a station is only predicted, if all its components are below the SNR threshold."""
    known = [snr for snr in station.motion.snr if snr is not None]
    if min_snr is None or not known or max(known) >= min_snr:
        return None
    return warning(Code.LOW_SNR, f"its SNR is below {min_snr:g} on all components")


def row_weight(station: PreparedStation, settings: Settings) -> np.ndarray:
    """The factors by which the data and the Green's functions of Z, R and T are multiplied."""
    weights = station.settings.weight * np.array(station.settings.component_weights)
    if settings.reference_distance_km is None:
        return weights
    return weights * (station.library.path.distance_km / settings.reference_distance_km)
