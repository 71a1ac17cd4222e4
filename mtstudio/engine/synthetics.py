"""Green's functions filtered and windowed like a station's data, and their sums for a tensor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.filters import Band, Motion, SourceTime, from_displacement
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS, GreensLibrary
from mtstudio.engine.waveform import Waveform, spectrum


@dataclass(frozen=True)
class Windowing:
    """All that a station's windowed Green's functions depend on, besides its library."""

    depths_km: tuple[float, ...]
    band: Band
    motion: Motion
    source_time: SourceTime
    start_s: float
    dt_s: float
    samples: int


@dataclass(frozen=True, eq=False)
class GreensWindow:
    times_s: np.ndarray
    traces: np.ndarray  # [depth, term, time]
    mixing: np.ndarray  # [component, tensor element, term], per dyne-cm
    gg: np.ndarray  # G'G [depth, component, element, element]

    def synthetics(self, depth_index: int, tensor: ArrayLike) -> np.ndarray:
        """[component, time] in cm or cm/s."""
        return np.asarray(tensor) @ self.mixing @ self.traces[depth_index]


def mixing_matrix(azimuth_deg: float) -> np.ndarray:
    """How much of each term goes into Z, R and T for one dyne-cm of each tensor element."""
    phi = np.radians(azimuth_deg)
    cos, sin, cos2, sin2 = np.cos(phi), np.sin(phi), np.cos(2 * phi), np.sin(2 * phi)
    in_plane = {
        "ss": (cos2 / 2, -cos2 / 2, 0, sin2, 0, 0),
        "ds": (0, 0, 0, 0, cos, sin),
        "dd": (-1 / 6, -1 / 6, 1 / 3, 0, 0, 0),
        "ep": (1 / 3, 1 / 3, 1 / 3, 0, 0, 0),
    }
    transverse = {"ss": (sin2 / 2, -sin2 / 2, 0, -cos2, 0, 0), "ds": (0, 0, 0, 0, sin, -cos)}
    mixing = np.zeros((3, 6, len(TERMS)))
    for i, term in enumerate(TERMS):
        pattern = transverse if term[0] == "t" else in_plane
        mixing["zrt".index(term[0]), :, i] = pattern[term[1:]]
    return mixing / BASE_MOMENT_DYNE_CM


def window_greens(library: GreensLibrary, windowing: Windowing) -> GreensWindow:
    band, dt_s = windowing.band, library.dt_s
    # Filtering the increments holds the traces level beyond both ends, so that the static offset
    # does not turn into a step where the library stops.
    increments = np.diff(library.at_depths(windowing.depths_km).traces.astype(float))
    steps = spectrum(
        Waveform(library.start_s + dt_s, dt_s, increments),
        band.top_hz,
        2 * band.ringing_s + windowing.source_time.duration_s,
    )
    f = steps.frequencies_hz
    transfer = band.transfer(f) * windowing.source_time.transfer(f)
    transfer *= from_displacement(windowing.motion, f) / (1 - np.exp(-2j * np.pi * f * dt_s))

    times_s = windowing.start_s + windowing.dt_s * np.arange(windowing.samples)
    traces = steps.filtered(transfer).at(times_s)
    mixing = mixing_matrix(library.path.azimuth_deg)
    products = traces @ traces.swapaxes(1, 2)
    return GreensWindow(times_s, traces, mixing, mixing @ products[:, None] @ mixing.swapaxes(1, 2))
