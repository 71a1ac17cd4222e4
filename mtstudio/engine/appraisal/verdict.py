"""Earthquake, explosion or collapse: a shallow full source weighed against the best double couple.

Near the surface a change of volume and a dip-slip fault radiate much the same Rayleigh waves. What
tells them apart is how those vary with azimuth, and how large the Love waves are beside them.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from mtstudio.engine.appraisal.reference import Reference
from mtstudio.engine.automatic.robust_fit import SCALE, RobustFit
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import as_tensor

VOLUMETRIC_K = 0.4  # the isotropic share of the moment from which a source changes volume
_LARGEST_BLAST_MW = 6.7  # a larger source is never called an explosion or a collapse
_SURFACE_KM = 3.0  # a catalogue depth down to this agrees with a source at the surface
_ONE_SIDED_GAP_DEG = 270.0  # with a wider azimuthal gap, the stations lie on one side
_LEAST_FIT_PERCENT = 12.0  # a lower robust fit explains nothing
_UPPER_CRUST_KM = 15.0  # from one side, a fault this deep can pass for a source at the surface
_FAULT_PERCENT_DC = 80.0  # a deviatoric tensor with this much double couple looks like a fault
_FEWEST_EACH_WAY = 3  # with so many first motions both up and down, a source is no blast
_TIE = 0.03  # two sources fit alike if their misfits differ by less than this share
_DECISIVE = 0.2  # the share by which a fault must win where it is seen from one side


class Kind(StrEnum):
    """These are the kinds of source that a verdict can name."""

    EARTHQUAKE = "earthquake"
    EXPLOSION = "explosion"
    COLLAPSE = "collapse"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Verdict:
    """A verdict names the kind of source, and gives its reasons as sentences for the analyst."""

    kind: Kind
    reasons: tuple[str, ...]
    shallow: bool = False  # it rests on the shallow full source, not on a deviatoric one
    narrow: bool = False  # the other reading fits nearly as well


@dataclass(frozen=True)
class _Lead:
    """The lead says how much better the shallow source fits than the double couple."""

    gain: float  # the share of the misfit that it removes
    t: float  # Student's, over the sites
    sites_for: int
    sites: int

    @property
    def clear(self) -> bool:
        return self.gain >= 0.08 and self.t >= 2

    @property
    def slight(self) -> bool:
        return self.gain >= 0.02 and self.t >= 1


def verdict_of(reference: Reference) -> Verdict:
    """Decide between earthquake, explosion and collapse, or say why the records cannot.

    An explosion or a collapse needs a shallow full source that is largely isotropic, and that fits
    better than the best double couple at any depth.
    """
    couple = reference.double_couple
    if not reference.shallow:
        untested = "A source near the surface could not be tested: the Green's functions lack "
        lack = "a depth of 2 km or less" if reference.isotropic_known else "the isotropic term"
        return Verdict(Kind.UNDECIDED, (f"{untested}{lack}.",))
    shallow, other = reference.shallow
    source, lead = _mechanism(shallow), _lead(reference, couple, shallow)
    compared = (
        f"The best double couple, at {couple.depth_km:g} km, has a robust fit of "
        f"{couple.percent:.0f} %. A full source at {shallow.depth_km:g} km has "
        f"{shallow.percent:.0f} %, and fits better at {lead.sites_for} of {lead.sites} stations."
    )
    if reference.sums.polarities:
        compared += " The first motions count too."
    volumetric = abs(source.k) >= VOLUMETRIC_K and source.mw <= _LARGEST_BLAST_MW
    # Errors of the model alone give a shallow dip-slip fault a slight lead, but leave it a fault.
    unlike_a_fault = _mechanism(reference.deviatoric).percent_dc < _FAULT_PERCENT_DC
    leads = volumetric and (lead.clear or (lead.slight and unlike_a_fault))

    def undecided(reason: str) -> Verdict:
        return Verdict(Kind.UNDECIDED, (reason, compared), leads)

    if max(couple.percent, shallow.percent) < _LEAST_FIT_PERCENT:
        return undecided("No source of any kind explains these records.")
    if lead.sites < 2:
        return undecided("One station cannot tell one kind of source from another.")
    at_surface = reference.catalogue_km <= _SURFACE_KM  # or of no known depth
    if leads and (lead.clear or at_surface):
        rival = _mechanism(other).k * source.k < 0 and _gain(other, shallow) < _TIE
        if rival:
            return undecided("The volume changed, but expansion and contraction fit alike.")
        return _volume_verdict(source, compared, lead, reference)
    near_surface = at_surface or couple.depth_km <= shallow.depth_km
    if volumetric and (lead.slight or (lead.gain > -_TIE and near_surface)):
        return undecided("A shallow fault and a change of volume explain the records alike.")
    if _could_hide_a_blast(reference, lead):
        return undecided(
            f"The source is in the upper crust and the stations lie on one side (a gap of "
            f"{reference.gap_deg:.0f} deg), from where a blast can look like a fault."
        )
    if lead.gain < 0:
        first = "A fault explains the records better than a blast or a collapse does."
    else:
        first = "A fault is enough to explain the records; no change of volume is needed."
    return Verdict(Kind.EARTHQUAKE, (first, compared), narrow=volumetric and lead.gain > -_TIE)


def _could_hide_a_blast(reference: Reference, lead: _Lead) -> bool:
    """Tell whether the stations lie too much on one side to rule out a blast.

    A narrow sector cannot show that a source radiates alike in all directions. A fault then has to
    win by far, and the free deviatoric tensor has to look like one.
    """
    couple = reference.double_couple
    possible = couple.depth_km <= _UPPER_CRUST_KM and _mechanism(couple).mw <= _LARGEST_BLAST_MW
    both_ways = min(_ups_and_downs(reference)) >= _FEWEST_EACH_WAY
    if not possible or both_ways or reference.gap_deg <= _ONE_SIDED_GAP_DEG:
        return False
    return lead.gain > -_DECISIVE or _mechanism(reference.deviatoric).percent_dc < 50


def _ups_and_downs(reference: Reference) -> tuple[int, int]:
    """Return at how many sites the ground first moved up, and at how many down."""
    if (polarities := reference.sums.polarities) is None:
        return 0, 0
    signs = polarities.rays[0, :, :3].sum(axis=1)  # what an explosion sends along each ray
    return round(polarities.counts[signs > 0].sum()), round(polarities.counts[signs < 0].sum())


def _volume_verdict(source: Mechanism, compared: str, lead: _Lead, reference: Reference) -> Verdict:
    kind, change = (Kind.EXPLOSION, "gained") if source.k > 0 else (Kind.COLLAPSE, "lost")
    reasons = [
        f"A shallow source that {change} volume explains the records better than any fault.",
        compared,
    ]
    if not lead.clear:
        reasons.append("Its lead is slight, so a very shallow fault cannot be ruled out.")
    if reference.catalogue_km > _SURFACE_KM:
        reasons.append(f"The catalogue's depth of {reference.catalogue_km:g} km speaks against it.")
    return Verdict(kind, tuple(reasons), shallow=True, narrow=not lead.clear)


def _mechanism(fit: RobustFit) -> Mechanism:
    return decompose(as_tensor(fit.tensor))


def _gain(before: RobustFit, after: RobustFit) -> float:
    # Where both fit all but perfectly, a ratio of what is left would mean nothing.
    nothing = np.log1p(before.energies / SCALE).sum()
    picks = 100 * float((before.pick_costs - after.pick_costs).sum() / nothing)
    return (after.percent - before.percent + picks) / max(100 - before.percent, 5)


def _lead(reference: Reference, couple: RobustFit, shallow: RobustFit) -> _Lead:
    sums, by_site = reference.sums, defaultdict[tuple[str, str], float](float)
    sites = (*sums.sites, *(sums.polarities.sites if sums.polarities else ()))
    each = (
        *(couple.station_costs - shallow.station_costs),
        *(couple.pick_costs - shallow.pick_costs),
    )
    for site, gain in zip(sites, each, strict=True):
        by_site[site] += gain
    gains = np.array(list(by_site.values()))
    count = len(gains)
    scatter = float(gains.std(ddof=1)) / math.sqrt(count) if count > 1 else math.inf
    t = float(gains.mean()) / max(scatter, 1e-12)
    return _Lead(_gain(couple, shallow), t, int((gains > 0).sum()), count)
