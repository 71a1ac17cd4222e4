"""Removing the instrument response: from one channel's counts to filtered ground motion in cm."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.signal.continuity import covering_run
from mtstudio.engine.signal.filters import Band, from_displacement
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Channel
from mtstudio.engine.signal.response import Response
from mtstudio.engine.signal.sensitivity import sensitivity_problem
from mtstudio.engine.signal.sensor_shape import corner_period_s
from mtstudio.engine.signal.tilt import TiltStep, is_believed, tilt_step
from mtstudio.engine.signal.units import COUNTS
from mtstudio.engine.signal.waveform import Spectrum, Waveform, raised_cosine, spectrum

CM_PER_METRE = 100.0


@dataclass(frozen=True, eq=False)
class CorrectedChannel:
    """One channel as filtered ground motion along its own direction, in cm or cm/s."""

    channel: Channel
    motion: Waveform
    causal: Waveform  # the same with the filter run only forwards, for measuring the noise
    intact_s: tuple[float, float]  # the span that is recorded and not tapered
    problem: Problem | None  # if its listed response was not believed
    counts: np.ndarray  # in the window
    tilt: TiltStep | None  # a step that makes up much of the motion in the window


def remove_response(channel: Channel, processing: Processing) -> CorrectedChannel:
    """Turn a channel's counts into band-passed ground motion, in cm or cm/s.

    The record is detrended and tapered, and its spectrum divided by the instrument's response.
    Raises `InputError` if the channel cannot be used, with a cause like "is flat in the window".
    """
    band, (start_s, end_s) = processing.band, processing.needed_s
    piece = usable_piece(channel, processing)
    # The tapers stay clear of the window, however tightly the record was cut.
    rise_s = float(np.clip(0.4 * (start_s - piece.start_s), piece.dt_s, 0.5 / band.low_hz))
    fall_s = float(np.clip(0.4 * (piece.end_s - end_s), piece.dt_s, 1 / band.low_hz))
    intact_s = piece.start_s + rise_s, piece.end_s - fall_s

    raw = _tapered_spectrum(piece, intact_s, band)
    f = raw.frequencies_hz
    gain, problem = trusted_gain(channel, f, band, piece.dt_s)
    to_ground = _cm_per_count(gain, f, band) * from_displacement(processing.motion, f)
    to_motion, to_causal = (to_ground * gain for gain in _transfers(band, raw.period_s, len(f)))
    motion, tilt = raw.filtered(to_motion), None
    if step := _tilt_step(channel, piece, processing):
        alone = replace(piece, samples=step.counts(piece.times_s))
        false_waves = _tapered_spectrum(alone, intact_s, band).filtered(to_motion)
        in_window = (waves.between(start_s, end_s).samples for waves in (false_waves, motion))
        tilt = step if is_believed(step, *in_window) else None
    return CorrectedChannel(
        channel,
        motion,
        raw.filtered(to_causal),
        intact_s,
        problem,
        piece.between(start_s, end_s).samples,
        tilt,
    )


@lru_cache(maxsize=8)  # most channels share them
def _transfers(band: Band, period_s: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The band's gains at a spectrum's frequencies: as it is, and run only forwards."""
    f = np.arange(1, count + 1) / period_s
    return band.transfer(f), band.transfer(f, causal=True)


def usable_piece(channel: Channel, processing: Processing) -> Waveform:
    """Return the unbroken counts of the window, with the margins that the filter needs.

    Raises `InputError` if the record has a gap there, is too short or too coarse, or is flat.
    """
    band, (start_s, end_s) = processing.band, processing.needed_s
    margin_s = processing.slack_s + 4 * band.ringing_s
    run = covering_run(channel.pieces, start_s, end_s, 0.02 / band.high_hz, channel.fills)
    piece = run.between(
        min(processing.window_s[0], 0.0) - margin_s, max(end_s, processing.signal_s[1]) + margin_s
    )
    require(
        band.high_hz <= 0.4 / piece.dt_s,
        warning(
            Code.SLOW_SAMPLING,
            f"is sampled at {1 / piece.dt_s:g} Hz, too slowly for a band up to {band.high_hz:g} Hz",
        ),
    )
    in_window = piece.between(start_s, end_s).samples
    require(
        in_window.size < 3 or in_window.min() < in_window.max(),
        warning(Code.FLAT, "is flat in the window"),
    )
    return piece


