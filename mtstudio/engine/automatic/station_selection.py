"""Choosing stations by distance, SNR and azimuth."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.settings import Settings


@dataclass(frozen=True)
class Criteria:
    """The criteria say which stations to use, by distance, SNR and azimuth."""

    nearest_km: float = 0.0
    farthest_km: float = math.inf
    min_snr: float = 0.0  # of the best component; a station without an SNR passes
    sectors: int = 8  # equal ones of azimuth, the first starting at north
    per_sector: int | None = None  # the best by SNR, so that no direction outweighs the rest


def chosen(fits: Sequence[StationFit], criteria: Criteria) -> set[int]:
    """Return the indices, among the settings' stations, of those that meet the criteria.

    A sector takes those of highest SNR first, and of equals the nearest.
    """
    taken: Counter[int] = Counter()
    indices = set()
    for fit in sorted(fits, key=lambda fit: (-(fit.best_snr or 0), fit.distance_km)):
        sector = int(fit.azimuth_deg % 360 * criteria.sectors / 360)
        sector_full = criteria.per_sector is not None and taken[sector] == criteria.per_sector
        if (
            criteria.nearest_km <= fit.distance_km <= criteria.farthest_km
            and (fit.best_snr is None or fit.best_snr >= criteria.min_snr)
            and not sector_full
        ):
            taken[sector] += 1
            indices.add(fit.prepared.index)
    return indices


def with_choice(settings: Settings, fits: Sequence[StationFit], criteria: Criteria) -> Settings:
    """Return the settings with the chosen stations in use, and the rest of `fits` predicted."""
    every = {fit.prepared.index for fit in fits}
    off = settings.with_stations(every, lambda station: replace(station, used=False))
    return off.with_stations(chosen(fits, criteria), lambda station: replace(station, used=True))
