"""The P onset on a station's vertical channel, and which way the ground first moved.

The record is only ever filtered forwards in time. Dividing out the response, or a zero-phase
filter, would spread the onset backwards and could give it a lead of the other sign.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.recording import Channel, Recording
from mtstudio.engine.signal.waveform import Waveform, raised_cosine

# Each is tried as far as the sampling allows. None is narrow, as a narrow band rings.
_BANDS_HZ = ((0.1, 1.0), (0.4, 3.0), (1.0, 8.0), (3.0, 25.0))
_LEAST_DIP_DEG = 80.0  # of a channel that counts as vertical
_NOISE_PERIODS = 8.0  # of the low corner
_TRIGGER = 4.0  # a swing of this many times the noise's RMS is no noise,
_CLEAR = 10.0  # and a first swing of this many is clear
_QUIET_BEFORE = 0.25  # the swing before a clear one is under this share of it
_SAME_TIME_S = 0.15  # bands agree on a time to within this
_LEAST_SHARE = 0.04  # of the next swings, below which a lead may be an anti-alias filter's ringing


@dataclass(frozen=True, eq=False)
class Onset:
    """An onset is the start of the P wave. Its times count from the origin."""

    trace: Waveform  # around the expected time, band-passed, in no unit; up is positive
    expected_s: float
    time_s: float | None = None  # None if nothing rises above the noise
    polarity: int | None = None  # 1 for up and -1 for down; None unless it is clear
    clarity: float = 0.0  # the first swing over the RMS of the noise
    heard_s: float = math.inf  # when that swing rose out of the noise
    swing_s: float = 0.0  # how long it lasted

    def close_up(self) -> tuple[Waveform, float]:
        """Return the part of the trace to judge the onset by, and the amplitude to show it to."""
        if self.time_s is None:
            view = first = self.trace.between(self.expected_s - 5, self.expected_s + 5)
        else:
            swing_s = max(self.swing_s, 4 * self.trace.dt_s)
            view = self.trace.between(self.time_s - 6 * swing_s, self.time_s + 5 * swing_s)
            first = view.between(view.start_s, self.time_s + 2 * swing_s)
        return view, 1.3 * float(np.abs(first.samples).max(initial=0.0))


def vertical_channel(recording: Recording) -> Channel | None:
    """Return the channel that points up or down, if there is one."""
    steep = (c for c in recording.channels if abs(c.orientation.dip_deg) >= _LEAST_DIP_DEG)
    return next(steep, None)


def upward_sign(channel: Channel) -> int | None:
    """Return the sign of the counts when the ground first moves up, or None if that is in doubt.

    A causal sensor whose gain rises as f^n leads by n quarters of a cycle, whatever it measures.
    Half a cycle more than that means that it is reversed.
    """
    frequencies_hz = min(2.0, 0.1 / channel.pieces[0].dt_s) * np.array([0.8, 1, 1.25])
    try:
        low, gain, high = (channel.rated or channel.response).counts_per_metre(frequencies_hz)
    except InputError:
        return None
    if not (np.isfinite([low, gain, high]).all() and low and high):
        return None
    slope = math.log(abs(high / low)) / math.log(1.25 / 0.8)
    agreement = math.cos(np.angle(gain) - slope * math.pi / 2)
    if abs(agreement) < 0.5:
        return None
    return int(np.sign(agreement) * np.sign(-channel.orientation.dip_deg))


def onset_of(recording: Recording, expected_s: float, doubt_s: float) -> Onset | None:
    """Pick the P wave within `doubt_s` of the time that it is expected at.

    It has a polarity only if some band shows one clearly, and no band contradicts that. None is
    returned without a vertical record of that time, or if the sensor's sign is not known.
    """
    channel = vertical_channel(recording)
    if channel is None or (sign := upward_sign(channel)) is None:
        return None
    first_s, last_s = expected_s - doubt_s, expected_s + doubt_s
    piece = next((p for p in channel.pieces if p.start_s < first_s and p.end_s > last_s), None)
    if piece is None:
        return None
    onsets = []
    for low_hz, high_hz in _BANDS_HZ:
        if (high_hz := min(high_hz, 0.25 / piece.dt_s)) >= 4 * low_hz:
            trace = _filtered(piece, Band(low_hz, high_hz, 2, 1), first_s, last_s)
            signed = replace(trace, samples=sign * trace.samples)
            onsets.append(_picked(signed, expected_s, doubt_s, low_hz))
    sound = [onset for onset in onsets if onset.polarity and not _contradicted(onset, onsets)]
    if sound:
        return max(sound, key=lambda onset: onset.clarity)
    # Without any swing, the second band shows most of a regional event.
    shown = [onset for onset in onsets if onset.time_s is not None] or onsets[1:2] or onsets
    return replace(max(shown, key=lambda o: o.clarity), polarity=None) if shown else None


def _contradicted(onset: Onset, others: list[Onset]) -> bool:
    """Tell whether another band heard the wave sooner, or clearly saw it start the other way."""
    assert onset.time_s is not None
    return any(
        other.heard_s < onset.time_s - _SAME_TIME_S
        or (
            other.polarity not in (None, onset.polarity)
            and other.heard_s < onset.heard_s + _SAME_TIME_S
        )
        for other in others
    )


def _filtered(piece: Waveform, band: Band, first_s: float, last_s: float) -> Waveform:
    lead_s, tail_s = (_NOISE_PERIODS + 4) / band.low_hz, 4 / band.low_hz
    cut = piece.between(first_s - max(lead_s, 15.0), last_s + max(tail_s, 10.0))
    before = cut.between(cut.start_s, first_s).samples
    rise_s = min(2 / band.low_hz, 0.3 * (first_s - cut.start_s)) + cut.dt_s
    counts = cut.samples - before.mean(dtype=float) if before.size else cut.samples
    counts = counts * raised_cosine(cut.times_s, cut.start_s, cut.start_s + rise_s)
    return _forwards(replace(cut, samples=counts), band).between(cut.start_s + rise_s, cut.end_s)


def _forwards(signal: Waveform, band: Band) -> Waveform:
    """Apply a recursive two-pole Butterworth band-pass, by its spectrum.

    `Band.transfer` fades its skirts, which is not causal, and SciPy's filters are slow to import.
    """
    count = len(signal.samples)
    size = 1 << (count + math.ceil(2 * band.ringing_s / signal.dt_s)).bit_length()
    low, high = np.tan(np.pi * signal.dt_s * np.array([band.low_hz, band.high_hz]))
    warped = np.tan(np.pi * np.fft.rfftfreq(size)[1:-1])
    s = 1j * (warped**2 - low * high) / (warped * (high - low))
    gain = np.pad(1 / (s**2 + math.sqrt(2) * s + 1), 1)
    return replace(signal, samples=np.fft.irfft(np.fft.rfft(signal.samples, size) * gain)[:count])


def _picked(trace: Waveform, expected_s: float, doubt_s: float, low_hz: float) -> Onset:
    """Find the first swing that stands out of the noise, and see whether it starts from quiet."""
    first_s, nothing = expected_s - doubt_s, Onset(trace, expected_s)
    noise = trace.between(first_s - max(_NOISE_PERIODS / low_hz, 10.0), first_s).samples
    if len(noise) * trace.dt_s < 1.5 / low_hz or not len(noise):
        return nothing
    x, times_s = trace.samples, trace.times_s
    sought = (times_s >= first_s) & (times_s <= expected_s + doubt_s)
    level = max(float(np.sqrt(np.mean(noise**2))), 1e-4 * float(np.abs(x[sought]).max()))
    (loud,) = (sought & (np.abs(x) > max(_TRIGGER * level, 1.2 * np.abs(noise).max()))).nonzero()
    if not len(loud):
        return nothing
    starts = np.flatnonzero(np.diff(x > 0, prepend=x[0] <= 0))
    swings = np.maximum.reduceat(np.abs(x), starts)
    i = int(np.searchsorted(starts, loud[0], "right")) - 1
    rising = np.flatnonzero(np.abs(x[starts[i] : loud[0]]) <= level)
    time_s = float(times_s[starts[i] + (rising[-1] if len(rising) else 0)])
    clear = (
        swings[i] >= _CLEAR * level
        and i > 0
        and swings[i - 1] <= max(_QUIET_BEFORE * swings[i], 2 * level)
        and swings[i] >= _LEAST_SHARE * swings[i : i + 3].max()
    )
    polarity = int(np.sign(x[loud[0]])) if clear else None
    swing_s = float(times_s[starts[i + 1]] if i + 1 < len(starts) else trace.end_s) - time_s
    clarity, heard_s = float(swings[i] / level), float(times_s[loud[0]])
    return Onset(trace, expected_s, time_s, polarity, clarity, heard_s, swing_s)
