"""From counts to filtered ground motion in Z, R and T."""

import math
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.continuity import covering_run
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.filters import Band, Motion, from_displacement
from mtstudio.engine.geometry import RayPath, earliest_arrival_s
from mtstudio.engine.recording import Channel, Recording, Response
from mtstudio.engine.settings import Flags, Settings, StationSettings
from mtstudio.engine.signal.clipping import require_unclipped
from mtstudio.engine.signal.sensitivity import trusted_response
from mtstudio.engine.waveform import Waveform, raised_cosine, spectrum

CM_PER_METRE = 100.0
_SLACK_STEP_S = 60.0
_UNLIKE_FACTOR = 100.0
_SIGNAL_KM_S = (7.0, 1.5)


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


@dataclass(frozen=True, eq=False)
class _Corrected:
    channel: Channel
    motion: Waveform
    causal: Waveform
    intact_s: tuple[float, float]
    remark: str


def ground_motion(recording: Recording, processing: Processing) -> GroundMotion:
    corrected, faults = [], []
    for channel in recording.channels:
        try:
            corrected.append(_correct(channel, processing))
        except InputError as error:
            faults.append(f"{channel.code} {error}")
    require(corrected, "; ".join(faults))
    unlike = _unlike_the_rest(corrected)
    faults += [f"{code} {why}" for code, why in unlike.items()]
    corrected = [c for c in corrected if c.channel.code not in unlike]
    faults += dict.fromkeys(c.remark for c in corrected if c.remark)
    rotation, available = _rotation([c.channel for c in corrected], processing.path)
    require(any(available), "; ".join([*faults, "one horizontal channel cannot give R or T"]))

    grid = corrected[0].motion

    def rotated(signals: list[Waveform]) -> Waveform:
        # Channels may differ in start and rate, so they meet on one time grid first.
        samples = np.stack([signal.at(grid.times_s) for signal in signals])
        return Waveform(grid.start_s, grid.dt_s, rotation @ samples)

    zrt = rotated([c.motion for c in corrected])
    intact_s = max(c.intact_s[0] for c in corrected), min(c.intact_s[1] for c in corrected)
    noise_s = _noise_window(processing, intact_s[0])
    # A zero-phase filter spreads the signal back into the noise; its causal twin does not.
    noise = rotated([c.causal for c in corrected]).between(*noise_s)
    snr = _snr(zrt.between(*processing.signal_s), noise, processing.band)
    return GroundMotion(
        zrt, available, intact_s, snr, noise_s, _glitch_s(zrt, processing, intact_s), tuple(faults)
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
    require_unclipped(channel, piece.between(start_s, end_s))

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
    # Near the Nyquist frequency a sound anti-alias filter falls away from the sensitivity too.
    top_hz = min(band.high_hz, 0.2 / piece.dt_s)
    response, remark = trusted_response(
        channel.response, channel.rated, min(band.low_hz, top_hz), top_hz
    )
    to_ground = _cm_per_count(response, f, band) * from_displacement(processing.motion, f)
    return _Corrected(
        channel,
        raw.filtered(to_ground * band.transfer(f)),
        raw.filtered(to_ground * band.transfer(f, causal=True)),
        intact_s,
        remark,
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


def _cm_per_count(response: Response, frequencies_hz: np.ndarray, band: Band) -> np.ndarray:
    gain = response.counts_per_metre(frequencies_hz)
    size = np.abs(gain)
    require(np.isfinite(gain).all() and size.any(), "has a response that is zero or not a number")
    # A seismometer's response to displacement rises with frequency. Where it falls instead, above
    # the passband, there is a notch or an anti-alias filter, and dividing would raise noise.
    level = 0.5 * np.interp(band.high_hz, frequencies_hz, size)
    floor = np.where(frequencies_hz > band.high_hz, level, 1e-12 * size.max())
    return CM_PER_METRE * gain.conj() / np.maximum(size, floor) ** 2


def _rotation(channels: list[Channel], path: RayPath) -> tuple[np.ndarray, Flags]:
    """The matrix from the channels to Z, R and T, and which of those the channels determine."""
    sensors = np.array(
        [channel.orientation.up_north_east(path.back_azimuth_deg) for channel in channels]
    )
    stated = ", ".join(
        f"{c.code} azimuth {c.orientation.azimuth_deg:g} dip {c.orientation.dip_deg:g}"
        for c in channels
    )
    require(
        np.linalg.svd(sensors, compute_uv=False).min() > 0.5,
        f"its channels cannot point as stated, nearly along each other ({stated})",
    )
    back = math.radians(path.back_azimuth_deg)
    cos, sin = math.cos(back), math.sin(back)
    wanted = np.array([[1, 0, 0], [0, -cos, -sin], [0, sin, -cos]])
    rotation = wanted @ np.linalg.pinv(sensors)
    available = np.linalg.norm(rotation @ sensors - wanted, axis=1) < 0.02
    return rotation * available[:, None], tuple(available.tolist())


def _noise_window(processing: Processing, intact_from_s: float) -> tuple[float, float]:
    """As long as the signal, or three of the longest periods, where the record allows."""
    end_s = earliest_arrival_s(processing.path.distance_km)
    length_s = max(processing.signal_s[1] - processing.signal_s[0], 3 / processing.band.low_hz)
    return min(max(intact_from_s, end_s - length_s), end_s), end_s


def _snr(signal: Waveform, noise: Waveform, band: Band) -> tuple[float | None, ...]:
    if noise.end_s - noise.start_s < 1 / band.centre_hz or not signal.samples.size:
        return None, None, None
    swings = zip(np.ptp(signal.samples, axis=1), np.ptp(noise.samples, axis=1), strict=True)
    return tuple(float(loud / quiet) if quiet > 0 else None for loud, quiet in swings)
