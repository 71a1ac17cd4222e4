"""What the analyst has set by hand, which the automatic choice then leaves alone."""

from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from mtstudio.engine.settings import PNL, Settings, StationSettings

# Fields that are chosen, and so kept, together.
EVENT_ASPECTS = {
    "source": ("source", "forward", "near_surface"),
    "bands": ("further_bands", "bands_off"),
    "damping": ("damping",),
    "depths": ("depths_km",),
    "shifts": ("shifts_s",),
    "norm": ("reference_distance_km",),
    "snr": ("min_snr",),
    "polarities": ("polarities",),
    "cell": ("fixed_depth_km", "fixed_shift_s"),
}
STATION_ASPECTS = {
    "use": ("used", "components", "removed"),
    "band": ("band",),
    "window": ("samples", "dt_s", "start_s"),
    "duration": ("source_time",),
    "weight": ("weight", "component_weights", "fix_weight"),
    "shift": ("shift_s", "t_offset_s", "fix_shift"),
}


class Mark(NamedTuple):
    """A mark says that one aspect of the event, or of one station, was set by hand."""

    aspect: str
    # NET.STA.LOC, with Pnl after it for such a window; none for an aspect of the event.
    station: str = ""


ByHand = frozenset[Mark]
"""All that the analyst has set by hand."""


def changes(before: Settings, after: Settings) -> ByHand:
    """Return a mark for each aspect in which two settings differ. New stations get none."""
    marks = {
        Mark(aspect) for aspect, names in EVENT_ASPECTS.items() if _differ(before, after, names)
    }
    # Most edits move no station, and naming hundreds would take longer than all the rest.
    by_name = cache(lambda: {_name(station): station for station in before.stations})
    for index, station in enumerate(after.stations):
        if index < len(before.stations) and before.stations[index] is station:
            continue
        name = _name(station)
        in_place = index < len(before.stations) and _name(before.stations[index]) == name
        if old := before.stations[index] if in_place else by_name().get(name):
            marks |= {
                Mark(aspect, name)
                for aspect, names in STATION_ASPECTS.items()
                if _differ(old, station, names)
            }
    return frozenset(marks)


def station_marks(settings: Settings, aspect: str) -> ByHand:
    """Return the marks which say that this aspect of every station was set by hand."""
    return frozenset(Mark(aspect, _name(station)) for station in settings.stations)


def switched_off_without_reason(settings: Settings) -> ByHand:
    """Return a mark for each station with a trace that is off for no recorded reason.

    The automatic choice gives a reason for all that it leaves out, so the rest was done by hand.
    """
    return frozenset(
        Mark("use", _name(station))
        for station in settings.stations
        if any(
            usual and not on and not why
            for usual, on, why in zip(
                station.usual_components, station.switched_on, station.why_off, strict=True
            )
        )
    )


def all_switched_on(settings: Settings) -> Settings:
    """Return the settings with every station and component switched on.

    A station that the analyst removed stays removed: a fresh choice does not bring it back.
    """
    return settings.with_stations(
        range(len(settings.stations)),
        lambda station: replace(station, used=True, components=station.usual_components),
    )


def is_kept(by_hand: ByHand, aspect: str, station: StationSettings | None = None) -> bool:
    """Tell whether an aspect of this station, or of the event if none is given, was set by hand."""
    return Mark(aspect, _name(station) if station else "") in by_hand


def station_keeping(
    by_hand: ByHand, own: StationSettings, chosen: StationSettings
) -> StationSettings:
    """Return the station's `chosen` settings, but with what was set by hand taken from `own`."""
    names = [
        n for aspect, ns in STATION_ASPECTS.items() if is_kept(by_hand, aspect, own) for n in ns
    ]
    if is_kept(by_hand, "use", own):
        names.append("left_out")
    return replace(chosen, **{name: getattr(own, name) for name in names})


def event_keeping(by_hand: ByHand, own: Settings, **chosen: Any) -> Settings:
    """Return `own` with the `chosen` fields changed, except for those that were set by hand."""
    kept = [name for aspect, ns in EVENT_ASPECTS.items() if is_kept(by_hand, aspect) for name in ns]
    free = {name: value for name, value in chosen.items() if name not in kept}
    # A cell that was pinned by hand stays on the grid.
    for pin, axis in (("fixed_depth_km", "depths_km"), ("fixed_shift_s", "shifts_s")):
        if pin in kept and axis in free and (held := getattr(own, pin)) is not None:
            free[axis] = tuple(sorted({*free[axis], held}))
    return own.with_changes(**free)


def _name(station: StationSettings) -> str:
    return f"{station.station} {PNL}" if station.body_waves else str(station.station)


def _differ(before: object, after: object, names: tuple[str, ...]) -> bool:
    values = attrgetter(*names)
    return bool(values(before) != values(after))