def _tapered_spectrum(piece: Waveform, intact_s: tuple[float, float], band: Band) -> Spectrum:
    level = replace(piece, samples=_detrended(piece.samples))
    for zero_s, one_s in zip((piece.start_s, piece.end_s), intact_s, strict=True):
        end = level.between(min(zero_s, one_s) - piece.dt_s, max(zero_s, one_s) + piece.dt_s)
        end.samples[:] *= _taper(end.start_s, end.dt_s, len(end.samples), zero_s, one_s)
    return spectrum(level, band.top_hz, 2 * band.ringing_s)


@lru_cache(maxsize=4)  # a station's channels mostly share them
def _taper(start_s: float, dt_s: float, count: int, zero_s: float, one_s: float) -> np.ndarray:
    taper = raised_cosine(start_s + dt_s * np.arange(count), zero_s, one_s)
    taper.flags.writeable = False
    return taper


def _tilt_step(channel: Channel, piece: Waveform, processing: Processing) -> TiltStep | None:
    """Only raw counts show one, as a correction by another program filters it in unknown ways."""
    if channel.units != COUNTS or channel.code[1:2] == "J":
        return None
    band, (start_s, end_s) = processing.band, processing.needed_s
    period_s = 1 / band.low_hz
    around = piece.between(min(start_s, 0.0) - 4 * period_s, end_s + 4 * period_s)
    corner_s = corner_period_s(channel.rated or channel.response) or math.inf
    return tilt_step(around, corner_s, band, (start_s - period_s, end_s))


def _detrended(samples: np.ndarray) -> np.ndarray:
    count, level = len(samples), samples.astype(float)
    level -= level.mean()
    x = np.arange(-(count - 1) / 2, count / 2)
    x *= np.einsum("i,i", x, level) / max(count * (count**2 - 1) / 12, 1.0)
    level -= x
    return level


def trusted_gain(
    channel: Channel, frequencies_hz: np.ndarray, band: Band, dt_s: float
) -> tuple[np.ndarray, Problem | None]:
    """Counts per metre; and a problem, where the listed response is not believed."""
    frequencies = np.asarray(frequencies_hz, float).tobytes()
    try:
        listed = _gain(channel.response, frequencies)
    except InputError as error:
        raise InputError(error.as_warning(Code.UNUSABLE_RESPONSE)) from None
    if channel.rated is None:
        return listed, None
    # Near the Nyquist frequency a sound anti-alias filter falls away from the sensitivity too.
    top_hz = min(band.high_hz, 0.2 / dt_s)
    first, last = np.searchsorted(frequencies_hz, [min(band.low_hz, top_hz), top_hz])
    rated, passband = _gain(channel.rated, frequencies), slice(first, last + 1)
    if problem := sensitivity_problem(listed[passband], rated[passband]):
        return rated, replace(problem, channels=(channel.code,))
    return listed, None


@lru_cache(maxsize=16)  # a network has few kinds of instrument
def _gain(response: Response, frequencies_hz: bytes) -> np.ndarray:
    """Counts per metre. The frequencies come as bytes, since an array cannot be a cache's key."""
    gain = response.counts_per_metre(np.frombuffer(frequencies_hz))
    gain.flags.writeable = False
    return gain


def _cm_per_count(gain: np.ndarray, frequencies_hz: np.ndarray, band: Band) -> np.ndarray:
    size = np.abs(gain)
    require(
        np.isfinite(gain).all() and size.any(),
        warning(Code.UNUSABLE_RESPONSE, "has a response that is zero or not a number"),
    )
    # A seismometer's response to displacement rises with frequency. Where it falls instead, above
    # the passband, there is a notch or an anti-alias filter, and dividing would raise noise.
    level = 0.5 * np.interp(band.high_hz, frequencies_hz, size)
    floor = np.where(frequencies_hz > band.high_hz, level, 1e-12 * size.max())
    return CM_PER_METRE * gain.conj() / np.maximum(size, floor) ** 2
