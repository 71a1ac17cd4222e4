"""Green's functions filtered and windowed like a station's data, and their sums for a tensor."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS, GreensLibrary
from mtstudio.engine.greens.rotation import rotation_terms
from mtstudio.engine.signal.filters import Band, Motion, from_displacement
from mtstudio.engine.signal.nodes import Nodes
from mtstudio.engine.signal.waveform import Waveform, spectrum
from mtstudio.engine.source.source_time import SourceTime

_DEPTHS_KEPT = 8  # whose terms a window keeps at every time, since most edits leave the depth alone


@dataclass(frozen=True)
class Windowing:
    """A windowing holds all that a station's windowed traces depend on, besides its library."""

    depths_km: tuple[float, ...]
    band: Band
    motion: Motion
    source_time: SourceTime
    start_s: float
    dt_s: float
    samples: int
    rotational: bool = False
    second_source_s: float | None = None  # a second source, with the same tensor, this much later


@dataclass(frozen=True, eq=False)
class GreensWindow:
    """A window holds a station's processed Green's functions, ready to be summed for any tensor.

    Times count from the origin. G is the synthetics for one dyne-cm of each element of the tensor.
    A window is mostly sampled far more finely than its band needs, so it is kept at a few nodes.
    """

    times_s: np.ndarray
    nodes: Nodes
    values: np.ndarray  # [depth, term, node]
    mixing: np.ndarray  # [component, tensor element, term], per dyne-cm
    gg: np.ndarray  # G'G [depth, component, element, element]
    _at_depth: dict[int, np.ndarray] = field(default_factory=dict, init=False, repr=False)

    @property
    def traces(self) -> np.ndarray:
        """Return the terms at every time, as [depth, term, time]."""
        return self.nodes.samples_of(self.values)

    def synthetics(self, depth_index: int, tensor: ArrayLike) -> np.ndarray:
        """Return the seismograms [Z R T, time] of a tensor in dyne-cm, at one of the depths.

        They are in cm or cm/s; for a rotation sensor, in radians or radians per second.
        """
        if (terms := self._at_depth.get(depth_index)) is None:
            if len(self._at_depth) >= _DEPTHS_KEPT:
                self._at_depth.clear()
            terms = self._at_depth[depth_index] = self.nodes.samples_of(self.values[depth_index])
        return np.asarray(tensor) @ self.mixing @ terms


class _Pattern(NamedTuple):
    """A pattern says how strongly each element of the tensor excites one term."""

    xx: float = 0.0
    yy: float = 0.0
    zz: float = 0.0
    xy: float = 0.0
    xz: float = 0.0
    yz: float = 0.0


def mixing_matrix(azimuth_deg: float) -> np.ndarray:
    """Return how much of each term goes into Z, R and T for one dyne-cm of each tensor element.

    The result is [component, element, term], for a station at this azimuth from the source. It is
    MTINV's A-matrix (Minson and Dreger 2008), divided by the base moment.
    """
    phi = np.radians(azimuth_deg)
    cos, sin, cos2, sin2 = np.cos(phi), np.sin(phi), np.cos(2 * phi), np.sin(2 * phi)
    in_plane = {
        "ss": _Pattern(xx=cos2 / 2, yy=-cos2 / 2, xy=sin2),
        "ds": _Pattern(xz=cos, yz=sin),
        "dd": _Pattern(xx=-1 / 6, yy=-1 / 6, zz=1 / 3),
        "ep": _Pattern(xx=1 / 3, yy=1 / 3, zz=1 / 3),
    }
    transverse = {
        "ss": _Pattern(xx=sin2 / 2, yy=-sin2 / 2, xy=-cos2),
        "ds": _Pattern(xz=sin, yz=-cos),
    }
    mixing = np.zeros((3, 6, len(TERMS)))
    for i, term in enumerate(TERMS):
        pattern = transverse if term[0] == "t" else in_plane
        mixing["zrt".index(term[0]), :, i] = pattern[term[1:]]
    return mixing / BASE_MOMENT_DYNE_CM


