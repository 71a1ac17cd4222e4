"""The Python API. `mtstudio invert` is a thin layer over it."""

from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum
from os import PathLike, fspath
from pathlib import Path
from typing import TypeVar

import numpy as np

from mtstudio.engine.errors import Cancelled, InputError, UnderdeterminedError, require
from mtstudio.engine.inversion import Result
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import COMPONENTS, Rank, Settings, SourceType
from mtstudio.engine.tensor import as_tensor
from mtstudio.engine.trust.centroid import RADIUS_KM
from mtstudio.engine.trust.resolution import Trial
from mtstudio.engine.trust.uncertainty import DRAWS
from mtstudio.io.text import number_list
from mtstudio.report.as_dict import as_dict
from mtstudio.report.export import FORMATS, plan_export
from mtstudio.workspace import appraising, lookup
from mtstudio.workspace.event import open_event
from mtstudio.workspace.solver import Solver

__all__ = [
    "Cancelled",
    "InputError",
    "Result",
    "UnderdeterminedError",
    "appraise",
    "as_dict",
    "centroid_search",
    "export",
    "invert",
    "resolution_test",
]

AnyPath = str | PathLike[str]
Choice = TypeVar("Choice", bound=StrEnum)


def invert(
    par: AnyPath,
    *,
    data: AnyPath | None = None,
    resp: AnyPath | None = None,
    model: AnyPath | None = None,
    greens: AnyPath | None = None,
    source: str | None = None,
    depths_km: Iterable[float] | float | str | None = None,
    shifts_s: Iterable[float] | float | str | None = None,
    rank: str | None = None,
    reduction_km_s: float | None = None,
    align: bool = False,
    off: Iterable[str] = (),
    fixed_depth_km: float | None = None,
    reference_distance_km: float | None = None,
    min_snr: float | None = None,
    forward: bool = False,
    units: str | None = None,
    second_source_s: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Invert the event of a par file, or of a folder that holds one, from its raw recordings.

    The arguments are those of `mtstudio invert`; docs/api.md lists them and the result's
    attributes. Raises `InputError`, with a message for the analyst, on input that cannot be used.
    """
    event = open_event(
        Path(par),
        None if data is None else Path(data),
        None if resp is None else Path(resp),
        None if model is None else fspath(model),
        None if greens is None else Path(greens),
    )
    settings = event.settings
    if depths_km is None and fixed_depth_km is not None:
        depths_km = (*settings.depths_km, fixed_depth_km)
    if forward and depths_km is None and settings.origin.depth_km > 0:
        depths_km = settings.origin.depth_km
    if forward and shifts_s is None:
        shifts_s = 0.0
    if reduction_km_s is not None:
        settings = replace(
            settings, reduction_km_s=reduction_km_s, window_start_s=0.0, follow_libraries=False
        )
    settings = replace(
        settings,
        source=_one_of(SourceType, source or settings.source, "source"),
        rank=_one_of(Rank, rank or settings.rank, "rank"),
        depths_km=settings.depths_km if depths_km is None else _ascending(depths_km),
        shifts_s=settings.shifts_s if shifts_s is None else _ascending(shifts_s),
        # A cell that the par file pins gives way to a grid that is asked for.
        fixed_depth_km=settings.fixed_depth_km if depths_km is None else fixed_depth_km,
        fixed_shift_s=settings.fixed_shift_s if shifts_s is None else None,
        reference_distance_km=settings.reference_distance_km
        if reference_distance_km is None
        else reference_distance_km,
        second_source_s=settings.second_source_s if second_source_s is None else second_source_s,
        units=units.lower() if units else settings.units,
        min_snr=settings.min_snr if min_snr is None else min_snr,
        forward=forward or (settings.forward and source is None),
    )
    for name in [off] if isinstance(off, str) else off:
        settings = _switched_off(settings, name)
    solver = Solver(event.files)
    result = (solver.align if align else solver.solve)(settings, progress or quietly)
    return replace(result, notes=event.notes + result.notes, par_text=event.par_text)


def appraise(
    result: Result,
    *,
    shift_limit_s: float | None = None,
    split_shifts: bool = False,
    draws: int = DRAWS,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """The result with its source-type map, comparison of sources and uncertainty."""
    afresh = appraising.with_parts(result, comparison=None, uncertainty=None)
    return appraising.appraised(
        afresh, progress or quietly, shift_limit_s, split_shifts, draws, seed
    )


def resolution_test(
    result: Result,
    tensor_ned_dyne_cm: Iterable[float] | None = None,
    *,
    depth_km: float | None = None,
    model: AnyPath | None = None,
    noise: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """The result with a test of how well its stations recover a source: by default, its own."""
    best = result.best
    elements = list(best.tensor_ned_dyne_cm if tensor_ned_dyne_cm is None else tensor_ned_dyne_cm)
    require(len(elements) == 6, "a tensor is Mxx, Myy, Mzz, Mxy, Mxz and Myz")
    medium, by_path = None, model is not None and lookup.asks_for_paths(fspath(model))
    if model is not None and not by_path:
        medium = (
            result.settings.model(fspath(model)) or lookup.stated_model(fspath(model), [Path()])[0]
        )
    depth_km = best.depth_km if depth_km is None else depth_km
    trial = Trial(as_tensor(elements), depth_km, noise, seed, medium, by_path)
    test = appraising.resolution_of(result, trial, progress or quietly)
    return appraising.with_parts(result, resolution=test)


def centroid_search(
    result: Result,
    radius_km: float = RADIUS_KM,
    *,
    step_km: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """The result with a search over the epicentre. Its own solution stays as it is."""
    found = appraising.centroid_of(result, radius_km, step_km, progress or quietly)
    return appraising.with_parts(result, centroid=found)


def export(
    result: Result,
    folder: AnyPath,
    formats: Iterable[str] | None = None,
    *,
    dialect: int = 4,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Write the report and the other files, or only some formats; returns their paths."""
    chosen = (
        FORMATS if formats is None else [formats] if isinstance(formats, str) else list(formats)
    )
    plan = plan_export(result, Path(folder), chosen, dialect)
    if not overwrite and (existing := plan.existing):
        raise InputError(f"{existing[0]} exists; pass overwrite=True to replace it")
    return plan.write(progress or quietly)


def _one_of(choices: type[Choice], value: str, name: str) -> Choice:
    require(value in list(choices), f"{name} must be one of {', '.join(choices)}, not '{value}'")
    return choices(value)


def _ascending(values: Iterable[float] | float | str) -> tuple[float, ...]:
    if isinstance(values, str):
        return number_list(values)
    listed = list(values) if isinstance(values, Iterable) else [values]
    return tuple(np.unique(np.array(listed, float)).tolist())


def _switched_off(settings: Settings, name: str) -> Settings:
    """`name` is STA, NET.STA or NET.STA.LOC, with `:ZR` or the like for single components."""
    code, _, letters = name.upper().partition(":")
    require(set(letters) <= set(COMPONENTS), f"'{name}': the components are Z, R and T")
    matched = False
    for index, choice in enumerate(settings.stations):
        station = choice.station
        if code in (station.station, ".".join(station.site), str(station)):
            matched = True
            kept = tuple(
                on and c not in letters for c, on in zip(COMPONENTS, choice.components, strict=True)
            )
            settings = settings.with_station(
                index, components=kept, used=choice.used and bool(letters)
            )
    require(matched, f"there is no station {code} in the par file to switch off")
    return settings
