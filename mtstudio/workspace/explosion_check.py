"""Whether a library's explosion terms are right. MTINV's are too large, by up to two times."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import TERMS, LibraryRequest
from mtstudio.engine.inversion import Result
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import SourceType
from mtstudio.engine.synthetics import Windowing, window_greens, windowing_of
from mtstudio.workspace import cache
from mtstudio.workspace.libraries import request_for

_EXPLOSION = [TERMS.index("rep"), TERMS.index("zep")]
_TOLERANCE = 0.015


def explosion_warnings(result: Result, progress: Progress) -> list[str]:
    """For each model, one library from a layered-model code is held against ours."""
    settings, warnings, seen = result.settings, [], set()
    if settings.source not in (SourceType.FULL, SourceType.ISOTROPIC) or settings.forward:
        return []
    for fit in sorted(result.stations, key=lambda fit: -fit.distance_km):
        library, choice = fit.prepared.library, fit.prepared.settings
        comparable = library.from_file and library.fmax_hz and not choice.rotational
        if not fit.used or not comparable or library.model is None or library.model in seen:
            continue
        seen.add(library.model)
        start_s = float(fit.times_s[0])
        request = replace(
            request_for(choice, library.place, library.model, settings, start_s), path=library.path
        )
        progress("Checking the libraries", 0.0)
        ours = _explosion_sizes(request, windowing_of(settings, choice, start_s))[result.cell[0]]
        factor = np.linalg.norm(fit.prepared.greens.traces[result.cell[0], _EXPLOSION]) / ours
        if abs(factor - 1) > _TOLERANCE:
            warnings.append(
                f"The explosion terms of {library.station.label}'s library are {factor:.2f} "
                f"times those of its own model {library.model_name} at "
                f"{result.best.depth_km:g} km, "
                "which biases the isotropic part; make the libraries again with mtstudio mkgrnlib"
            )
    return warnings


@lru_cache(maxsize=16)
def _explosion_sizes(request: LibraryRequest, windowing: Windowing) -> np.ndarray:
    library = cache.cached_library(request)
    if library is None:
        (library,) = compute_libraries([request])
        cache.keep_libraries([request], [library])
    return np.linalg.norm(window_greens(library, windowing).traces[:, _EXPLOSION], axis=(1, 2))
