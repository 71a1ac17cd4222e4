"""Green's functions from other programs: CPS's hspec96 and its trees, and SW4."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mtstudio.engine.errors import require
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    grouped,
    warning,
)
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.files import as_typed
from mtstudio.io.key_values import KeyValues
from mtstudio.io.sac import read_trace, waveform_of
from mtstudio.io.text import content_lines, located, number, read_text

FROM_1E20 = BASE_MOMENT_DYNE_CM / 1e20

_MOTIONS: dict[str | None, str] = {
    "idisp": "displacement",
    "ivel": "velocity",
    "iacc": "acceleration",
}

Terms = dict[str, Waveform]


@dataclass(frozen=True, eq=False)
class Foreign:
    """Displacement in cm for the base moment, by depth and term."""

    terms: dict[float, Terms]
    distance_km: float | None = None  # that they were computed for
    problems: tuple[Problem, ...] = ()

    def stacked(self) -> Waveform:
        """[depth, term, time], in order of depth."""
        for depth_km, terms in self.terms.items():
            lacking = [term for term in TERMS if term not in terms]
            require(not lacking, f"at {depth_km:g} km there is no {', '.join(lacking)}")
        traces = [[self.terms[depth_km][term] for term in TERMS] for depth_km in sorted(self.terms)]
        first = traces[0][0]
        require(
            all(
                abs(t.start_s - first.start_s) < 0.01 * t.dt_s
                and (t.dt_s, len(t.samples)) == (first.dt_s, len(first.samples))
                for row in traces
                for t in row
            ),
            "the traces differ in their start, interval or length",
        )
        samples = np.array([[trace.samples for trace in row] for row in traces], np.float32)
        require(np.isfinite(samples).all(), "the traces hold values that are not numbers")
        return Waveform(first.start_s, first.dt_s, samples)


def _term(name: str) -> str:
    return name.lower().replace("ex", "ep")


def _scaled(signal: Waveform, factor: float, integrate: bool) -> Waveform:
    samples = signal.samples.astype(float) * factor
    if integrate:
        samples = (samples.cumsum() - (samples + samples[0]) / 2) * signal.dt_s
    return Waveform(signal.start_s, signal.dt_s, samples)


def motion_doubts(ideps: Collection[str | None], integrated: bool) -> tuple[Problem, ...]:
    """A warning if the traces' SAC headers name another motion than the one they are taken for."""
    taken = "velocity" if integrated else "displacement"
    others = sorted({_MOTIONS[idep] for idep in ideps if idep in _MOTIONS} - {taken})
    if not others:
        return ()
    cause = (
        f"the Green's functions are taken as {taken}, but their SAC headers (idep) say {others[0]}"
    )
    return (warning(Code.GREENS_MOTION, cause),)


def read_hspec96(paths: Sequence[Path], velocity: bool = False) -> Foreign:
    """SAC files for one distance, per 1e20 dyne-cm. The headers give each one's term and depth."""
    terms: dict[float, Terms] = {}
    distances, kinds = set(), set()
    for path in paths:
        sac = read_trace(path)
        named = (
            word
            for word in [sac.kcmpnm or "", *re.split(r"[._]", path.name)]
            if _term(word) in TERMS
        )
        if (term := next(named, None)) is None:
            continue  # those of point forces, for instance
        require(sac.evdp is not None, f"{path}: its header has no source depth (evdp)")
        terms.setdefault(as_typed(sac.evdp), {})[_term(term)] = _scaled(
            waveform_of(sac), FROM_1E20, velocity
        )
        distances.add(as_typed(sac.dist) if sac.dist else sac.dist)
        kinds.add(sac.idep)
    require(terms, "none of the files is one of ZSS, ZDS, ZDD, ZEX, RSS, RDS, RDD, REX, TSS, TDS")
    require(len(distances) == 1, "the files are for several distances; give one station's")
    return Foreign(terms, distances.pop(), motion_doubts(kinds, velocity))


