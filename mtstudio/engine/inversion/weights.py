"""Which traces go into an inversion, and with what weights."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.inversion.quality import amplitude_problem, is_wild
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


def require_a_use(uses: Sequence[Use]) -> None:
    """Raise `UnderdeterminedError`, with the remedy, if no station is in use."""
    if not any(any(use.components) for use in uses):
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


def row_weight(station: PreparedStation, settings: Settings) -> list[float]:
    """The factors by which the data and the Green's functions of Z, R and T are multiplied."""
    choice, reference_km = station.settings, settings.reference_distance_km
    by_distance = 1.0 if reference_km is None else station.library.path.distance_km / reference_km
    return [choice.weight * weight * by_distance for weight in choice.component_weights]
