"""The robust solutions that a verdict and a grade rest on.

They hear every trace that the data themselves allow, at every depth. The analyst's switches,
weights, shifts and pins play no part, so none of those can change what they say.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mtstudio.engine.automatic import robust_fit
from mtstudio.engine.automatic.robust_fit import RobustFit, Trials
from mtstudio.engine.automatic.trace_sums import TraceSums
from mtstudio.engine.earth.geometry import azimuthal_gap_deg
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.tensor import angle_between_deg

SHALLOW_KM = 1.0  # the depth at which a blast or a collapse is tried
_SHALLOW_ENOUGH_KM = 2.0  # the deepest that may stand in for it, where the grid lacks it
_DRAWS = 50  # how often the sites are resampled for a solution's spread
_FITTING_PERCENT = 40.0  # a station's own VR, from which it supports a solution


@dataclass(frozen=True)
class Support:
    """The support says how firmly the stations hold one robust solution."""

    percent: float  # its robust fit
    stations: int  # that it fits
    gap_deg: float  # between those
    spread_deg: float  # that 90 % of the tensors from resampled stations stay within
    depth_spread_km: float  # likewise


@dataclass(frozen=True, eq=False)
class Reference:
    """A reference holds an event's robust solutions, each worked out when it is first asked for."""

    sums: TraceSums
    catalogue_km: float  # the catalogue's depth; 0 where unknown
    isotropic_known: bool = True  # the Green's functions have that term

    @cached_property
    def double_couple(self) -> RobustFit:
        """Return the best robust double couple over all depths."""
        trials = robust_fit.search(self.sums, SourceType.DC)
        return robust_fit.best_fit(self.sums, SourceType.DC, trials, self.catalogue_km)

    @cached_property
    def deviatoric(self) -> RobustFit:
        """Return the best robust deviatoric tensor over all depths."""
        source, trials = SourceType.DEVIATORIC, self._deviatoric_trials
        return robust_fit.best_fit(self.sums, source, trials, self.catalogue_km)

    @cached_property
    def shallow(self) -> tuple[RobustFit, ...]:
        """Return the two full sources near the surface, started from expansion and contraction.

        The better comes first. There are none without Green's functions for them.
        """
        if self._shallow_sums is None:
            return ()
        fits = (
            robust_fit.fit_at(self._shallow_sums, SourceType.FULL, trials, 0)
            for trials in self._shallow_trials
        )
        return tuple(sorted(fits, key=lambda fit: fit.cost))

    @cached_property
    def deviatoric_support(self) -> Support:
        """Return how firmly the stations hold the deviatoric solution."""
        return self._support(self.sums, self.deviatoric, [self._deviatoric_trials])

    @cached_property
    def shallow_support(self) -> Support:
        """Return how firmly the stations hold the better shallow source, which must exist."""
        assert self._shallow_sums is not None
        return self._support(self._shallow_sums, self.shallow[0], self._shallow_trials)

    @property
    def gap_deg(self) -> float:
        """Return the azimuthal gap of the stations that are heard."""
        return azimuthal_gap_deg(self.sums.azimuths_deg.tolist())

    @cached_property
    def site_members(self) -> np.ndarray:
        """Return a matrix [site, station] that is 1 where a station stands at a site, and else 0.

        Sensors of one site share their path, and so their errors.
        """
        sites = self.sums.sites
        return np.array([[own == site for own in sites] for site in dict.fromkeys(sites)], float)

    @cached_property
    def _deviatoric_trials(self) -> Trials:
        return robust_fit.search(self.sums, SourceType.DEVIATORIC)

    @cached_property
    def _shallow_sums(self) -> TraceSums | None:
        nearest = int(np.abs(self.sums.depths_km - SHALLOW_KM).argmin())
        if not self.isotropic_known or self.sums.depths_km[nearest] > _SHALLOW_ENOUGH_KM:
            return None
        return self.sums.at_depths(np.array([nearest]))

    @cached_property
    def _shallow_trials(self) -> list[Trials]:
        assert self._shallow_sums is not None
        return [robust_fit.search(self._shallow_sums, SourceType.FULL, sign) for sign in (1, -1)]

    def _support(self, sums: TraceSums, fit: RobustFit, starts: list[Trials]) -> Support:
        sites = len(self.site_members)
        draws = np.random.default_rng(0).multinomial(sites, np.full(sites, 1 / sites), _DRAWS)
        counts = draws @ self.site_members
        preference = robust_fit.depth_preference(sums.depths_km, self.catalogue_km)[:, None]
        costs, tensors = [], []
        for start in starts:
            tensor = np.repeat(start.tensors, _DRAWS, axis=1)
            origin_s = np.repeat(start.origins_s, _DRAWS, axis=1)
            found = robust_fit.improved(sums, fit.source, tensor, origin_s, counts, 2, sized=True)
            costs.append(found.costs(counts) * preference)
            tensors.append(found.tensors)
        best = np.concatenate(costs).argmin(axis=0)
        drawn = np.concatenate(tensors)[best, np.arange(_DRAWS)]
        depths_km = np.tile(sums.depths_km, len(starts))[best]

        explained = 1 - fit.residuals.sum(axis=1) / fit.energies.sum(axis=1)
        fitting = 100 * explained >= _FITTING_PERCENT
        return Support(
            fit.percent,
            int(np.count_nonzero(self.site_members @ fitting)),
            azimuthal_gap_deg(sums.azimuths_deg[fitting].tolist()),
            float(np.quantile([angle_between_deg(each, fit.tensor) for each in drawn], 0.9)),
            float(np.quantile(np.abs(depths_km - fit.depth_km), 0.9)),
        )
