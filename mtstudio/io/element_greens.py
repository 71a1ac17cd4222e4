"""Green's functions for each element of the tensor: a SAC file for each of rxx, rxy and so on.

They are in cm for a step of the base moment, with x north, y east and z down. An off-diagonal
element stands for both of its places. The headers give the station, the geometry and the depth.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from mtstudio.engine.earth.geometry import Place, RayPath, StationId, ray_path
from mtstudio.engine.errors import InputError, require, unreadable
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, ELEMENT_TERMS, GreensLibrary
from mtstudio.engine.greens.rays import PArrival
from mtstudio.engine.greens.synthetics import terms_of
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.settings import SourceType
from mtstudio.io.files import as_typed
from mtstudio.io.foreign_greens import motion_doubts
from mtstudio.io.glib import LibraryFile, library_name
from mtstudio.io.greens_traces import write_greens_trace
from mtstudio.io.sac import read_trace, waveform_of
from mtstudio.io.text import located, location_code

_UNNAMED_MODEL = "mij"


def write_element_set(
    folder: Path, library: GreensLibrary, source: SourceType, origin_time: datetime | None
) -> None:
    """Write a SAC file for each element into the folder, or for several depths into its zDEPTH/.

    A deviatoric set takes Mzz to be -(Mxx + Myy). An isotropic one has the explosion's terms alone.
    """
    traces, mixing = terms_of(library)
    for depth_km, terms in zip(library.depths_km, traces, strict=True):
        elements = mixing @ terms * BASE_MOMENT_DYNE_CM
        if source is SourceType.DEVIATORIC:
            elements[:, :3] -= elements[:, 2:3].copy()
        elif source is SourceType.ISOTROPIC:
            elements[:, :3], elements[:, 3:] = elements[:, :3].mean(axis=1, keepdims=True), 0
        into = folder / f"z{depth_km:g}" if len(library.depths_km) > 1 else folder
        for term, samples in zip(ELEMENT_TERMS, elements.reshape(18, -1), strict=True):
            if term != "tzz":  # zero in a layered model
                path = into / f"{library_name(library.station, library.model_name)}.{term}.grn"
                write_greens_trace(path, library, depth_km, term.upper(), samples, origin_time)


def peek_element_sets(paths: Iterable[Path]) -> tuple[list[LibraryFile], list[Problem]]:
    """The sets that the files belong to, and the faults of those that cannot be read."""
    sets: dict[tuple[StationId, str, Place, Place], dict[Path, float]] = defaultdict(dict)
    faults: list[Problem] = []
    for path in paths:
        try:
            sac = read_trace(path)
            with located(path):
                require(
                    None not in (sac.kstnm, sac.stla, sac.stlo, sac.evla, sac.evlo, sac.evdp),
                    "its header needs kstnm, stla, stlo, evla, evlo and evdp",
                )
                station = StationId(
                    *(location_code(code or "") for code in (sac.knetwk, sac.kstnm, sac.khole))
                )
                places = (
                    Place(as_typed(a), as_typed(b))
                    for a, b in ((sac.stla, sac.stlo), (sac.evla, sac.evlo))
                )
                words = path.name.partition(".glib.")[0].split(".", 3)
                named = ".glib." in path.name and len(words) == 4
                if named and not station.location:  # MTINV leaves it out of the header
                    station = StationId(station.network, station.station, location_code(words[2]))
                place, epicentre = places
                sets[station, words[3] if named else _UNNAMED_MODEL, place, epicentre][path] = (
                    as_typed(sac.evdp)
                )
                faults += (d.at_station(station) for d in motion_doubts([sac.idep], False))
        except InputError as error:
            faults.append(unreadable(path, error))
    return [
        LibraryFile(
            next(iter(depths)),
            station,
            model,
            None,
            tuple(sorted(set(depths.values()))),
            place,
            epicentre,
            tuple(depths),
        )
        for (station, model, place, epicentre), depths in sets.items()
    ], list(dict.fromkeys(faults))


def read_element_set(file: LibraryFile) -> GreensLibrary:
    found: dict[tuple[float, str], Any] = {}
    for path in file.members:
        sac = read_trace(path)
        key = as_typed(sac.evdp), sac.kcmpnm.lower()
        require(
            key not in found or np.array_equal(found[key].data, sac.data),
            f"{path}: another file has a different {key[1]} at {key[0]:g} km",
        )
        found[key] = sac
    first = next(iter(found.values()))
    time = waveform_of(first)
    traces = np.zeros((len(file.depths_km), len(ELEMENT_TERMS), first.npts), np.float32)
    with located(file.path.parent):
        for i, depth_km in enumerate(file.depths_km):
            for j, term in enumerate(ELEMENT_TERMS):
                sac = found.get((depth_km, term))
                require(
                    sac is not None or term == "tzz",
                    f"{file.station.label} lacks {term} at {depth_km:g} km",
                )
                if sac is not None:
                    same = (waveform_of(sac).start_s, sac.delta, sac.npts) == (
                        time.start_s,
                        first.delta,
                        first.npts,
                    )
                    require(same, f"the traces of {file.station.label} differ in their times")
                    traces[i, j] = sac.data
        require(np.isfinite(traces).all(), f"the traces of {file.station.label} hold NaN")
    geometry = (first.dist, first.az, first.baz)
    return GreensLibrary(
        station=file.station,
        place=file.place,
        epicentre=file.epicentre,
        path=ray_path(file.epicentre, file.place)
        if None in geometry
        else RayPath(*map(as_typed, geometry)),
        model_name=file.model_name,
        model=None,
        depths_km=file.depths_km,
        start_s=time.start_s,
        dt_s=time.dt_s,
        fmax_hz=0.0,
        traces=traces,
        p_arrivals=(PArrival(0, 0, 0, 0),) * len(traces),
        rigidities_dyne_cm2=(0.0,) * len(traces),
        from_file=True,
    )
