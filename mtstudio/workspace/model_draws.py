"""A result solved again in perturbed velocity models, for its intervals, verdict and grade."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mtstudio.engine.appraisal.grade import reading_of
from mtstudio.engine.appraisal.other_models import ModelDraw, in_library, solved_in
from mtstudio.engine.appraisal.site_sums import site_sums
from mtstudio.engine.earth.perturbation import OF_A_PATH, SHARED, drawn_errors
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.inversion.preparation import PreparedStation
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.workspace.greens.libraries import request_for
from mtstudio.workspace.result import Result
from mtstudio.workspace.verdict import hearing_of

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
    hearing = hearing_of(result)
    heard = hearing.prepared(progress)
    depths_km = tuple(sorted({*hearing.settings.depths_km, *result.settings.depths_km}))
    both = result.settings.with_changes(depths_km=depths_km)
    draws = []
    for libraries in perturbed_libraries(heard, both, count, seed, progress):
        stations = [in_library(s, libraries[s.index], hearing.settings) for s in heard]
        reading = None
        with suppress(UnderdeterminedError):
            reading = reading_of(hearing.reference(stations))
        with suppress(UnderdeterminedError):
            draws.append(ModelDraw(site_sums(solved_in(result, libraries)), reading))
    return tuple(draws)


def perturbed_libraries(
    stations: Sequence[PreparedStation],
    settings: Settings,
    count: int,
    seed: int = 0,
    progress: Progress = quietly,
) -> Iterator[dict[int, GreensLibrary]]:
    """Yield the Green's functions of each draw, by station index. They are never cached."""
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

        indices = (station.index for station in stations)
        yield dict(zip(indices, compute_libraries(requests, report), strict=True))
