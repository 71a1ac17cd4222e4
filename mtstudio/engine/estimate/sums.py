"""The small sums from which the fit of any tensor follows without touching a waveform.

The data d are modelled as G m. Here m is the tensor in dyne-cm, and G has a column of synthetics
for one dyne-cm of each element. `gg`, `gd` and `dd` are G'G, G'd and d'd, summed over time, and
least squares solves G'G m = G'd (Jost and Herrmann 1989).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.estimate.polarities import Polarities
from mtstudio.engine.greens.synthetics import GreensWindow
from mtstudio.engine.signal.ground_motion import GroundMotion

Site = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Products:
    """These are G'G, G'd and d'd of each trace, unweighted, with its data read at several lags.

    A lag moves the window later along the record: it is the origin shift less any shift of the
    station beyond its given one. Windows with fewer lags than others are padded with infinite ones.
    """

    gg: np.ndarray  # [window, component, depth, element, element]
    gd: np.ndarray  # [window, component, depth, element, lag]
    dd: np.ndarray  # [window, component, lag]
    lags_s: np.ndarray  # [window, lag], ascending wherever a shift is free

    @cached_property
    def greens_power(self) -> np.ndarray:
        """Return the power of the Green's functions [window, component, depth]."""
        return np.einsum("wczee->wcz", self.gg)


@dataclass(frozen=True, eq=False)
class Sums:
    """The sums are an event's products, with all else that a fit needs to know of its windows."""

    products: Products
    depths_km: tuple[float, ...]
    shifts_s: tuple[float, ...]  # of the origin
    weights: np.ndarray  # [window, component], of rows; 0 leaves a trace out
    soft: np.ndarray  # [window]: its loss is the robust one, and not the squared one
    limits_s: np.ndarray  # [window], of its free shift; 0 holds the given one
    votes: np.ndarray  # [window]: a station's bands share one vote
    sites: tuple[Site, ...]  # [window]
    paths: tuple[RayPath, ...]  # [window]
    robust: bool = False  # the weights give a typical station's data an energy of 1
    split: bool = True  # T shifts apart from Z and R
    damping: float = 0.0
    polarities: Polarities | None = None

    @staticmethod
    def plain(
        products: Products, depths_km: tuple[float, ...], shifts_s: tuple[float, ...]
    ) -> "Sums":
        """Return the sums of one window that is already weighted, for least squares as it is."""
        one, none = np.ones(1), np.zeros(1)
        return Sums(products, depths_km, shifts_s, np.ones((1, 3)), none, none, one, (), ())

    @property
    def is_linear(self) -> bool:
        """Tell whether no weight and no shift is to be found, so that one step solves it."""
        return not (self.robust or self.limits_s.any())

    @property
    def traces(self) -> float:
        """Return how many traces are in use, each counting once however many bands it is in."""
        return float(self.votes @ np.count_nonzero(self.weights, axis=1))

    @property
    def in_use(self) -> list[int]:
        """Return the indices of the windows that have a trace in use."""
        return np.flatnonzero(self.weights.any(axis=1)).tolist()

    @cached_property
    def sites_in_use(self) -> tuple[Site, ...]:
        """Return the sites with a trace in use. Sensors of one site share its path's errors."""
        return tuple(dict.fromkeys(self.sites[i] for i in self.in_use))

    @cached_property
    def lag_spans(self) -> np.ndarray:
        """Return the indices of the first, unshifted and last lag [window, origin shift, 3]."""
        apart_s = self.products.lags_s[:, None] - np.array(self.shifts_s)[:, None]
        middle, limits_s = np.abs(apart_s).argmin(axis=2), 1.0001 * self.limits_s[:, None, None]
        first = np.minimum((apart_s < -limits_s).sum(axis=2), middle)
        last = np.maximum((apart_s <= limits_s).sum(axis=2) - 1, middle)
        return np.where(limits_s > 0, np.stack([first, middle, last], axis=2), middle[..., None])

    @property
    def site_azimuths_deg(self) -> np.ndarray:
        """Return the azimuth of each site in use."""
        paths = dict(zip(self.sites, self.paths, strict=True))
        return np.array([paths[site].azimuth_deg for site in self.sites_in_use])

    def spread(self, counts: np.ndarray, sites: tuple[Site, ...]) -> np.ndarray:
        """Return counts [..., site in use] for these sites instead. Any other counts once."""
        place = {site: i for i, site in enumerate(self.sites_in_use)}
        padded = np.concatenate([counts, np.ones((*counts.shape[:-1], 1))], axis=-1)
        return padded[..., [place.get(site, -1) for site in sites]]


def window_products(
    motion: GroundMotion,
    greens: GreensWindow,
    gains: tuple[float, ...],
    lags_s: tuple[float, ...],
    shifts_s: tuple[float, float] = (0.0, 0.0),
) -> Products:
    """Return one window's products, with its data multiplied by `gains` [Z R T].

    `shifts_s` are its given ones: that of the station, and how much more T is delayed.
    """
    data = motion.at(np.add.outer(np.subtract(lags_s, shifts_s[0]), greens.times_s), shifts_s[1])
    data *= np.reshape(gains, (3, 1, 1))
    return products_of(data, greens, lags_s)


def products_of(data: np.ndarray, greens: GreensWindow, lags_s: tuple[float, ...]) -> Products:
    """Return the products for data [component, lag, time] that are sampled like the window."""
    gathered, depths = greens.nodes.gathered(data), len(greens.values)
    gd = np.empty((3, depths, 6, len(lags_s)))
    for component, mixing in enumerate(greens.mixing):
        (terms,) = mixing.any(axis=0).nonzero()
        span = slice(terms[0], terms[-1] + 1)
        # One large product is quicker than one for each depth.
        values = greens.values[:, span].reshape(-1, gathered.shape[-1])
        by_term = (values @ gathered[component].T).reshape(depths, -1, len(lags_s))
        np.matmul(mixing[:, span], by_term, out=gd[component])
    gg, dd = greens.gg.swapaxes(0, 1), np.vecdot(data, data)
    return Products(gg[None], gd[None], dd[None], np.array([lags_s]))


def stacked(*each: Products) -> Products:
    """Return the products of single windows as one."""
    most = max(one.lags_s.size for one in each)
    gd = np.zeros((len(each), *each[0].gd.shape[1:-1], most))
    dd, lags_s = np.zeros((len(each), 3, most)), np.full((len(each), most), np.inf)
    for i, one in enumerate(each):
        own = np.s_[i, ..., : one.lags_s.size]
        gd[own], dd[own], lags_s[own] = one.gd[0], one.dd[0], one.lags_s[0]
    return Products(np.ascontiguousarray([one.gg[0] for one in each]), gd, dd, lags_s)
