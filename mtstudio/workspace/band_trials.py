"""Trying an event in one band after another, and a quick look for it at other times and depths."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.automatic import scales
from mtstudio.engine.automatic.by_hand import ByHand, is_kept
from mtstudio.engine.automatic.layout import laid_out
from mtstudio.engine.automatic.look import (
    FEWEST_TRACES,
    FITTING_PERCENT,
    look,
    loudness,
    quick_fits,
)
from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate import screening
from mtstudio.engine.estimate.preparation import processing_of
from mtstudio.engine.estimate.weights import sound_sums
from mtstudio.engine.progress import COMPILING, Progress
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.ground_motion import GroundMotion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import as_tensor
from mtstudio.workspace.greens.libraries import window_start_s
from mtstudio.workspace.solver import Solver

_FEWEST_CLEAR_TRACES = 4
_FEWEST_BANDS, _MOST_BANDS = 3, 5
_GOOD_SHARE, _MOST_TOGETHER = 0.6, 4  # of the best band's score; and how many such are fitted


@dataclass(frozen=True, eq=False)
class BandTrial:
    """How well the event fits in one band."""

    band: Band
    settings: Settings  # without the stations that have only noise in it
    mw: float
    percent: float  # the robust fit
    traces: float  # that are sound

    @property
    def score(self) -> float:
        """A band that only a few traces pass fits those easily, and says little."""
        return self.percent * self.traces**0.75

    @property
    def is_convincing(self) -> bool:
        return self.percent >= FITTING_PERCENT and self.traces >= FEWEST_TRACES


def good_bands(
    solver: Solver,
    settings: Settings,
    magnitude: float | None,
    by_hand: ByHand,
    progress: Progress,
    found_km: float | None = None,
) -> list[BandTrial]:
    """Try bands from long periods to short, and return those worth fitting, the best first.

    Long periods forgive the model, so the band rises only while the fit gains, or nothing fits.
    """
    recordings, _ = solver.recordings(settings)
    bands = scales.bands_for(magnitude, recordings.values())
    whole = [settings.stations[index] for index in settings.main_lines]
    if all(is_kept(by_hand, "band", station) for station in whole):
        bands = [max((station.band for station in whole), key=lambda b: b.high_hz)]
    trials: list[BandTrial] = []
    faint: list[tuple[int, Band, Settings]] = []
    for band in bands:
        stage = _stage(progress, f"Trying {band.low_hz:g}-{band.high_hz:g} Hz")
        laid = laid_out(settings, recordings, band, magnitude, by_hand, found_km)
        clear, audible = _above_noise(solver, laid, recordings, by_hand, stage)
        if clear < _FEWEST_CLEAR_TRACES:
            faint.append((clear, band, laid))
            continue
        with suppress(InputError):
            trials.append(_trial(solver, band, audible, stage))
        fitting = [trial for trial in trials if trial.is_convincing]
        rising = bool(trials) and trials[-1].score >= max(trial.score for trial in trials)
        if fitting and len(trials) - trials.index(fitting[0]) >= (
            _MOST_BANDS if rising else _FEWEST_BANDS
        ):
            break
    if not trials and faint:
        _, band, laid = max(faint, key=lambda item: item[0])
        with suppress(InputError):
            trials.append(_trial(solver, band, laid, progress))
    trials.sort(key=lambda trial: -trial.score)
    good = (trial for trial in trials[1:] if trial.score >= _GOOD_SHARE * trials[0].score > 0)
    return [*trials[:1], *good][:_MOST_TOGETHER]


def look_further(
    solver: Solver, trials: Sequence[BandTrial], by_hand: ByHand, progress: Progress
) -> tuple[float, float]:
    """Return by how much the origin time should move, mostly 0; and the depth that fits best."""
    first, *others = sorted(trials, key=lambda trial: trial.band.high_hz)[:2]
    wide = replace(first.settings, further_bands=tuple(t.band for t in others), bands_off=())
    if not is_kept(by_hand, "depths"):
        wide = replace(wide, depths_km=scales.look_depths_km(wide.depths_km), fixed_depth_km=None)
    ready = solver.prepare(wide, _stage(progress, "Trying other times and depths"))
    late_s, depth_km = look(ready.windows, ready.settings, not trials[0].is_convincing)
    return late_s * time_is_free(wide, by_hand), depth_km


def time_is_free(settings: Settings, by_hand: ByHand) -> bool:
    """Whether another origin time may be adopted: not if the analyst has said which to try."""
    pinned = is_kept(by_hand, "cell") and settings.fixed_shift_s is not None
    return not (pinned or is_kept(by_hand, "shifts"))


def _trial(solver: Solver, band: Band, settings: Settings, progress: Progress) -> BandTrial:
    ready = solver.prepare(settings, progress)
    sums = sound_sums(ready.windows, ready.settings)
    found = quick_fits(sums)
    best = found.misfits.argmin()
    percent, mw = 100 * (1 - found.misfits[best]), decompose(as_tensor(found.tensors[best])).mw
    return BandTrial(band, settings, mw, percent, sums.traces)


def _stage(progress: Progress, name: str) -> Progress:
    return lambda stage, fraction: progress(stage if stage == COMPILING else name, fraction)


def loudest_delay_s(solver: Solver, settings: Settings, progress: Progress) -> float:
    """How much later an origin would put the most energy where the waves are expected."""
    recordings, _ = solver.recordings(settings)
    delays_s = np.arange(-scales.LONGEST_LOOK_S, scales.LONGEST_LOOK_S, 0.25)
    total = np.zeros(len(delays_s))
    for band in scales.bands_for(settings.magnitude, recordings.values()):
        laid = laid_out(settings, recordings, band, settings.magnitude)
        for _, motion, processing in _motions(solver, laid, recordings, progress):
            total += loudness(motion, processing, delays_s)
    return float(delays_s[total.argmax()]) if total.any() else 0.0


def _above_noise(
    solver: Solver,
    settings: Settings,
    recordings: Mapping[int, Recording],
    by_hand: ByHand,
    progress: Progress,
) -> tuple[int, Settings]:
    """How many traces stand above the noise, and the settings without stations that have none."""
    clear, stations = 0, [replace(station, removed=True) for station in settings.stations]
    for index, motion, _ in _motions(solver, settings, recordings, progress):
        snr = screening.best_snr(motion)
        clear += (own := int((np.isnan(snr) | (snr >= screening.CLEAR_SNR)).sum()))
        if own or is_kept(by_hand, "use", settings.stations[index]):
            stations[index] = settings.stations[index]
    return clear, replace(settings, stations=tuple(stations))


def _motions(
    solver: Solver, settings: Settings, recordings: Mapping[int, Recording], progress: Progress
) -> Iterator[tuple[int, GroundMotion, Processing]]:
    """Each usable station's ground motion, by its index, before any Green's function is made."""
    for count, (index, recording) in enumerate(recordings.items()):
        progress("", count / len(recordings))
        choice = settings.stations[index]
        if choice.removed or recording.place is None:
            continue
        path = ray_path(settings.origin.epicentre, recording.place)
        start_s = window_start_s(settings, choice, path.distance_km)
        lag_s = max(map(abs, settings.shifts_s))
        processing = processing_of(settings, choice, path, start_s, lag_s)
        with suppress(InputError):
            yield index, solver.motion(recording, processing), processing
