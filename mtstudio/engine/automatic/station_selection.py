"""Choosing stations by distance, SNR and azimuth."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.settings import Settings


@dataclass(frozen=True)
class Criteria:
    nearest_km: float = 0.0
    farthest_km: float = math.inf
    min_snr: float = 0.0  # of the best component; a station without an SNR passes
    sectors: int = 8
    per_sector: int | None = None  # the best by SNR, so that no direction outweighs the rest


def chosen(fits: Sequence[StationFit], criteria: Criteria) -> set[int]:
    """Indices among the settings' stations."""
    taken: Counter[int] = Counter()
    indices = set()
    for fit in sorted(fits, key=lambda fit: (-(fit.best_snr or 0), fit.distance_km)):
        sector = int(fit.azimuth_deg % 360 * criteria.sectors / 360)
        if (
            criteria.nearest_km <= fit.distance_km <= criteria.farthest_km
            and (fit.best_snr is None or fit.best_snr >= criteria.min_snr)
            and taken[sector] != criteria.per_sector
        ):
            taken[sector] += 1
            indices.add(fit.prepared.index)
    return indices


def with_choice(settings: Settings, fits: Sequence[StationFit], criteria: Criteria) -> Settings:
    """The chosen stations in use, and the other processed ones only predicted."""
    every = {fit.prepared.index for fit in fits}
    off = settings.with_stations(every, lambda station: replace(station, used=False))
    return off.with_stations(chosen(fits, criteria), lambda station: replace(station, used=True))
