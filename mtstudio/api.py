"""The Python API, which `mtstudio.__all__` names. `mtstudio invert` is a thin layer over it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from enum import StrEnum
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from mtstudio.engine.appraisal.centroid import RADIUS_KM
from mtstudio.engine.appraisal.resolution import Trial
from mtstudio.engine.automatic.by_hand import Mark, changes
from mtstudio.engine.errors import Cancelled as Cancelled
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.errors import UnderdeterminedError as UnderdeterminedError
from mtstudio.engine.estimate.draws import DRAWS
from mtstudio.engine.problems import Problem
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Origin, Rank, Settings, SourceType
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.units import units_word
from mtstudio.engine.source.notation import Basis, MomentUnit, Notation
from mtstudio.engine.source.tensor import as_tensor
from mtstudio.io.text import number, number_list
from mtstudio.report.export import FORMATS, plan_export
from mtstudio.report.formats.json_result import as_dict as as_dict
from mtstudio.workspace import appraisals, new_event
from mtstudio.workspace.hands_off import choose
from mtstudio.workspace.inputs.origins import typed_origin
from mtstudio.workspace.inputs.velocity_models import asks_for_paths, stated_model
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.pnl_windows import with_pnl_for_all
from mtstudio.workspace.result import Result
from mtstudio.workspace.saved_event import is_saved_analysis, open_saved_event
from mtstudio.workspace.solver import Solver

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
    auto: bool = False,
    off: Iterable[str] = (),
    fixed_depth_km: float | None = None,
    reference_distance_km: float | None = None,
    min_snr: float | None = None,
    forward: bool = False,
    units: str | None = None,
    second_source_s: float | None = None,
    damping: float | None = None,
    polarities: bool | None = None,
    pnl: bool = False,
    robust: bool | None = None,
    duration_s: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Invert the event of a par file, its folder or a saved analysis, from the raw recordings.

    The arguments are those of `mtstudio invert`; docs/api.md lists them and the result's
    attributes. Raises `InputError`, with a message for the analyst, on input that cannot be used.
    """
    opener = open_saved_event if is_saved_analysis(Path(par)) else open_event
    event = opener(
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
        damping=settings.damping if damping is None else damping,
        polarities=settings.polarities if polarities is None else polarities,
        robust=settings.robust if robust is None else robust,
        units=units_word(units) or settings.units,
        min_snr=settings.min_snr if min_snr is None else min_snr,
        forward=forward or (settings.forward and source is None),
    )
    if duration_s is not None:
        settings = settings.with_duration(duration_s)
    for name in [off] if isinstance(off, str) else off:
        settings = _switched_off(settings, name)
    solver, too_near = Solver(event.files), list[Problem]()
    if pnl:
        settings, too_near = with_pnl_for_all(solver, settings)
    if auto:
        require(robust is not False, "the hands-off choices are for a robust solution")
        stated = {
            "source": source,
            "depths": depths_km,
            "shifts": shifts_s,
            "polarities": polarities,
        }
        marks = {Mark(aspect) for aspect, value in stated.items() if value is not None}
        earlier = event.saved.by_hand if event.saved else frozenset()
        by_hand = earlier | changes(event.settings, settings) | marks
        settings = choose(solver, settings, by_hand, progress or quietly)
    result = (solver.align if align else solver.solve)(settings, progress or quietly)
    if auto:
        result = appraisals.judged(result, progress or quietly)
    if event.saved and not (data or resp or greens):
        result = appraisals.recalled(result, event.saved)
    return replace(result.after([*event.problems, *too_near]), par_text=event.par_text)


