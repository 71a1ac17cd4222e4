"""An edit, and how much it changes."""

import operator
from collections.abc import Collection
from typing import NamedTuple

from mtstudio.engine.settings import Settings
from mtstudio.workspace.analysis import Analysis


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
