"""An event's settings for one band, before anything is known of the fit."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from mtstudio.engine.automatic import scales
from mtstudio.engine.automatic.body_waves import pnl_window
from mtstudio.engine.automatic.by_hand import ByHand, event_keeping, is_kept, station_keeping
from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate.limits import out_of_reach
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.estimate.screening import screen
from mtstudio.engine.estimate.weights import sound_somewhere
from mtstudio.engine.greens.library import first_sample_s
from mtstudio.engine.settings import LeftOut, Settings, StationSettings
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.source_time import SourceTime

DAMPING = 0.02  # of what a shallow source hardly radiates; see `damped`
UNKNOWN_DISTANCE_KM = 200.0  # assumed for a station whose place is not known
# The fields of a station's settings that the automatic choice always keeps.
_NEVER_CHOSEN = ("motion", "gain", "component_gains", "wave_type", "any_location", "polarity")


def laid_out(
    settings: Settings,
    recordings: Mapping[int, Recording],
    band: Band,
    magnitude: float | None,
    by_hand: ByHand = frozenset(),
    found_km: float | None = None,
) -> Settings:
    """Return fresh settings for one band: windows, depths and shifts that suit the event.

    Every station is on, unweighted and unshifted. Those too far off for this band are removed,
    unless all are, as their Green's functions would take long and fit nothing. What was set by hand
    is kept. The keys of `recordings` are indices among the settings' stations. The depths lie
    around `found_km` too, where the waves have shown the event to be.
    """
    origin, source_time = settings.origin, scales.source_time_for(magnitude)
    distances_km = {
        index: ray_path(origin.epicentre, recording.place).distance_km
        for index, recording in recordings.items()
        if recording.place
    }
    stations, far = [], set()
    for index, own in enumerate(settings.stations):
        distance_km = distances_km.get(index, UNKNOWN_DISTANCE_KM)
        station = _reset(own, band, source_time, by_hand)
        if index not in distances_km and station.band.high_hz < 0.4 / own.dt_s:
            # Its response may yet be added, and its window was made for its own distance.
            station = replace(station, samples=own.samples, dt_s=own.dt_s, start_s=own.start_s)
        elif not is_kept(by_hand, "window", own):
            start_s = first_sample_s(distance_km, settings.reduction_km_s, settings.window_start_s)
            station = scales.with_window(
                station, distance_km, origin.depth_km, start_s, recordings.get(index)
            )
        if own.body_waves:
            station = _as_pnl(own, station, settings, distances_km.get(index), by_hand)
        stations.append(station)
        reach = out_of_reach(station, distance_km, origin.depth_km)
        if reach is LeftOut.FAR and index in distances_km and not is_kept(by_hand, "use", own):
            far.add(index)
    if len(far) < len(distances_km):
        for index in far:
            stations[index] = replace(stations[index], removed=True, left_out=(LeftOut.FAR,) * 3)
    nearest_km = min(distances_km.values(), default=UNKNOWN_DISTANCE_KM)
    likely_km = (origin.depth_km, found_km or origin.depth_km)
    depths_km = {km for each in likely_km for km in scales.search_depths_km(each, nearest_km)}
    return event_keeping(
        by_hand,
        replace(settings, stations=tuple(stations)),
        depths_km=tuple(sorted(depths_km)),
        shifts_s=scales.origin_shifts_s(band, source_time),
        fixed_depth_km=None,
        fixed_shift_s=None,
        damping=DAMPING,
        reference_distance_km=None,
        min_snr=None,
        robust=True,
        further_bands=(),
        bands_off=(),
    )


def in_further_band(
    settings: Settings, stations: Sequence[PreparedStation], band: Band
) -> tuple[Settings, dict[int, Recording]]:
    """Return the settings with these stations in a further band; and their recordings, by index.

    Pnl windows have no further band, and nor has a station that is too far off for it.
    """
    lines, recordings, depth_km = list(settings.stations), {}, settings.origin.depth_km
    for station in stations:
        distance_km, start_s = station.processing.path.distance_km, station.processing.window_s[0]
        window = scales.in_band(station.settings, band, distance_km, depth_km, start_s)
        if not window.body_waves and out_of_reach(window, distance_km, depth_km) is not LeftOut.FAR:
            lines[station.index], recordings[station.index] = window, station.recording
    return replace(settings, stations=tuple(lines)), recordings


def with_sound_traces(windows: Sequence[PreparedStation]) -> dict[int, StationSettings]:
    """Return each station, by index, with those traces off that are sound in none of its bands."""
    screening, chosen = screen(windows), {}
    rows = zip(windows, sound_somewhere(windows, screening), screening.reasons, strict=True)
    for window, sound, why in (row for row in rows if not row[0].band_number):
        station, reasons = (
            window.settings,
            tuple(None if ok else r for ok, r in zip(sound, why, strict=True)),
        )
        usual = station.usual_components
        on = tuple(wanted and not reason for wanted, reason in zip(usual, reasons, strict=True))
        if not sound.any() and (first := next(filter(None, reasons), None)):
            on, reasons = usual, tuple(reason or first for reason in reasons)
        used = bool(sound.any() or not any(reasons))
        chosen[window.index] = replace(station, used=used, components=on, left_out=reasons)
    return chosen


def _as_pnl(
    own: StationSettings,
    laid: StationSettings,
    settings: Settings,
    distance_km: float | None,
    by_hand: ByHand,
) -> StationSettings:
    """Return the Pnl window that goes with `laid`; or, failing that, the one that it had."""
    model = settings.model(own.model_name)
    if model is not None and distance_km is not None and not is_kept(by_hand, "band", own):
        with suppress(InputError):
            chosen = pnl_window(laid, settings, distance_km, model)
            return station_keeping(by_hand, own, replace(chosen, polarity=own.polarity))
    window = {name: getattr(own, name) for name in ("band", "samples", "dt_s", "start_s")}
    return station_keeping(by_hand, own, replace(laid, components=own.usual_components, **window))


def _reset(
    own: StationSettings, band: Band, source_time: SourceTime, by_hand: ByHand
) -> StationSettings:
    # A window that was set by hand may be too coarse for the band, which then gives way.
    too_coarse = is_kept(by_hand, "window", own) and band.high_hz >= 0.5 / own.dt_s
    dt_s = 0.1 / max(band.high_hz, own.band.high_hz)
    fresh = StationSettings(own.station, own.model_name, band, samples=2, dt_s=dt_s)
    fresh = replace(
        fresh,
        band=own.band if too_coarse else band,
        source_time=source_time,
        **{name: getattr(own, name) for name in _NEVER_CHOSEN},
    )
    return station_keeping(by_hand, own, fresh)
