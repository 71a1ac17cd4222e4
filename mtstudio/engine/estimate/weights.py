"""Which traces go into an inversion, and with what weights."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.estimate.first_motions import polarities_of
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.estimate.quality import amplitude_problem, is_wild
from mtstudio.engine.estimate.screening import Screening, screen
from mtstudio.engine.estimate.sums import Products, Sums, stacked
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.components import Flags


class Use(NamedTuple):
    """Which of a station's Z, R and T are fitted. With none, it is only predicted."""

    components: Flags
    veto: Problem | None  # why the data themselves keep it from being used, if they do


_alone: WeakKeyDictionary[PreparedStation, tuple[tuple[float, float], Use]] = WeakKeyDictionary()


def station_uses(
    stations: Sequence[PreparedStation], settings: Settings, odd: Mapping[int, float]
) -> list[Use]:
    """Leave out the stations that are switched off, too noisy, or wildly out of scale.

    So are those that are shifted off their records, or repeat an earlier line. `odd` is from
    `amplitude_factors`.
    """
    uses, fitted = [], set[Hashable]()
    origin_span_s = min(settings.shifts_s), max(settings.shifts_s)
    lines = Counter(station.settings.station.station for station in stations)
    for position, station in enumerate(stations):
        components, veto = _use_alone(station, origin_span_s)
        # Few stations have two lines, and only those can repeat each other.
        twice = lines[station.settings.station.station] > 1
        traces = [_trace_key(station, c) for c in range(3) if twice and components[c]]
        if not veto and position in odd and is_wild(odd[position]):
            veto = amplitude_problem(odd[position])
        if not veto and traces and fitted.issuperset(traces):
            veto = warning(Code.DUPLICATE_STATION, "an earlier line already fits the same traces")
        veto = veto or _snr_veto(station, settings.min_snr)
        fitted.update(() if veto else traces)
        uses.append(Use((False, False, False) if veto else components, veto))
    return uses


def _use_alone(station: PreparedStation, origin_span_s: tuple[float, float]) -> Use:
    """It is kept, as an edit leaves most stations as they were."""
    if (kept := _alone.get(station)) is None or kept[0] != origin_span_s:
        components = usable_components(station.settings, station.motion.available)
        use = Use(components, _off_record_veto(station, origin_span_s))
        kept = _alone[station] = origin_span_s, use
    return kept[1]


def require_a_use(uses: Sequence[Use], weights: np.ndarray) -> None:
    """Raise `UnderdeterminedError`, with the remedy, if no station is in use."""
    if not weights.any():
        codes = {use.veto.code for use in uses if use.veto}
        remedy = "switch a station on"
        if Code.LOW_SNR in codes:
            remedy = "lower the SNR threshold"
        elif Code.SHIFTED_OFF_RECORD in codes:
            remedy = "reduce the shifts, which move the windows off the records"
        raise UnderdeterminedError(
            f"the problem is under-determined: no station is in use; {remedy}"
        )


def _trace_key(station: PreparedStation, component: int) -> Hashable:
    """What two lines must share for one trace of theirs to say the same thing twice."""
    choice = station.settings
    processed = choice.band, choice.motion, choice.rotational, station.processing.window_s
    return choice.station.site, station.recording.location, choice.model_name, processed, component


def _off_record_veto(
    station: PreparedStation, origin_span_s: tuple[float, float]
) -> Problem | None:
    """Why a station is only predicted, if no origin shift leaves half its window on the record."""
    (start_s, end_s), (first_s, last_s) = station.processing.needed_s, station.motion.intact_s
    middle_s, choice = (start_s + end_s) / 2, station.settings
    for shift_s, on in zip(choice.component_shifts_s, choice.components, strict=True):
        earliest_s, latest_s = (middle_s + origin_s - shift_s for origin_s in origin_span_s)
        if on and (earliest_s > last_s or latest_s < first_s):
            return warning(
                Code.SHIFTED_OFF_RECORD, "the time shift moves most of its window off the record"
            )
    return None


