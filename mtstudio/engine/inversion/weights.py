"""Which traces go into an inversion, and with what weights."""

import numpy as np

from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.components import Flags


def components_used(station: PreparedStation) -> Flags:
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


def snr_veto(station: PreparedStation, min_snr: float | None) -> Problem | None:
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
