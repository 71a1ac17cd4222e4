"""An inversion reduced to the sums of each site, which can be solved with any count of each."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.appraisal.refitting import row_weights
from mtstudio.engine.inversion.normal_equations import NormalEquations, weighted_sum
from mtstudio.engine.inversion.polarities import Polarities
from mtstudio.engine.inversion.result import Inversion


@dataclass(frozen=True, eq=False)
class SiteSums:
    """These are the weighted normal equations of each site in use. Its sensors go together."""

    sites: tuple[tuple[str, str], ...]
    gg: np.ndarray  # [site, depth, element, element]
    gd: np.ndarray  # [site, depth, shift, element]
    dd: np.ndarray  # [site, shift]
    polarities: Polarities | None

    def equations(self, counts: np.ndarray) -> NormalEquations:
        """Return the sums with each site, and its first motion, counted so many times.

        The first motion of a site whose waves are not in use counts once.
        """
        gg, gd, dd = (np.tensordot(counts, stack, 1) for stack in (self.gg, self.gd, self.dd))
        if (polarities := self.polarities) is not None:
            count_of = dict(zip(self.sites, counts.tolist(), strict=True))
            own = [count_of.get(site, 1) for site in polarities.sites]
            polarities = replace(polarities, counts=polarities.counts * own)
        return NormalEquations(gg, gd, dd, polarities)


def site_sums(result: Inversion) -> SiteSums:
    """Gather the sums of the traces in use by site."""
    fits, weights, members = result.in_use, row_weights(result), defaultdict(list)
    for i, fit in enumerate(fits):
        members[fit.prepared.settings.station.site].append(i)
    own = [weighted_sum([fits[i].prepared.sums for i in m], weights[m]) for m in members.values()]
    gg, gd, dd = (np.array([getattr(sums, name) for sums in own]) for name in ("gg", "gd", "dd"))
    return SiteSums(tuple(members), gg, gd, dd, result.equations.polarities)