def usable_components(choice: StationSettings, recorded: Flags) -> Flags:
    """Which of Z, R and T are switched on, were recorded, and have a weight and a gain."""
    return tuple(
        on and available and (choice.weight * weight) ** 2 > 0 and gain != 0
        for on, available, weight, gain in zip(
            choice.switched_on,
            recorded,
            choice.component_weights,
            choice.component_gains,
            strict=True,
        )
    )


def _snr_veto(station: PreparedStation, min_snr: float | None) -> Problem | None:
    """Why a station is only predicted, if all its components are below the SNR threshold."""
    known = [snr for snr in station.motion.snr if snr is not None]
    if min_snr is None or not known or max(known) >= min_snr:
        return None
    return warning(Code.LOW_SNR, f"its SNR is below {min_snr:g} on all components")


def row_weights(
    windows: Sequence[PreparedStation],
    settings: Settings,
    uses: Sequence[Use],
    screening: Screening | None,
) -> np.ndarray:
    """The factors [window, component] on the data and the Green's functions; 0 leaves a trace out.

    A robust solution balances them, and takes each trace in the bands where it is sound. One that
    is sound in none has been switched on against that advice, and counts in all.
    """
    choices = [window.settings for window in windows]
    weights = np.array([[s.weight * weight for weight in s.component_weights] for s in choices])
    weights *= [use.components for use in uses]
    weights *= [[window.band_number not in settings.bands_off] for window in windows]
    if (reference_km := settings.reference_distance_km) is not None:
        distances_km = np.array([[window.library.path.distance_km] for window in windows])
        # A robust loss has a scale, which this must not change.
        weights *= distances_km / (np.median(distances_km) if screening else reference_km)
    if screening:
        weights *= screening.weights * (screening.sound | ~sound_somewhere(windows, screening))
    return weights


def sound_somewhere(windows: Sequence[PreparedStation], screening: Screening) -> np.ndarray:
    """Whether each trace [window, component] is sound in any of its station's bands."""
    lines = np.array([window.index for window in windows])
    somewhere = np.zeros((lines.max() + 1, 3), bool)
    np.logical_or.at(somewhere, lines, screening.sound)
    return somewhere[lines]


def sums_of(
    windows: Sequence[PreparedStation],
    settings: Settings,
    weights: np.ndarray,
    stack: Callable[..., Products] = stacked,
) -> Sums:
    """The sums of these windows under these row weights, with the settings' loss and grid."""
    # Neighbouring bands overlap and share their errors, so more of them do not know much more.
    bands = 1 + len(settings.further_bands) - len(set(settings.bands_off))
    sums = Sums(
        stack(*(window.products for window in windows)),
        settings.depths_km,
        settings.shifts_s,
        weights,
        soft=np.array([settings.robust and not w.settings.has_fixed_weight for w in windows]),
        limits_s=np.array([window.limit_s for window in windows]),
        votes=np.array([1 if window.settings.body_waves else 1 / bands for window in windows]),
        sites=tuple(window.settings.station.site for window in windows),
        paths=tuple(window.library.path for window in windows),
        robust=settings.robust,
        damping=settings.damping,
    )
    if not settings.polarities:
        return sums
    stations = [window for window in windows if not window.band_number]
    return replace(sums, polarities=polarities_of(stations, settings.depths_km, sums.traces))


def sound_sums(windows: Sequence[PreparedStation], settings: Settings) -> Sums:
    """The robust sums of every sound trace, whatever is switched off or weighted by hand."""
    screening = screen(windows)
    on = [[window.band_number not in settings.bands_off] for window in windows]
    if not (weights := screening.weights * screening.sound * on).any():
        raise UnderdeterminedError("no trace is fit to be used")
    return replace(sums_of(windows, settings, weights), soft=np.ones(len(windows), bool))
