"""Which traces go into an inversion, and with what weights."""

import numpy as np

from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.components import Flags


def components_used(station: PreparedStation) -> Flags:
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


def snr_veto(station: PreparedStation, min_snr: float | None) -> str:
    known = [snr for snr in station.motion.snr if snr is not None]
    if min_snr is None or not known or max(known) >= min_snr:
        return ""
    return f"its SNR is below {min_snr:g} on all components"


def row_weight(station: PreparedStation, settings: Settings) -> np.ndarray:
    """What multiplies the rows of Z, R and T."""
    weights = station.settings.weight * np.array(station.settings.component_weights)
    if settings.reference_distance_km is None:
        return weights
    return weights * (station.library.path.distance_km / settings.reference_distance_km)
