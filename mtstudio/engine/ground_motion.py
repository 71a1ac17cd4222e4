"""From counts to filtered ground motion in Z, R and T."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mtstudio.engine.continuity import covering_run
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.filters import Band, Motion, from_displacement
from mtstudio.engine.geometry import RayPath, earliest_arrival_s
from mtstudio.engine.recording import Channel, Recording
from mtstudio.engine.settings import Flags, Settings, StationSettings
from mtstudio.engine.signal.clipping import clipped_codes
from mtstudio.engine.signal.polarisation import Waves, rotation_to_zrt, settled_directions
from mtstudio.engine.signal.sensitivity import sensitivity_remark
from mtstudio.engine.waveform import Waveform, raised_cosine, spectrum

CM_PER_METRE = 100.0
_SLACK_STEP_S = 60.0
_UNLIKE_FACTOR = 100.0
_SIGNAL_KM_S = (7.0, 1.5)
_LEAST_NOISE_PERIODS = 3
_P_WAVES_KM_S = (8.5, 4.7)


@dataclass(frozen=True)
class Processing:
    """All that a station's ground motion depends on, besides its recording."""

    path: RayPath
    band: Band
    motion: Motion
    window_s: tuple[float, float]  # before any shift
    slack_s: float  # how far the window may slide
    depth_km: float = 0.0  # only to time the signal for the SNR

    @property
    def needed_s(self) -> tuple[float, float]:
        """A record need not hold the quiet before the first arrival."""
        start_s, end_s = self.window_s
        return min(max(start_s, earliest_arrival_s(self.path.distance_km)), end_s), end_s

    @property
    def signal_s(self) -> tuple[float, float]:
        distance_km = math.hypot(self.path.distance_km, self.depth_km)
        start_s, end_s = (distance_km / speed for speed in _SIGNAL_KM_S)
        return start_s, max(end_s, start_s + 1 / self.band.centre_hz)


def processing_of(
    settings: Settings, station: StationSettings, path: RayPath, start_s: float, lag_s: float
) -> Processing:
    """For windows that slide up to `lag_s`, rounded up so that a shift seldom needs new work."""
    slack_s = _SLACK_STEP_S * (1 + math.floor(lag_s / _SLACK_STEP_S))
    window_s = start_s, start_s + station.length_s
    return Processing(
        path, station.band, station.motion, window_s, slack_s, settings.origin.depth_km
    )


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Z up, R away from the source, T clockwise from R; cm or cm/s; times from the origin."""

    zrt: Waveform
    available: Flags
    intact_s: tuple[float, float]  # the span that is recorded and not tapered
    snr: tuple[float | None, ...]  # None without enough record before the first arrival
    noise_s: tuple[float, float]
    glitch_s: float | None
    notes: tuple[str, ...]
    # Against only the last of the noise, which an earlier event may have left clean.
    recent_snr: tuple[float | None, ...] = (None, None, None)

    def at(self, times_s: np.ndarray, t_offset_s: float = 0.0) -> np.ndarray:
        """[Z R T, ...], with T delayed by the offset."""
        if not t_offset_s:
            return self.zrt.at(times_s)
        z_r, t = (replace(self.zrt, samples=rows) for rows in np.split(self.zrt.samples, [2]))
        return np.concatenate([z_r.at(times_s), t.at(times_s - t_offset_s)])


@dataclass(frozen=True, eq=False)
class _Corrected:
    channel: Channel
    motion: Waveform
    causal: Waveform
    intact_s: tuple[float, float]
    remark: str
    counts: np.ndarray  # in the window


def ground_motion(recording: Recording, processing: Processing) -> GroundMotion:
    corrected, faults = [], []
    for channel in recording.channels:
        try:
            corrected.append(_correct(channel, processing))
        except InputError as error:
            faults.append(f"{channel.code} {error}")
    clipped = clipped_codes({c.channel.code: c.counts for c in corrected})
    faults += [f"{code} is clipped in the window" for code in clipped]
    corrected = [c for c in corrected if c.channel.code not in clipped]
    require(corrected, "; ".join(faults))
    unlike = _unlike_the_rest(corrected)
    faults += [f"{code} {why}" for code, why in unlike.items()]
    corrected = [c for c in corrected if c.channel.code not in unlike]
    faults += dict.fromkeys(c.remark for c in corrected if c.remark)
    channels, motions = [c.channel for c in corrected], _together([c.motion for c in corrected])
    ways, dispute = settled_directions(
        channels, processing.path, partial(_waves, channels, motions, processing)
    )
    faults += filter(None, [dispute])
    rotation, available = rotation_to_zrt([c.code for c in channels], ways, processing.path)
    require(any(available), "; ".join([*faults, "one horizontal channel cannot give R or T"]))

    def rotated(signals: Waveform) -> Waveform:
        return replace(signals, samples=rotation @ signals.samples)

    zrt = rotated(motions)
    intact_s = max(c.intact_s[0] for c in corrected), min(c.intact_s[1] for c in corrected)
    noise_s = _noise_window(processing, intact_s[0])
    # A zero-phase filter spreads the signal back into the noise; its causal twin does not.
    noise = rotated(_together([c.causal for c in corrected])).between(*noise_s)
    signal, band = zrt.between(*processing.signal_s), processing.band
    recent = noise.between(noise_s[1] - _LEAST_NOISE_PERIODS / band.low_hz, noise_s[1])
    return GroundMotion(
        zrt,
        available,
        intact_s,
        _snr(signal, noise, band),
        noise_s,
        _glitch_s(zrt, processing, intact_s),
        tuple(faults),
        _snr(signal, recent, band),
    )


def _together(signals: list[Waveform]) -> Waveform:
    """Channels may differ in start and rate, so they meet on the first one's time grid."""
    grid = signals[0]
    return replace(grid, samples=np.stack([signal.at(grid.times_s) for signal in signals]))


