"""The edits that several panels, the menus and the keys all offer."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from datetime import timedelta
from functools import partial

from mtstudio.engine.automatic.body_waves import with_pnl_windows
from mtstudio.engine.errors import InputError
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.filters import Band
from mtstudio.io.text import corners_hz
from mtstudio.ui.edits import Edit, fits_for
from mtstudio.ui.session import Session
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.result import Records, Result

Change = Callable[[StationSettings], StationSettings]


def toggle_stations(session: Session, indices: Collection[int]) -> None:
    """Switch the stations on, or off if all of them are on. A removed station comes back."""
    stations = _stations(session, indices)
    use_stations(session, indices, not all(any(s.switched_on) for s in stations))


def use_stations(session: Session, indices: Collection[int], on: bool) -> None:
    session.edit_stations("Switch on" if on else "Switch off", indices, lambda s: s.switched(on))


def toggle_component(session: Session, indices: Collection[int], component: int) -> None:
    """Switch a component on at these stations, or off if it is on at all of them.

    At a station that is off, switching one component on brings in that component alone.
    """
    on = not all(s.used and s.components[component] for s in _stations(session, indices))

    def switched(station: StationSettings) -> StationSettings:
        others = station.components if station.used or not on else (False,) * 3
        flags = tuple(on if c == component else was for c, was in enumerate(others))
        if not any(flags):
            return replace(station, used=False, components=station.usual_components)
        return replace(station, used=station.used or on, components=flags)

    session.edit_stations(f"Switch {COMPONENTS[component]}", indices, switched)


def nudge(session: Session, indices: Collection[int], by_s: float) -> None:
    def shifted(station: StationSettings) -> StationSettings:
        return replace(station, shift_s=round(station.shift_s + by_s, 3) + 0.0)

    session.edit_stations(
        "Shift", indices, fixing_shift(session, shifted), ("nudge", frozenset(indices))
    )


def shift_to(
    session: Session, indices: Collection[int], shift_s: float, gesture: Hashable | None = None
) -> None:
    shifted = fixing_shift(session, lambda s: replace(s, shift_s=shift_s + 0.0))
    session.edit_stations("Shift", indices, shifted, gesture)


def fixing_shift(session: Session, change: Change) -> Change:
    """In a robust solution, a change starts from the shifts in view, and then fixes them."""
    if not (session.settings and session.settings.robust):
        return change
    found = {fit.prepared.settings.label: fit.prepared.settings for fit in session.shown_fits}

    def fixed(station: StationSettings) -> StationSettings:
        start = station if station.has_fixed_shift else found.get(station.label, station)
        held = replace(station, shift_s=start.shift_s, t_offset_s=start.t_offset_s, fix_shift=True)
        return change(held)

    return fixed


def fix_or_free(
    session: Session, indices: Collection[int], what: str, change: Change | None
) -> None:
    """Fix the stations' "shift" or "weight" in a robust solution; or, without a change, free it."""
    if change is None:
        freed = {
            "shift": StationSettings.with_shift_freed,
            "weight": StationSettings.with_weight_freed,
        }
        session.edit_stations(f"Free {what}", indices, freed[what])
    elif what == "shift":
        session.edit_stations("Set shift", indices, fixing_shift(session, change))
    else:
        session.edit_stations("Set weight", indices, lambda s: replace(change(s), fix_weight=True))


def set_window(session: Session, index: int, start_s: float | None, length_s: float) -> None:
    """Give a station's window this length, and this start unless that is None."""

    def changed(station: StationSettings) -> StationSettings:
        moved = station if start_s is None else replace(station, start_s=start_s)
        return moved.with_length(length_s)

    session.edit_stations("Set window", [index], changed)


def reset_shifts(session: Session, indices: Collection[int]) -> None:
    zero = fixing_shift(session, lambda s: replace(s, shift_s=0.0, t_offset_s=0.0))
    session.edit_stations("Shift", indices, zero)


def remove_stations(session: Session, indices: Collection[int]) -> None:
    removed = not all(station.removed for station in _stations(session, indices))
    label = "Remove" if removed else "Take back"
    session.edit_stations(label, indices, lambda station: replace(station, removed=removed))


def with_typed_band(station: StationSettings, text: str, periods: bool) -> StationSettings:
    low_hz, high_hz = corners_hz(text, periods)
    try:
        return station.with_corners(low_hz, high_hz)
    except InputError as error:
        if low_hz < 1 or text[-1].isalpha():
            raise
        meant = f"{text} Hz" if periods else f"{text} s"  # the likely slip is the unit
        raise InputError(f"{error}; did you mean {meant}?") from None