def solve_event(
    *inputs: Any,
    origin: tuple[Any, float, float, float] | None = None,
    magnitude: float | None = None,
    model: AnyPath | None = None,
    units: str | None = None,
    band: tuple[float, float] | None = None,
    depths_km: Iterable[float] | float | str | None = None,
    shifts_s: Iterable[float] | float | str | None = None,
    source: str | None = None,
    duration_s: float | None = None,
    out: AnyPath | None = None,
    progress: Progress | None = None,
) -> Result:
    """Solve an event as `mtstudio new` does, with a verdict, a grade and intervals.

    The inputs are files, folders and archives, or ObsPy's Stream, Inventory and Event, in any
    order. `origin` is the UTC time, latitude, longitude and depth in km; `band` is in Hz. With
    `out`, a par file is written there from which `invert` repeats the answer.
    """
    flat = [x for item in inputs for x in (item if isinstance(item, list | tuple) else [item])]
    require(flat, "name the recordings, or pass them as an ObsPy Stream")
    paths = [Path(item) for item in flat if isinstance(item, str | PathLike)]
    objects = [item for item in flat if not isinstance(item, str | PathLike)]
    require(band is None or len(band) == 2, "a band is two frequencies in Hz")
    start = new_event.Start(
        origin=None if origin is None else _origin(origin),
        magnitude=None if magnitude is None else number(str(magnitude), "the magnitude"),
        model=None if model is None else fspath(model),
        units=units_word(units),
        band=None if band is None else Band(*band),
        depths_km=None if depths_km is None else _ascending(depths_km),
        shifts_s=None if shifts_s is None else _ascending(shifts_s),
        source=None if source is None else _one_of(SourceType, source, "source"),
        duration_s=duration_s,
    )
    folder = None if out is None else Path(out)
    return new_event.solve_inputs(paths, objects, start, folder, progress or quietly)


def as_obspy_event(result: Result) -> Any:
    """The result as an `obspy.core.event.Event`, with what its QuakeML export holds."""
    from mtstudio.report.formats.quakeml import obspy_event  # which loads ObsPy

    return obspy_event(result)


def _origin(values: tuple[Any, float, float, float]) -> Origin:
    require(len(values) == 4, "an origin is its time, latitude, longitude and depth in km")
    time, *numbers = values
    if isinstance(time, datetime) and time.tzinfo is not None:
        time = time.astimezone(UTC)
    return typed_origin(str(time), *map(str, numbers))


def appraise(
    result: Result,
    *,
    shift_limit_s: float | None = None,
    split_shifts: bool = False,
    draws: int = DRAWS,
    model_draws: int = 0,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """The result with its verdict, grade, source-type map, comparison and uncertainty.

    With `model_draws`, the intervals, verdict and grade include so many perturbed velocity models.
    """
    afresh = appraisals.with_parts(result, comparison=None, uncertainty=None)
    if model_draws:
        afresh = appraisals.with_model_error(afresh, model_draws, progress or quietly, draws, seed)
    return appraisals.appraised(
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
    medium, by_path = None, model is not None and asks_for_paths(fspath(model))
    if model is not None and not by_path:
        medium = result.settings.model(fspath(model)) or stated_model(fspath(model), [Path()]).model
    depth_km = best.depth_km if depth_km is None else depth_km
    trial = Trial(as_tensor(elements), depth_km, noise, seed, medium, by_path)
    test = appraisals.resolution_of(result, trial, progress or quietly)
    return appraisals.with_parts(result, resolution=test)


def centroid_search(
    result: Result,
    radius_km: float = RADIUS_KM,
    *,
    step_km: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """The result with a search over the epicentre. Its own solution stays as it is."""
    found = appraisals.centroid_of(result, radius_km, step_km, progress or quietly)
    return appraisals.with_parts(result, centroid=found)


def export(
    result: Result,
    folder: AnyPath,
    formats: Iterable[str] | None = None,
    *,
    dialect: int = 4,
    overwrite: bool = False,
    moment_unit: str = "dyne-cm",
    axes: str = "ned",
    progress: Progress | None = None,
) -> list[Path]:
    """Write the report and the other files, or only some formats; returns their paths."""
    chosen = (
        FORMATS if formats is None else [formats] if isinstance(formats, str) else list(formats)
    )
    notation = Notation(
        _one_of(MomentUnit, moment_unit, "moment_unit"), _one_of(Basis, axes, "axes")
    )
    plan = plan_export(replace(result, notation=notation), Path(folder), chosen, dialect)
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