def _waves(channels: list[Channel], motions: Waveform, processing: Processing) -> Waves:
    """The P waves are taken at periods so short that some pass before the S waves come."""
    distance_km = math.hypot(processing.path.distance_km, processing.depth_km)
    start_s, end_s = (distance_km / speed for speed in _P_WAVES_KM_S)
    slowest_s = max(piece.dt_s for channel in channels for piece in channel.pieces)
    high_hz = min(max(6 / (end_s - start_s + 0.1), 0.2), 0.3 / slowest_s)
    short = replace(processing, band=Band(high_hz / 4, high_hz, 2, 1), slack_s=0.0)
    p_waves = _together([_correct(channel, short).motion for channel in channels])
    return Waves(
        p_waves.between(start_s, end_s).samples, motions.between(*processing.signal_s).samples
    )


def _correct(channel: Channel, processing: Processing) -> _Corrected:
    band, (start_s, end_s) = processing.band, processing.needed_s
    margin_s = processing.slack_s + 4 * band.ringing_s
    piece = covering_run(channel.pieces, start_s, end_s, 0.02 / band.high_hz).between(
        min(processing.window_s[0], 0.0) - margin_s, max(end_s, processing.signal_s[1]) + margin_s
    )
    require(
        band.high_hz <= 0.4 / piece.dt_s,
        f"is sampled at {1 / piece.dt_s:g} Hz, too slowly for a band up to {band.high_hz:g} Hz",
    )
    in_window = piece.between(start_s, end_s).samples
    require(in_window.size < 3 or in_window.min() < in_window.max(), "is flat in the window")

    # The tapers stay clear of the window, however tightly the record was cut.
    times_s = piece.times_s
    rise_s = float(np.clip(0.4 * (start_s - piece.start_s), piece.dt_s, 0.5 / band.low_hz))
    fall_s = float(np.clip(0.4 * (piece.end_s - end_s), piece.dt_s, 1 / band.low_hz))
    intact_s = piece.start_s + rise_s, piece.end_s - fall_s
    counts = _detrended(piece.samples)
    counts *= raised_cosine(times_s, piece.start_s, intact_s[0])
    counts *= raised_cosine(times_s, piece.end_s, intact_s[1])

    raw = spectrum(Waveform(piece.start_s, piece.dt_s, counts), band.top_hz, 2 * band.ringing_s)
    f = raw.frequencies_hz
    gain, remark = _trusted_gain(channel, f, band, piece.dt_s)
    to_ground = _cm_per_count(gain, f, band) * from_displacement(processing.motion, f)
    return _Corrected(
        channel,
        raw.filtered(to_ground * band.transfer(f)),
        raw.filtered(to_ground * band.transfer(f, causal=True)),
        intact_s,
        remark,
        in_window,
    )


