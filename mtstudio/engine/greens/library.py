"""A station's Green's functions at several depths."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mtstudio.engine.earth.geometry import Place, RayPath, StationId
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import require
from mtstudio.engine.greens.rays import PArrival, first_s_times_s

# A term is a component (r, z or t) and an elementary source: a vertical strike-slip fault (ss), a
# vertical dip-slip fault (ds), a dip-slip fault that dips at 45 degrees (dd) or an explosion (ep).
TERMS = ("rss", "rds", "rdd", "rep", "zss", "zds", "zdd", "zep", "tss", "tds")
EXPLOSION_TERMS = [TERMS.index("rep"), TERMS.index("zep")]
ELEMENT_TERMS = tuple(c + e for c in "zrt" for e in ("xx", "yy", "zz", "xy", "xz", "yz"))
BASE_MOMENT_DYNE_CM = 1.2445146117713818e16  # the moment that the traces are for, as in MTINV
SAME_DEPTH_KM = 1e-4  # depths that differ by less than this are the same


@dataclass(frozen=True)
class Receiver:
    """A receiver says where and when Green's functions are wanted. Times count from the origin."""

    distance_km: float
    start_s: float
    dt_s: float
    samples: int
    slope: bool = False  # the derivative with distance, per km, in place of the displacement

    def __post_init__(self) -> None:
        require(0 < self.dt_s < math.inf, f"dt must be positive, not {self.dt_s:g} s")
        require(self.samples >= 2, f"nt must be at least 2, not {self.samples}")

    @property
    def end_s(self) -> float:
        """Return the end of the window, one sampling interval after its last sample."""
        return self.start_s + self.samples * self.dt_s


@dataclass(frozen=True)
class ToolkitControls:
    """These are MTINV's accuracy settings. A library records them; the f-k code chooses its own."""

    damp: float = 1.0
    eps: float = 0.0005
    smin: float = 0.0005
    kmax: int = 20000


@dataclass(frozen=True, eq=False)
class GreensLibrary:
    """A library holds one station's Green's functions at several source depths.

    traces[depth, term, time] is displacement in cm for a step of the base moment, and starts
    `start_s` after the origin. The terms are TERMS; or, from a 3-D simulation, ELEMENT_TERMS: Z, R
    and T for each element of the tensor.
    """

    station: StationId
    place: Place
    epicentre: Place
    path: RayPath
    model_name: str
    model: VelocityModel | None  # a library from a 3-D simulation has none
    depths_km: tuple[float, ...]
    start_s: float
    dt_s: float
    fmax_hz: float  # 0 where it is not known
    traces: np.ndarray
    p_arrivals: tuple[PArrival, ...]
    rigidities_dyne_cm2: tuple[float, ...]
    reduction_km_s: float = -1.0
    controls: ToolkitControls = ToolkitControls()
    model_folder: str = ""
    from_file: bool = False
    rotations: np.ndarray | None = None  # [depth, (w3, w2, w1) x (ss, ds, dd, ex), time]

    @property
    def by_element(self) -> bool:
        """Tell whether the traces are the 18 ELEMENT_TERMS (Mij traces) and not the ten TERMS."""
        return self.traces.shape[1] == len(ELEMENT_TERMS)

    @property
    def deviatoric_only(self) -> bool:
        """Tell whether these are Mij traces that have no isotropic response.

        Such traces take Mzz to be -(Mxx + Myy), and leave those of Mzz at zero.
        """
        return self.by_element and not self.traces[:, 2].any()

    @property
    def end_s(self) -> float:
        """Return the end of the traces, one sampling interval after their last sample."""
        return self.start_s + self.traces.shape[-1] * self.dt_s

    @cached_property
    def s_times_s(self) -> tuple[float, ...] | None:
        """Return the first S wave's time from each depth, or None without a layered model."""
        # Another program's traces may come with a model that only fills the header.
        if self.model is None or not self.fmax_hz:
            return None
        return first_s_times_s(self.model, self.depths_km, self.path.distance_km)

    def depth_index(self, depth_km: float) -> int | None:
        """Return the index of a source depth, or None if the library lacks it."""
        if depth_km in self.depths_km:
            return self.depths_km.index(depth_km)
        nearest = int(np.argmin(np.abs(np.subtract(self.depths_km, depth_km))))
        return nearest if abs(self.depths_km[nearest] - depth_km) < SAME_DEPTH_KM else None

    def takeoff_deg(self, depth_km: float) -> float | None:
        """Return the first P wave's angle from straight down, or None if the library lacks it."""
        index = self.depth_index(depth_km)
        if index is None or self.p_arrivals[index].time_s <= 0:
            return None
        return self.p_arrivals[index].takeoff_deg

    def at_depths(self, depths_km: tuple[float, ...]) -> "GreensLibrary":
        """Return the part of the library at these depths, all of which it must have."""
        if depths_km == self.depths_km:
            return self
        rows = [row for row in map(self.depth_index, depths_km) if row is not None]
        require(len(rows) == len(depths_km), f"the library of {self.station.label} lacks a depth")
        return replace(
            self,
            depths_km=depths_km,
            traces=self.traces[rows],
            p_arrivals=tuple(self.p_arrivals[row] for row in rows),
            rigidities_dyne_cm2=tuple(self.rigidities_dyne_cm2[row] for row in rows),
            rotations=None if self.rotations is None else self.rotations[rows],
        )


@dataclass(frozen=True)
class LibraryRequest:
    """A request holds all that a computed library depends on."""

    station: StationId
    place: Place
    epicentre: Place
    path: RayPath
    model: VelocityModel
    depths_km: tuple[float, ...]
    start_s: float
    dt_s: float
    samples: int
    fmax_hz: float
    reduction_km_s: float = -1.0
    rotations: bool = False

    @property
    def receiver(self) -> Receiver:
        """Return the distance and the times that the f-k code needs of this request."""
        return Receiver(self.path.distance_km, self.start_s, self.dt_s, self.samples)


def first_sample_s(distance_km: float, reduction_km_s: float, start_s: float) -> float:
    """Return the time after the origin at which a window starts.

    That is the distance over the reduction velocity if the latter is positive, and else `start_s`.
    """
    return distance_km / reduction_km_s if reduction_km_s > 0 else start_s