def terms_of(library: GreensLibrary, rotational: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Return a library's traces [depth, term, time] and their mixing [component, element, term].

    The mixing is per dyne-cm. With `rotational`, the ten TERMS give way to those of rotation.
    """
    if library.by_element:
        return library.traces, np.eye(18).reshape(3, 6, 18) / BASE_MOMENT_DYNE_CM
    mixing = mixing_matrix(library.path.azimuth_deg)
    if not rotational:
        return library.traces, mixing
    assert library.rotations is not None
    return rotation_terms(library.traces, library.rotations, library.path, mixing)


def processed_library(library: GreensLibrary, windowing: Windowing) -> GreensLibrary:
    """Return the library filtered, convolved with the source time function, and cut to the window.

    Its traces are then displacement in cm or velocity in cm/s, as the windowing asks.
    """
    library = library.at_depths(windowing.depths_km)
    turning = library.rotations if windowing.rotational else None
    return replace(
        library,
        start_s=windowing.start_s,
        dt_s=windowing.dt_s,
        traces=_processed(library.traces, library, windowing),
        rotations=None if turning is None else _processed(turning, library, windowing),
    )


def _processed(traces: np.ndarray, library: GreensLibrary, windowing: Windowing) -> np.ndarray:
    nodes, values = _at_nodes(traces, library, windowing)
    return nodes.samples_of(values)


def _at_nodes(
    traces: np.ndarray, library: GreensLibrary, windowing: Windowing
) -> tuple[Nodes, np.ndarray]:
    band, dt_s, later_s = windowing.band, library.dt_s, windowing.second_source_s
    # Filtering the increments holds the traces level beyond both ends, so that the static offset
    # does not turn into a step where the library stops.
    steps = spectrum(
        Waveform(library.start_s + dt_s, dt_s, np.diff(traces.astype(float))),
        band.top_hz,
        2 * band.ringing_s + windowing.source_time.duration_s + abs(later_s or 0),
    )
    f = steps.frequencies_hz
    transfer = band.transfer(f) * windowing.source_time.transfer(f)
    transfer *= from_displacement(windowing.motion, f) / (1 - np.exp(-2j * np.pi * f * dt_s))
    if later_s is not None:
        transfer *= 1 + np.exp(-2j * np.pi * f * later_s)
    return steps.filtered_at(transfer, windowing.start_s, windowing.dt_s, windowing.samples)


def as_window(processed: GreensLibrary, rotational: bool = False) -> GreensWindow:
    """Make a window of a library that `processed_library` has filtered and cut."""
    traces, mixing = terms_of(processed, rotational)
    times_s = processed.start_s + processed.dt_s * np.arange(traces.shape[-1])
    return mixed_window(times_s, np.asarray(traces, float), mixing)


def mixed_window(
    times_s: np.ndarray, values: np.ndarray, mixing: np.ndarray, nodes: Nodes | None = None
) -> GreensWindow:
    """Make a window of values [depth, term, node] and their mixing, working out G'G.

    Without nodes, the values are those at every time.
    """
    nodes = nodes or Nodes(np.arange(len(times_s)))
    overlaps = nodes.weighted(values) @ values.swapaxes(1, 2)
    gg = mixing @ overlaps[:, None] @ mixing.swapaxes(1, 2)
    return GreensWindow(times_s, nodes, values, mixing, gg)


def window_greens(library: GreensLibrary, windowing: Windowing) -> GreensWindow:
    """Filter and cut a library as the station's data are, and return it as a window."""
    if windowing.rotational:
        return as_window(processed_library(library, windowing), rotational=True)
    traces, mixing = terms_of(library.at_depths(windowing.depths_km))
    nodes, values = _at_nodes(traces, library, windowing)
    times_s = windowing.start_s + windowing.dt_s * np.arange(windowing.samples)
    return mixed_window(times_s, values, mixing, nodes)


def with_source_time(traces: np.ndarray, dt_s: float, source: SourceTime) -> np.ndarray:
    """Convolve displacement [..., time] for a step in moment with a source time function.

    No band-pass is applied, and the static offset is kept.
    """
    count = traces.shape[-1]
    size = 2 * (count + int(source.duration_s / dt_s))
    steps = np.fft.rfft(np.diff(traces, prepend=traces[..., :1]), size)
    smoothed = np.fft.irfft(steps * source.transfer(np.fft.rfftfreq(size, dt_s)), size)
    return traces[..., :1] + smoothed[..., :count].cumsum(axis=-1)
