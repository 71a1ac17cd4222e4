"""Whether a library's explosion terms are right. MTINV's are too large, by up to two times."""

from dataclasses import replace

import numpy as np

from mtstudio.engine.estimate.preparation import windowing_of
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.greens.library import EXPLOSION_TERMS, LibraryRequest
from mtstudio.engine.greens.synthetics import GreensWindow, Windowing, window_greens
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.workspace.greens import cache
from mtstudio.workspace.greens.libraries import request_for

_TOLERANCE = 0.015
_Job = tuple[LibraryRequest, Windowing]
_sizes: dict[_Job, np.ndarray] = {}  # by depth


def explosion_problems(result: Inversion, progress: Progress) -> list[Problem]:
    """Hold each library that was read from a file against our own terms for its model."""
    settings, best = result.settings, result.best
    if not settings.needs_isotropic_term or settings.forward:
        return []
    fits, jobs = [], []
    for fit in result.stations:
        library, choice, start_s = (
            fit.prepared.library,
            fit.prepared.settings,
            float(fit.times_s[0]),
        )
        comparable = library.from_file and library.fmax_hz and not choice.rotational
        if fit.used and comparable and library.model is not None:
            model = settings.model(choice.model_name) or library.model
            request = request_for(choice, library.place, model, settings, start_s)
            fits.append(fit)
            jobs.append(
                (replace(request, path=library.path), windowing_of(settings, choice, start_s))
            )
    factors = {
        fit.prepared.library.station: float(
            (_explosion_sizes(fit.prepared.greens) / sizes)[result.cell[0]]
        )
        for fit, sizes in zip(fits, _our_sizes(jobs, progress), strict=True)
    }
    if not (wrong := [name for name in factors if abs(factors[name] - 1) > _TOLERANCE]):
        return []
    worst = max(wrong, key=lambda name: abs(factors[name] - 1))
    cause = (
        f"The explosion terms of {worst.label}'s library are {factors[worst]:.2f} times those of "
        f"its own model at {best.depth_km:g} km"
    )
    if len(wrong) > 1:
        cause += f", and those of {len(wrong) - 1} more are off too"
    cause += ", which biases the isotropic part"
    remedy = "make the libraries again with mtstudio mkgrnlib"
    return [warning(Code.EXPLOSION_TERMS, cause, remedy, stations=wrong)]


def _our_sizes(jobs: list[_Job], progress: Progress) -> list[np.ndarray]:
    known = {job: sizes for job in jobs if (sizes := _sizes.get(job)) is not None}
    new = [job for job in jobs if job not in known]
    libraries = cache.cached_or_computed(
        [request for request, _ in new],
        lambda _, fraction: progress("Checking the libraries", fraction),
    )
    if len(_sizes) > 4000:
        _sizes.clear()
    for job, library in zip(new, libraries, strict=True):
        known[job] = _sizes[job] = _explosion_sizes(window_greens(library, job[1]))
    return [known[job] for job in jobs]


def _explosion_sizes(window: GreensWindow) -> np.ndarray:
    """The root of the explosion terms' sum of squares, at each depth."""
    terms = window.values[:, EXPLOSION_TERMS]
    return np.sqrt(np.vecdot(window.nodes.weighted(terms), terms).sum(axis=1))
