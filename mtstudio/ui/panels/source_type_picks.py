"""What is shown of a source-type map and of one point on it, worked out in the background."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mtstudio.engine.appraisal.lune import LATITUDES_DEG, LONGITUDES_DEG, LuneMap
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.source.decomposition import decompose
from mtstudio.engine.source.tensor import Tensor, as_tensor
from mtstudio.report.numbers import fixed, plane_text
from mtstudio.report.source_plots import HUDSON, LUNE, contour_levels
from mtstudio.report.source_type_text import cell_text, screening_text, screenings_of
from mtstudio.workspace.result import Result


@dataclass(frozen=True, eq=False)
class Contours:
    levels: np.ndarray
    on_lune: list[Any]  # as `Diagram.regions` gives them
    on_hudson: list[Any]
    screenings: list[str]  # that for an explosion first, unless only the other passes


@dataclass(frozen=True, eq=False)
class Pick:
    """The best tensor of one source type."""

    tensor: Tensor | None  # None if it fits at no size
    text: str
    fits: list[StationFit]  # the stations in use, beside its synthetics


def contours_of(result: Result, lune: LuneMap) -> Contours:
    screened = sorted(screenings_of(result, lune), key=lambda found: not found.passes)
    return Contours(
        contour_levels(lune.merit),
        LUNE.regions(lune.merit),
        HUDSON.regions(lune.merit),
        [*map(screening_text, screened)],
    )


def pick_of(result: Result, lune: LuneMap, at: tuple[int, int]) -> Pick:
    """`at` is a row and a column of the map."""
    tensor, (depth, shift) = as_tensor(lune.tensors[at]), lune.cells[at].tolist()
    depth_km, shift_s = result.grid.depths_km[depth], result.grid.shifts_s[shift]
    found, fits = decompose(tensor), []
    where = f"Lune lat {fixed(LATITUDES_DEG[at[0]])}°, lon {fixed(LONGITUDES_DEG[at[1]])}°"
    lines = [
        f"Mw {found.mw:.2f}, VR {lune.variance_reduction[at]:.1f} %",
        f"DC {found.percent_dc:.0f} %, ISO {fixed(100 * found.k)} %",
        *map(plane_text, found.nodal_planes[:1]),
        f"at {cell_text(result, lune, at)}",
    ]
    for own in result.in_use:
        synthetics = own.prepared.greens.synthetics(depth, tensor)
        fit = replace(own, depth_km=depth_km, origin_shift_s=shift_s, synthetics=synthetics)
        _ = fit.variance_reduction, fit.peaks  # which are lazy, and are drawn
        fits.append(fit)
    text = "\n".join([where, *(lines if any(tensor) else ["fits at no size"])])
    return Pick(tensor if any(tensor) else None, text, fits)
