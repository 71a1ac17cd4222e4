"""Adding appraisals to a result, with the Green's functions and noise models that they need."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from mtstudio.engine.appraisal.centroid import RADIUS_KM, Centroid, search_centroid
from mtstudio.engine.appraisal.comparison import compare_sources
from mtstudio.engine.appraisal.findings import Appraisal
from mtstudio.engine.appraisal.lune import lune_map, lune_over_depths
from mtstudio.engine.appraisal.resolution import (
    Decibels,
    Resolution,
    Trial,
    recover,
    tested_windows,
)
from mtstudio.engine.appraisal.uncertainty import Uncertainty, uncertainty
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.estimate.draws import DRAWS
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import LibraryRequest
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.io.litho1 import path_model
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.greens.libraries import request_for
from mtstudio.workspace.judging import judgement_of
from mtstudio.workspace.model_draws import MODEL_DRAWS, model_draws_of
from mtstudio.workspace.result import Result


def with_parts(result: Result, **parts: Any) -> Result:
    return replace(result, appraisal=replace(result.appraisal or Appraisal(), **parts))


def recalled(result: Result, analysis: Analysis) -> Result:
    """The result with what the analysis holds of it: its centroid search and its publication."""
    if found := analysis.centroid_for(result.settings):
        result = with_parts(result, centroid=found)
    if result.settings == analysis.settings and analysis.publication:
        result = replace(result, publication=analysis.publication)
    return result


def judged(
    result: Result, progress: Progress = quietly, draws: int = DRAWS, seed: int = 0
) -> Result:
    """The result with its verdict, grade and intervals, where it lacks them."""
    had = result.appraisal or Appraisal()
    result = with_parts(result, judgement=had.judgement or judgement_of(result, progress))
    if had.uncertainty or result.settings.forward:
        return result
    return with_parts(result, uncertainty=uncertainty_of(result, draws, seed, progress))


def appraised(
    result: Result,
    progress: Progress = quietly,
    limit_s: float | None = None,
    split: bool = False,
    draws: int = DRAWS,
    seed: int = 0,
) -> Result:
    """The result with its verdict, source-type map, comparison and uncertainty, where missing."""
    result = judged(result, progress, draws, seed)
    had = result.appraisal or Appraisal()
    if not any(fit.prepared.library.deviatoric_only for fit in result.in_use):
        result = with_parts(result, lune=had.lune or lune_map(result))
        everywhere = had.lune_all_depths or lune_over_depths(result, progress)
        result = with_parts(result, lune_all_depths=everywhere)
    with suppress(UnderdeterminedError):  # an isotropic or forward result may have few traces
        comparison = had.comparison or compare_sources(result, limit_s, split, progress)
        result = with_parts(result, comparison=comparison)
    return result


def uncertainty_of(
    result: Result, draws: int = DRAWS, seed: int = 0, progress: Progress = quietly
) -> Uncertainty:
    """The intervals and the jackknife. They include the result's model draws if it has any."""
    models = result.appraisal.model_draws if result.appraisal else ()
    return uncertainty(result, draws, seed, progress, [model.draws for model in models])


def with_model_error(
    result: Result,
    count: int = MODEL_DRAWS,
    progress: Progress = quietly,
    draws: int = DRAWS,
    seed: int = 0,
) -> Result:
    """The result solved in perturbed models too, with new intervals, verdict and grade."""
    result = with_parts(result, model_draws=model_draws_of(result, count, seed, progress))
    found = uncertainty_of(result, draws, seed, progress)
    return with_parts(result, uncertainty=found, judgement=judgement_of(result, progress))


def _request(
    window: PreparedStation, settings: Settings, model: VelocityModel | None
) -> LibraryRequest:
    library, choice = window.library, window.settings
    if library.model is not None:
        model = model or settings.model(choice.model_name) or library.model
    require(model, f"{choice.station.label} has imported Green's functions, and no layered model")
    assert model is not None
    later_s = max(map(abs, settings.shifts_s))
    request = request_for(
        choice, library.place, model, settings, window.processing.window_s[0] + later_s
    )
    return replace(request, path=library.path)


def resolution_of(result: Result, trial: Trial, progress: Progress = quietly) -> Resolution:
    windows, settings = tested_windows(result), result.settings
    at_depth = settings.with_changes(depths_km=(trial.depth_km,))
    epicentre = settings.origin.epicentre
    models = [
        path_model(epicentre, window.library.place) if trial.path_models else trial.model
        for window in windows
    ]
    requests = {
        i: _request(window, at_depth, models[i])
        for i, window in enumerate(windows)
        if models[i] or window.library.depth_index(trial.depth_km) is None
    }
    computed = compute_libraries(list(requests.values()), progress) if requests else []
    own = dict(zip(requests, computed, strict=True))
    libraries = [own.get(i) or window.library for i, window in enumerate(windows)]
    return recover(result, trial, libraries, None if trial.noise is None else peterson(trial.noise))


def peterson(level: float) -> Decibels:
    """A noise spectrum between Peterson's (1993) low (0) and high (1) models, in decibels."""
    from obspy.signal.spectral_estimation import get_nhnm, get_nlnm

    (periods_s, low), (_, high) = get_nlnm(), get_nhnm()
    return lambda f: np.interp(np.log(f), -np.log(periods_s), low + level * (high - low))


def centroid_of(
    result: Result,
    radius_km: float = RADIUS_KM,
    step_km: float | None = None,
    progress: Progress = quietly,
) -> Centroid:
    requests = [_request(window, result.settings, None) for window, _ in result.weighted_windows]
    return search_centroid(result, requests, radius_km, step_km, progress)