def _unlike_the_rest(corrected: list[_Corrected]) -> dict[str, str]:
    """A dead channel, or one with a wrong gain, by code."""
    sizes = np.array([c.motion.between(*c.intact_s).samples.std() for c in corrected])
    factors = sizes / np.median(sizes) if len(sizes) > 2 else np.ones(len(sizes))
    return {
        c.channel.code: f"is {max(factor, 1 / factor):.0f} times "
        + (
            "larger than the other channels: its gain is wrong"
            if factor > 1
            else "smaller than the other channels: it is dead, or its gain is wrong"
        )
        for c, factor in zip(corrected, factors.tolist(), strict=True)
        if not 1 / _UNLIKE_FACTOR < factor < _UNLIKE_FACTOR
    }


def _glitch_s(zrt: Waveform, processing: Processing, intact_s: tuple[float, float]) -> float | None:
    """The time of a swing that outdoes the event's waves, after them but in the filter's reach."""
    band, signal_s = processing.band, processing.signal_s
    waves = zrt.between(*signal_s).samples
    after = zrt.between(
        signal_s[1] + 1 / band.centre_hz, min(processing.window_s[1] + band.ringing_s, intact_s[1])
    )
    if not waves.size or not after.samples.size:
        return None
    sizes = np.abs(after.samples).max(axis=0)
    # Steady noise may outdo weak waves as well, but has no one peak.
    outstanding = sizes.max() > max(
        1.5 * np.abs(waves).max(), 5 * np.median(np.abs(zrt.between(*intact_s).samples).max(axis=0))
    )
    return float(after.times_s[sizes.argmax()]) if outstanding else None


def _detrended(samples: np.ndarray) -> np.ndarray:
    x = np.arange(len(samples)) - (len(samples) - 1) / 2
    level = samples - samples.mean(dtype=float)
    return level - x * (x * level).sum() / max((x * x).sum(), 1.0)


def _trusted_gain(
    channel: Channel, frequencies_hz: np.ndarray, band: Band, dt_s: float
) -> tuple[np.ndarray, str]:
    """Counts per metre; and a remark, where the listed response is not believed."""
    listed = channel.response.counts_per_metre(frequencies_hz)
    if channel.rated is None:
        return listed, ""
    # Near the Nyquist frequency a sound anti-alias filter falls away from the sensitivity too.
    top_hz = min(band.high_hz, 0.2 / dt_s)
    first, last = np.searchsorted(frequencies_hz, [min(band.low_hz, top_hz), top_hz])
    rated, passband = channel.rated.counts_per_metre(frequencies_hz), slice(first, last + 1)
    remark = sensitivity_remark(listed[passband], rated[passband])
    return rated if remark else listed, remark


def _cm_per_count(gain: np.ndarray, frequencies_hz: np.ndarray, band: Band) -> np.ndarray:
    size = np.abs(gain)
    require(np.isfinite(gain).all() and size.any(), "has a response that is zero or not a number")
    # A seismometer's response to displacement rises with frequency. Where it falls instead, above
    # the passband, there is a notch or an anti-alias filter, and dividing would raise noise.
    level = 0.5 * np.interp(band.high_hz, frequencies_hz, size)
    floor = np.where(frequencies_hz > band.high_hz, level, 1e-12 * size.max())
    return CM_PER_METRE * gain.conj() / np.maximum(size, floor) ** 2


def _noise_window(processing: Processing, intact_from_s: float) -> tuple[float, float]:
    """As long as the signal, or three of the longest periods, where the record allows."""
    end_s = earliest_arrival_s(processing.path.distance_km)
    length_s = max(
        processing.signal_s[1] - processing.signal_s[0],
        _LEAST_NOISE_PERIODS / processing.band.low_hz,
    )
    return min(max(intact_from_s, end_s - length_s), end_s), end_s


def _snr(signal: Waveform, noise: Waveform, band: Band) -> tuple[float | None, ...]:
    if noise.end_s - noise.start_s < 1 / band.centre_hz or not signal.samples.size:
        return None, None, None
    swings = zip(np.ptp(signal.samples, axis=1), np.ptp(noise.samples, axis=1), strict=True)
    return tuple(float(loud / quiet) if quiet > 0 else None for loud, quiet in swings)
