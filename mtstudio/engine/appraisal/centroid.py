"""A search over the epicentre as well as depth and time."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.earth.geometry import Place, RayPath, place_at, ray_path
from mtstudio.engine.errors import (
    UnderdeterminedError,
    require,
)
from mtstudio.engine.estimate.grid import solve_grid
from mtstudio.engine.estimate.preparation import PreparedStation, gains_of, windowing_of
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.sums import Products, Sums, products_of
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest
from mtstudio.engine.greens.synthetics import mixed_window, processed_library, terms_of
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Rank, Settings
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import as_tensor

RADIUS_KM = 15.0  # how far east, west, north and south the search goes by default
# Green's functions are computed at this many distances in the shortest wavelength, which is that
# of a wave of this speed, and are interpolated between them.
_NODES_PER_WAVELENGTH = 8
_SLOW_KM_S = 2.5
_STAGE = "Searching for the centroid"


@dataclass(frozen=True, eq=False)
class Centroid:
    """The centroid is the trial source that fits best, with the map of fits that it came from."""

    centre: Place  # the epicentre that the search started from
    offsets_km: np.ndarray  # of the trials from there, both east and north
    variance_reduction: np.ndarray  # [north, east], at each trial's best depth and time
    east_km: float
    north_km: float
    place: Place
    depth_km: float
    origin_shift_s: float
    mechanism: Mechanism
    problems: tuple[Problem, ...]


def search_centroid(
    result: Inversion,
    requests: Sequence[LibraryRequest],
    radius_km: float = RADIUS_KM,
    step_km: float | None = None,
    progress: Progress = quietly,
) -> Centroid:
    """Invert at each epicentre of a square grid, over all depths and shifts, for the highest VR.

    The grid reaches `radius_km` east, west, north and south, by default in six steps. Pins and
    first motions play no part, and nor do shifts that a robust solution has found: they would take
    up a wrong place. `requests` are for the result's windows in use, from the present epicentre.
    """
    step_km = radius_km / 6 if step_km is None else step_km
    require(0 < radius_km <= 200, "the centroid is searched for within 0 to 200 km")
    require(radius_km / 20 <= step_km <= radius_km, "the step must be 1/20 to 1 of the radius")
    half = math.floor(radius_km / step_km + 1e-9)
    offsets_km = step_km * np.arange(-half, half + 1)
    settings = replace(result.settings, fixed_depth_km=None, fixed_shift_s=None, rank=Rank.VR)
    settings = replace(settings, robust=False)
    places = [
        place_at(settings.origin.epicentre, math.hypot(e, n), math.degrees(math.atan2(e, n)))
        for n in offsets_km
        for e in offsets_km
    ]
    windows, weights = zip(*result.weighted_windows, strict=True)
    paths = [[ray_path(place, request.place) for place in places] for request in requests]
    nodes = [_nodes(*station) for station in zip(windows, requests, paths, strict=True)]
    libraries = iter(compute_libraries([node for own in nodes for node in own], progress))
    depths, shifts = result.grid.merit.shape
    # The windows are added up as they come, as keeping each for every place would fill the memory.
    totals = [
        np.zeros((len(places), 3, *s)) for s in ((depths, 6, 6), (depths, 6, shifts), (shifts,))
    ]
    for number, (window, row) in enumerate(zip(windows, weights, strict=True)):
        progress(_STAGE, 0.8 * number / len(windows))
        own = [next(libraries) for _ in nodes[number]]
        for i, part in enumerate(_trial_products(settings, window, own, paths[number])):
            for total, values in zip(totals, (part.gg, part.gd, part.dd), strict=True):
                total[i] += (values[0].T * np.square(row)).T
    picks, fit_map = {}, np.full(len(places), np.nan)
    for i in range(len(places)):
        progress(_STAGE, 0.8 + 0.2 * i / len(places))
        gg, gd, dd = (total[i : i + 1] for total in totals)
        products = Products(gg, gd, dd, np.array([settings.shifts_s]))
        with suppress(UnderdeterminedError):
            sums = Sums.plain(products, settings.depths_km, settings.shifts_s)
            grid = solve_grid(replace(sums, damping=settings.damping), settings)
            cell = grid.reported_cell(settings)
            picks[i], fit_map[i] = (cell, grid.tensors[cell]), grid.variance_reduction[cell]
    require(picks, "the problem is under-determined at every trial epicentre")
    best = int(np.nanargmax(fit_map))
    (depth, shift), tensor = picks[best]
    north, east = divmod(best, len(offsets_km))
    problems = []
    edges = (0, len(offsets_km) - 1)
    if north in edges or east in edges:
        problems.append(warning(Code.EDGE_OF_GRID, "The centroid lies on the edge of the search"))
    if any(any(window.settings.component_shifts_s) for window in windows):
        cause = "Station shifts are kept, and aligned ones hold the centroid at the epicentre"
        problems.append(warning(Code.CENTROID_HELD_BY_SHIFTS, cause))
    if result.best.azimuthal_gap_deg > 180:
        cause = "With a gap over 180 deg, the place trades off against the origin time"
        problems.append(warning(Code.CENTROID_ONE_SIDED, cause))
    return Centroid(
        settings.origin.epicentre,
        offsets_km,
        fit_map.reshape(len(offsets_km), -1),
        float(offsets_km[east]),
        float(offsets_km[north]),
        places[best],
        settings.depths_km[depth],
        settings.shifts_s[shift],
        decompose(as_tensor(tensor)),
        tuple(problems),
    )


def _nodes(
    window: PreparedStation, request: LibraryRequest, paths: list[RayPath]
) -> list[LibraryRequest]:
    """Return requests at evenly spaced distances to interpolate between, two beyond each end."""
    near_km, far_km = (pick(path.distance_km for path in paths) for pick in (min, max))
    wavelength_km = _SLOW_KM_S / window.settings.band.high_hz
    step_km = min(wavelength_km / _NODES_PER_WAVELENGTH, near_km / 4)
    require(
        near_km > 2,
        f"the search would come within 2 km of {request.station.label}; make it smaller, or "
        "switch that station off",
    )
    early_s = (request.path.distance_km - near_km) / 6
    longer = replace(
        request,
        start_s=request.start_s - early_s,
        samples=request.samples + math.ceil(early_s / request.dt_s),
    )
    return [
        replace(longer, path=replace(request.path, distance_km=near_km + i * step_km))
        for i in range(-2, math.ceil((far_km - near_km) / step_km) + 3)
    ]


def _trial_products(
    settings: Settings, window: PreparedStation, nodes: list[GreensLibrary], paths: list[RayPath]
) -> Iterator[Products]:
    """Yield a window's products for each trial path.

    The data keep their window and their R and T. The synthetics are turned to match.
    """
    choice, own_path = window.settings, window.library.path
    count = min(math.ceil(8 * choice.band.high_hz * choice.length_s), choice.samples)
    dt_s = choice.length_s / count
    start_s = window.greens.times_s[0] + (dt_s - choice.dt_s) / 2
    windowing = replace(windowing_of(settings, choice, start_s), dt_s=dt_s, samples=count)
    processed = [processed_library(node, windowing) for node in nodes]
    terms = np.array([terms_of(node, choice.rotational)[0] for node in processed])
    first_km, second_km = (node.path.distance_km for node in nodes[:2])
    # The fewer samples count for as much as the station's own.
    gain = math.sqrt(dt_s / choice.dt_s)
    along = Waveform(first_km, second_km - first_km, np.eye(len(nodes)))
    times_s = start_s + dt_s * np.arange(count)
    lags_s = np.subtract(settings.shifts_s, choice.shift_s)
    data = window.motion.at(np.add.outer(lags_s, times_s), choice.t_offset_s)
    data *= gain * np.reshape(gains_of(choice), (3, 1, 1))
    sample = processed[0].at_depths(settings.depths_km[:1])
    for path in paths:
        turn = math.radians(path.back_azimuth_deg - own_path.back_azimuth_deg)
        cos, sin = math.cos(turn), math.sin(turn)
        mixing = terms_of(replace(sample, path=path), choice.rotational)[1]
        mixing = np.tensordot([[1, 0, 0], [0, cos, -sin], [0, sin, cos]], gain * mixing, 1)
        traces = np.tensordot(along.at(np.array([path.distance_km]))[:, 0], terms, 1)
        yield products_of(data, mixed_window(times_s, traces, mixing), settings.shifts_s)