def set_band(session: Session, band: Band) -> None:
    corners = band.low_hz, band.high_hz
    session.edit("Set band", lambda now: now.with_band(lambda s: s.with_corners(*corners)))


def use_band(session: Session, number: int, on: bool) -> None:
    def switched(settings: Settings) -> Settings:
        off = {*settings.bands_off} - {number} if on else {*settings.bands_off, number}
        return replace(settings, bands_off=tuple(sorted(off)))

    session.edit("Switch band on" if on else "Switch band off", switched)


def toggle_robust(session: Session) -> None:
    if settings := session.settings:
        session.set(
            "Least squares" if settings.robust else "Robust fit", robust=not settings.robust
        )


def toggle_pnl(session: Session) -> None:
    """Give the selected stations, or all in use, a Pnl window; or remove it, if all have one."""
    if session.shown is not None:
        session.work_out(partial(_pnl_edit, session.shown, session.selection))


def _pnl_edit(shown: Result | Records, selection: Collection[int], analysis: Analysis) -> Edit:
    settings = analysis.settings
    fits = fits_for(settings, shown)
    distances_km = {fit.prepared.index: fit.distance_km for fit in fits}
    wanted = selection or [fit.prepared.index for fit in fits if fit.used]
    indices = [index for index in wanted if index < len(settings.stations)]
    added, refusals = with_pnl_windows(settings, distances_km, indices)
    ids = {settings.stations[index].station for index in indices}
    lines = {i for i, s in enumerate(settings.stations) if s.body_waves and s.station in ids}
    if lines and added == settings:
        removed = settings.with_stations(lines, lambda station: replace(station, removed=True))
        return Edit("Remove Pnl windows", analysis.with_settings(removed))
    more = f"; {len(refusals) - 1} more have none" if len(refusals) > 1 else ""
    shortfall = refusals[0] + more if refusals else ""
    return Edit("Add Pnl windows", analysis.with_settings(added), shortfall)


def toggle_polarities(session: Session) -> None:
    if settings := session.settings:
        label = "Leave out first motions" if settings.polarities else "Use first motions"
        session.set(label, polarities=not settings.polarities)


def every_station(session: Session) -> range:
    return range(len(session.settings.stations) if session.settings else 0)


def pin(session: Session, depth_km: float | None, shift_s: float | None) -> None:
    label = "Unpin" if depth_km is None and shift_s is None else "Pin"
    session.set(label, fixed_depth_km=depth_km, fixed_shift_s=shift_s)


def step_cell(session: Session, depths: int, shifts: int) -> None:
    """Pin the cell this many steps from the one under review."""
    settings, result = session.settings, session.result
    if settings is None or result is None:
        return

    def stepped(values: tuple[float, ...], pinned: float | None, shown: float, by: int) -> float:
        start = shown if pinned is None else pinned
        at = min(range(len(values)), key=lambda i: abs(values[i] - start))
        return values[min(max(at + by, 0), len(values) - 1)]

    pin(
        session,
        stepped(settings.depths_km, settings.fixed_depth_km, result.best.depth_km, depths),
        stepped(settings.shifts_s, settings.fixed_shift_s, result.best.origin_shift_s, shifts),
    )


def adopt_origin_time(session: Session) -> None:
    """Count times from the cell under review, so that it has no shift."""
    if not session.current or session.result is None:
        return
    shift_s = session.result.best.origin_shift_s

    def adopted(settings: Settings) -> Settings:
        time = settings.origin.time + timedelta(seconds=shift_s)
        shifts_s = settings.shifts_s
        if 0 not in shifts_s:
            shifts_s = tuple(round(value - shift_s, 9) + 0.0 for value in shifts_s)
        pinned = None if settings.fixed_shift_s is None else 0.0
        moved = settings.adopting(time, settings.origin.epicentre)
        return replace(moved, shifts_s=shifts_s, fixed_shift_s=pinned)

    session.edit("Adopt origin time", adopted)


def keep_solution(session: Session, name: str) -> None:
    analysis, result = session.analysis, session.result
    if analysis is not None and result is not None and session.current:
        session.commit(analysis.keeping(name, result), "Keep solution")


def _stations(session: Session, indices: Collection[int]) -> list[StationSettings]:
    return [session.settings.stations[index] for index in indices] if session.settings else []


def pin_depth(session: Session, depth_km: float) -> None:
    """Pin the cell of the depth curve. A robust one's origin shift goes with its depth."""
    if result := session.result:
        settings = result.settings
        pin(
            session,
            depth_km,
            settings.fixed_shift_s if settings.robust else result.best.origin_shift_s,
        )
