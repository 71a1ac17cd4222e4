"""A station's whole record and its spectra, for judging its quality."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.ground_motion import GroundMotion, ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.signal.response_removal import trusted_gain
from mtstudio.engine.signal.waveform import Waveform, raised_cosine

_WHOLE_S = 1800.0  # on either side of the event; more than that says nothing about it


@dataclass(frozen=True, eq=False)
class ResponseCurve:
    """A response curve is a channel's complex response to ground velocity, in counts per m/s."""

    code: str
    frequencies_hz: np.ndarray
    removed: np.ndarray  # the response that is taken out of the record
    listed: np.ndarray | None  # the file's own, where that is not believed


@dataclass(frozen=True, eq=False)
class RecordDetail:
    """A record's detail is all of its filtered motion, and the spectra of its window and noise."""

    filtered: GroundMotion
    frequencies_hz: np.ndarray
    signal: np.ndarray  # amplitude density [Z R T, frequency], per square root of a hertz
    noise: np.ndarray | None  # likewise; None where there is too little noise for an SNR
    responses: list[ResponseCurve]


def response_curves(recording: Recording, band: Band) -> list[ResponseCurve]:
    """Evaluate each channel's response, from far below the band up to the Nyquist frequency.

    A channel whose response cannot be evaluated has no curve.
    """
    curves = []
    for channel in recording.channels:
        dt_s = max(piece.dt_s for piece in channel.pieces)
        f = np.geomspace(min(band.low_hz / 10, 1e-3), 0.49 / dt_s, 400)
        with suppress(InputError):
            removed, doubt = trusted_gain(channel, f, band, dt_s)
            to_velocity = 1 / (2j * np.pi * f)
            listed = channel.response.counts_per_metre(f) * to_velocity if doubt else None
            curves.append(ResponseCurve(channel.code, f, removed * to_velocity, listed))
    return curves


def record_detail(recording: Recording, processing: Processing) -> RecordDetail:
    """Process a station's whole record, and measure the spectra of its window and its noise.

    The spectra are in cm or cm/s per square root of a hertz. They run from a third of the band's
    low corner to five times its high one, as far as the sampling allows.
    """
    processing = replace(processing, slack_s=_WHOLE_S)
    filtered, band = ground_motion(recording, processing), processing.band
    slowest_s = max(piece.dt_s for channel in recording.channels for piece in channel.pieces)
    low_hz, high_hz = max(band.low_hz / 3, 1e-4), min(5 * band.high_hz, 0.4 / slowest_s)
    wide = Band(low_hz, high_hz, poles=4, passes=1)
    broad = ground_motion(recording, replace(processing, band=wide)).zrt
    frequencies_hz = np.geomspace(wide.low_hz, wide.high_hz, 120)
    quiet = broad.between(*filtered.noise_s)
    return RecordDetail(
        filtered,
        frequencies_hz,
        _density(broad.between(*processing.window_s), frequencies_hz),
        _density(quiet, frequencies_hz) if any(filtered.snr) else None,
        response_curves(recording, band),
    )


def _density(piece: Waveform, frequencies_hz: np.ndarray) -> np.ndarray:
    """Return the amplitude density, scaled so that windows of different lengths compare."""
    t = piece.times_s - piece.start_s
    taper = raised_cosine(t, 0, 0.25 * t[-1]) * raised_cosine(t, t[-1], 0.75 * t[-1])
    level = piece.samples - piece.samples.mean(axis=1, keepdims=True)
    size = 4 * len(t)
    power = np.abs(np.fft.rfft(level * taper, size)) ** 2 * 2 * piece.dt_s / (taper**2).sum()
    bins_hz = np.fft.rfftfreq(size, piece.dt_s)
    return np.sqrt([np.interp(frequencies_hz, bins_hz, row) for row in power])
