"""Choosing stations by distance, SNR and azimuth."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mtstudio.engine.estimate.quality import amplitude_factors
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.estimate.weights import station_uses
from mtstudio.engine.settings import Settings, StationSettings


@dataclass(frozen=True)
class Criteria:
    """The criteria say which stations to use, by distance, SNR and azimuth."""

    nearest_km: float = 0.0
    farthest_km: float = math.inf
    min_snr: float = 0.0  # of the best component; a station without an SNR passes
    sectors: int = 8  # equal ones of azimuth, the first starting at north
    per_sector: int | None = None  # the best by SNR, so that no direction outweighs the rest
    with_left_out: bool = False  # take stations that the automatic choice left out as well


@dataclass(frozen=True, eq=False)
class Selection:
    """A selection is new settings, with the stations that an inversion of them will use."""

    settings: Settings
    used: tuple[StationFit, ...]
    unusable: tuple[StationFit, ...]  # they meet the criteria; each has its veto, if any


def select(settings: Settings, fits: Sequence[StationFit], criteria: Criteria) -> Selection:
    """Switch on the stations that meet the criteria, and the rest of `fits` off.

    A station that the inversion would not use, as for a wild amplitude, gives its place to another.
    """
    unusable: dict[int, StationFit] = {}
    main = set(settings.main_lines)
    while True:
        left = [fit for fit in fits if fit.prepared.index not in unusable]
        indices = _meeting((fit for fit in left if fit.prepared.index in main), criteria)
        # A Pnl window that is on stays on with its station, and takes no place in a sector.
        ids = {settings.stations[index].station for index in indices}
        indices |= {
            fit.prepared.index
            for fit in left
            if fit.prepared.index not in main and fit.used and fit.prepared.settings.station in ids
        }
        trial = settings.with_stations(
            {fit.prepared.index for fit in fits} - indices, lambda s: replace(s, used=False)
        ).with_stations(indices, StationSettings.switched)
        stations = [replace(f.prepared, settings=trial.stations[f.prepared.index]) for f in fits]
        uses = station_uses(stations, trial, amplitude_factors(stations))
        taken = [
            replace(fit, row_weights=use.components, used=any(use.components), veto=use.veto)
            for fit, use in zip(fits, uses, strict=True)
            if fit.prepared.index in indices
        ]
        if all(fit.used for fit in taken):
            return Selection(trial, tuple(taken), tuple(unusable.values()))
        unusable |= {fit.prepared.index: fit for fit in taken if not fit.used}


def is_left_out(station: StationSettings) -> bool:
    """Tell whether the automatic choice has switched the whole station off."""
    return not any(station.switched_on) and any(station.why_off)


def _meeting(fits: Iterable[StationFit], criteria: Criteria) -> set[int]:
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
            and (criteria.with_left_out or not is_left_out(fit.prepared.settings))
            and not sector_full
        ):
            taken[sector] += 1
            indices.add(fit.prepared.index)
    return indices
