"""An edit, how much it changes, and what still holds after it."""

import operator
from collections.abc import Collection
from typing import NamedTuple

from mtstudio.engine.errors import require
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.result import Records, Result


class Edit(NamedTuple):
    label: str  # for Undo
    analysis: Analysis
    shortfall: str = ""  # what was asked for but could not be done, and why


def changed_stations(before: Settings, after: Settings) -> int:
    added = abs(len(after.stations) - len(before.stations))
    return added + sum(map(operator.is_not, before.stations, after.stations))


def needs_new_greens(before: Settings, after: Settings) -> bool:
    """For all stations, as far as that can be told at a glance."""
    shared = operator.attrgetter("origin.epicentre", "depths_km", "models")
    return bool(shared(before) != shared(after))


def still_selected(selection: Collection[int], before: Settings, after: Settings) -> set[int]:
    """Lines may come and go at the end, as Pnl windows do. Any other change of them clears it."""
    pairs = zip(before.stations, after.stations, strict=False)
    if all(old is new or old.station == new.station for old, new in pairs):
        return {index for index in selection if index < len(after.stations)}
    return set()


def choice_in(settings: Settings, fit: StationFit) -> StationSettings | None:
    """What later settings say of a fit's station, unless it has since lost its place."""
    index, stations = fit.prepared.index, settings.stations
    same = index < len(stations) and stations[index].station == fit.prepared.settings.station
    return stations[index] if same else None


def fits_for(settings: Settings, shown: Result | Records) -> list[StationFit]:
    """What is shown may be for earlier settings. Its last lines may have gone, but none moved."""
    fits = [fit for fit in shown.stations if fit.prepared.index < len(settings.stations)]
    in_place = all(choice_in(settings, fit) for fit in fits)
    require(in_place, "the par file's stations had just changed; try again")
    return fits
