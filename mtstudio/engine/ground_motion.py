"""From counts to filtered ground motion in Z, R and T."""

import math
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.filters import Band, Motion, from_displacement
from mtstudio.engine.geometry import RayPath, earliest_arrival_s
from mtstudio.engine.recording import Channel, Recording, Response
from mtstudio.engine.settings import Flags
from mtstudio.engine.waveform import Waveform, raised_cosine, spectrum

CM_PER_METRE = 100.0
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


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Z up, R away from the source, T clockwise from R; cm or cm/s; times from the origin."""

    zrt: Waveform
    available: Flags
    intact_s: tuple[float, float]  # the span that is recorded and not tapered
    snr: tuple[float | None, ...]  # None without enough record before the first arrival
    noise_s: tuple[float, float]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Corrected:
    channel: Channel
    motion: Waveform
    causal: Waveform
    intact_s: tuple[float, float]


def ground_motion(recording: Recording, processing: Processing) -> GroundMotion:
    corrected, faults = [], []
    for channel in recording.channels:
        try:
            corrected.append(_correct(channel, processing))
        except InputError as error:
            faults.append(f"{channel.code} {error}")
    require(corrected, "; ".join(faults))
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
    return GroundMotion(zrt, available, intact_s, snr, noise_s, tuple(faults))


def _correct(channel: Channel, processing: Processing) -> _Corrected:
    band, (start_s, end_s) = processing.band, processing.needed_s
    margin_s = processing.slack_s + 4 * band.ringing_s
    piece = _covering_piece(channel, start_s, end_s).between(
        min(processing.window_s[0], 0.0) - margin_s, max(end_s, processing.signal_s[1]) + margin_s
    )
    require(
        band.high_hz <= 0.4 / piece.dt_s,
        f"is sampled at {1 / piece.dt_s:g} Hz, too slowly for a band up to {band.high_hz:g} Hz",
    )
    require(np.isfinite(piece.samples).all(), "has samples that are not numbers")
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
    to_ground = _cm_per_count(channel.response, f, band) * from_displacement(processing.motion, f)
    return _Corrected(
        channel,
        raw.filtered(to_ground * band.transfer(f)),
        raw.filtered(to_ground * band.transfer(f, causal=True)),
        intact_s,
    )


def _covering_piece(channel: Channel, start_s: float, end_s: float) -> Waveform:
    for piece in sorted(channel.pieces, key=lambda p: p.start_s - p.end_s):
        if piece.start_s - piece.dt_s <= start_s and end_s <= piece.end_s + 2 * piece.dt_s:
            return piece
    first_s, last_s = min(p.start_s for p in channel.pieces), max(p.end_s for p in channel.pieces)
    window = f"the window ({start_s:.0f} to {end_s:.0f} s after the origin)"
    if first_s <= start_s and end_s <= last_s:
        raise InputError(f"has a gap or a conflicting overlap in {window}")
    raise InputError(f"runs from {first_s:.0f} to {last_s:.0f} s and does not cover {window}")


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
    sensors = np.array([channel.orientation.up_north_east for channel in channels])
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