def read_cps_tree(
    root: Path, distance_km: float, depths_km: Sequence[float] | None, velocity: bool = True
) -> Foreign:
    """At the nearest distance. Each folder is a depth in tenths of a km, indexed by W.CTL."""
    folders = {
        int(path.parent.name) / 10: path
        for path in root.glob("*/W.CTL")
        if path.parent.name.isdigit()
    }
    require(folders, f"{root}: there are no depth folders with a W.CTL in it")
    terms: dict[float, Terms] = {}
    distances, kinds = set(), set[str | None]()
    for depth_km in depths_km or sorted(folders):
        require(depth_km in folders, f"{root}: the tree has no depth of {depth_km:g} km")
        index = _tree_index(folders[depth_km])
        distances.add(nearest := min(index, key=lambda listed: abs(listed - distance_km)))
        files = (
            folders[depth_km].with_name(f"{index[nearest]}.{term.upper().replace('EP', 'EX')}")
            for term in TERMS
        )
        traces = [read_trace(path) for path in files]
        kinds.update(trace.idep for trace in traces)
        signals = (_scaled(waveform_of(trace), FROM_1E20, velocity) for trace in traces)
        terms[depth_km] = dict(zip(TERMS, signals, strict=True))
    require(len(distances) == 1, f"{root}: its depths do not have the same distances")
    return Foreign(terms, distances.pop(), motion_doubts(kinds, velocity))


def _tree_index(path: Path) -> Mapping[float, str]:
    index = {}
    for line_number, line in content_lines(read_text(path)):
        with located(path, line_number):
            words = line.split()
            require(len(words) >= 7, "expected distance, dt, nt, t0, vred, folder and file name")
            index[number(words[0], "the distance")] = words[6]
    require(index, f"{path}: it lists no distance")
    return index


SW4_KEYS = (
    "evdp ot ncmp [no]rotate [no]gcp az [no]integrate [no]base_moment_scaling [no]rbh_to_yz "
    "base_moment " + " ".join(f"cmp{n:02}" for n in range(1, 11))
)


def read_sw4(keys: KeyValues, station: str, back_azimuth_deg: float) -> Foreign:
    """By a sw4_to_grnlib par file's table: term, folder, suffixes of E, N and Z, and factors."""
    rotate, integrate, by_path = (keys.flag(name, True) for name in ("rotate", "integrate", "gcp"))
    radial = 0.0
    if rotate:
        radial = np.radians(back_azimuth_deg - 180 if by_path else keys.number("az"))
    cos, sin = np.cos(radial), np.sin(radial)
    from_east_north_up = {"r": (sin, cos, 0), "t": (cos, -sin, 0), "z": (0, 0, 1)}
    scale = 1.0
    if keys.flag("base_moment_scaling", True):
        scale = FROM_1E20 if keys.flag("rbh_to_yz", True) else keys.number("base_moment")
    terms, problems = {}, []
    if rotate and by_path and keys.find("az"):
        cause = "az= is ignored, and the great circle is taken"
        problems.append(warning(Code.ARGUMENT_REINTERPRETED, cause, "give nogcp too"))
    if not rotate:
        cause = "the horizontals are not rotated: R is north and T east"
        problems.append(warning(Code.GREENS_NOT_ROTATED, cause))
    for position in range(1, keys.whole_number("ncmp", 10) + 1):
        entry = keys.need(f"cmp{position:02}")
        with entry.located():
            words = (entry.value or "").split(",")
            require(
                len(words) == 8 and _term(words[0]) in TERMS,
                "expected a term like zss, a folder, three suffixes and three factors",
            )
            factors = np.array([number(word, "a factor") for word in words[5:]])
            folder = KeyValues((replace(entry, value=words[1]),)).path(entry.key)
            east, north, up = traces = [
                read_trace(folder / f"{station}.{suffix}") for suffix in words[2:5]
            ]
            require(east.npts == north.npts == up.npts, "its three files differ in length")
        term = _term(words[0])
        problems += motion_doubts({trace.idep for trace in traces}, integrate)
        if term[0] == "z" and up.cmpinc == 180 and factors[2] > 0:
            cause = "SW4's vertical files say that they point down, but their factor is positive"
            problems.append(warning(Code.GREENS_POLARITY, cause, "check the polarity"))
        samples = (np.array(from_east_north_up[term[0]]) * factors * scale) @ np.array(
            [t.data for t in traces], float
        )
        dt_s = as_typed(up.delta)
        if integrate:
            # As MTINV does, each sum stands at the start of its last interval.
            samples = ((samples[1:] + samples[:-1]) / 2).cumsum() * dt_s
        terms[term] = Waveform(as_typed(up.b), dt_s, samples)
    return Foreign({keys.number("evdp"): terms}, None, grouped(problems))
