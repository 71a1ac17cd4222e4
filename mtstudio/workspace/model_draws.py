"""A result solved again in perturbed velocity models, for its intervals, verdict and grade."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mtstudio.engine.appraisal.findings import ModelDraw
from mtstudio.engine.earth.perturbation import OF_A_PATH, SHARED, drawn_errors
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.estimate.draws import DRAWS, Draws, drawn
from mtstudio.engine.estimate.grid import solve_grid
from mtstudio.engine.estimate.limits import shift_limit_s
from mtstudio.engine.estimate.preparation import PreparedStation, redone
from mtstudio.engine.estimate.sums import stacked
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.workspace.greens.libraries import request_for
from mtstudio.workspace.judging import all_windows, evidence_in
from mtstudio.workspace.result import Result

MODEL_DRAWS = 16  # by default
_FEWEST, _MOST = 4, 1000


def can_perturb(result: Result) -> bool:
    """Whether something was fitted, with Green's functions that came from layered models."""
    libraries = (fit.prepared.library for fit in result.stations)
    return not result.settings.forward and all(each.model and each.fmax_hz for each in libraries)


def model_draws_of(
    result: Result, count: int = MODEL_DRAWS, seed: int = 0, progress: Progress = quietly
) -> tuple[ModelDraw, ...]:
    require(
        _FEWEST <= count <= _MOST, f"the model draws must be {_FEWEST} to {_MOST:,}, not {count}"
    )
    require(not result.settings.forward, "a forward calculation fits nothing, so it has no errors")
    require(can_perturb(result), "imported Green's functions have no layered model to perturb")
    searching, windows = all_windows(result, progress)
    depths_km = tuple(sorted({*searching.depths_km, *result.settings.depths_km}))
    both, each = result.settings.with_changes(depths_km=depths_km), max(DRAWS // count, 25)
    found = []
    for number, libraries in enumerate(perturbed_libraries(windows, both, count, seed, progress)):
        others = [redone(w, searching, w.settings, libraries[_key(w)], w.limit_s) for w in windows]
        evidence = None
        with suppress(UnderdeterminedError):
            evidence = evidence_in(others, searching, each)
        with suppress(UnderdeterminedError):
            found.append(ModelDraw(_drawn_in(result, libraries, each, seed + number), evidence))
    return tuple(found)


def _drawn_in(
    result: Result, libraries: Mapping[tuple[int, int], GreensLibrary], count: int, seed: int
) -> Draws:
    """Draws of the solution in another model. Its waves come at other times, so all shifts move."""
    settings, windows = result.settings, []
    for window in result.prepared:
        limit_s = shift_limit_s(window.library.path.distance_km, window.settings.band)
        windows.append(redone(window, settings, window.settings, libraries[_key(window)], limit_s))
    products, limits_s = stacked(*(w.products for w in windows)), [w.limit_s for w in windows]
    sums = replace(result.sums, products=products, limits_s=np.array(limits_s))
    return drawn(sums, solve_grid(sums, settings), count, seed, result.pinned_depth)


def _key(window: PreparedStation) -> tuple[int, int]:
    return window.band_number, window.index


def perturbed_libraries(
    stations: Sequence[PreparedStation],
    settings: Settings,
    count: int,
    seed: int = 0,
    progress: Progress = quietly,
) -> Iterator[dict[tuple[int, int], GreensLibrary]]:
    """Yield the Green's functions of each draw, by band and station. They are never cached."""
    require(seed >= 0, "the seed cannot be negative")
    random = np.random.default_rng(seed)
    shared = drawn_errors(SHARED, count, random)
    sites = dict.fromkeys(station.settings.station.site for station in stations)
    own = {site: drawn_errors(OF_A_PATH, count, random) for site in sites}
    for number in range(count):
        requests = []
        for station in stations:
            choice, library = station.settings, station.library
            model = settings.model(choice.model_name) or library.model
            assert model is not None
            error = shared[number] + own[choice.station.site][number]
            start_s = station.processing.window_s[0]
            request = request_for(choice, library.place, error.applied_to(model), settings, start_s)
            requests.append(replace(request, path=library.path))

        def report(stage: str, fraction: float, done: int = number) -> None:
            progress(f"Trying other models, {done + 1} of {count}", (done + fraction) / count)

        yield dict(zip(map(_key, stations), compute_libraries(requests, report), strict=True))
