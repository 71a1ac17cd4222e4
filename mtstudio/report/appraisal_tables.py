"""An appraisal in words and numbers, for the terminal, the window and the reports."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.comparison import Comparison
from mtstudio.engine.appraisal.grade import Judgement
from mtstudio.engine.appraisal.resolution import Resolution
from mtstudio.engine.appraisal.uncertainty import FEWEST_SITES, Uncertainty
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.engine.source.decomposition import Mechanism
from mtstudio.engine.source.tensor import (
    Plane,
    angle_between_deg,
    angles_between_deg,
    as_tensor,
    kagan_angle_deg,
)
from mtstudio.io.text import counted
from mtstudio.report.event_text import offset_text, place_text
from mtstudio.report.numbers import SOURCE_NAMES, fixed, plane_text, shift_text
from mtstudio.report.source_type_text import all_depths_table, lune_table
from mtstudio.report.tables import Table
from mtstudio.report.verdict import grade_text
from mtstudio.workspace.result import Result

_NUMBERS = ("Mw", "DC\n%", "CLVD\n%", "Signed ISO\n%", "Plane 1\ndeg", "Plane 2\ndeg")


class _Quantity(NamedTuple):
    label: str
    value: float
    decimals: int


def _numbers(mechanism: Mechanism) -> tuple[str, ...]:
    shares = mechanism.percent_dc, mechanism.percent_clvd, 100 * mechanism.k
    planes = [*map(plane_text, mechanism.nodal_planes)] or ["-", "-"]
    return fixed(mechanism.mw, 2), *map(fixed, shares), *planes


def _sentences(name: str, title: str, rows: Sequence[tuple[str, str]]) -> Table:
    return Table(name, title, (), tuple(rows))


def appraisal_tables(result: Result) -> Iterator[Table]:
    if (parts := result.appraisal) is None:
        return
    if parts.judgement:
        yield verdict_table(parts.judgement)
    if parts.uncertainty:
        yield from uncertainty_tables(result, parts.uncertainty)
    if parts.lune:
        yield lune_table(result, parts.lune)
    if parts.lune_all_depths:
        yield all_depths_table(result, parts.lune_all_depths)
    if parts.comparison:
        yield from comparison_tables(result, parts.comparison)
    if parts.resolution:
        yield from resolution_tables(parts.resolution)
    if parts.centroid:
        yield from centroid_tables(parts.centroid)


def verdict_table(judgement: Judgement) -> Table:
    rows = [
        (judgement.verdict.kind.capitalize(), " ".join(judgement.verdict.reasons)),
        (f"Grade {judgement.grade}", grade_text(judgement)),
    ]
    if held := judgement.support:
        figures = (
            f"a robust fit of {held.percent:.0f} %; {held.stations} stations that fit, with a gap "
            f"of {held.gap_deg:.0f} deg; at 90 % the tensor stays within {held.spread_deg:.0f} "
            f"deg and the depth within {held.depth_spread_km:.0f} km"
        )
        rows.append(("Sound traces", figures))
    return _sentences("verdict", "Verdict and grade", rows)


def _p_text(p_value: float | None) -> str:
    if p_value is None:
        return "-"
    return "<0.001" if p_value < 1e-3 else f"{p_value:.3f}"


def comparison_tables(result: Result, comparison: Comparison) -> list[Table]:
    candidates, split = comparison.candidates, comparison.split
    best = result.best
    reported = (
        "Reported",
        f"{best.depth_km:g}",
        fixed(result.grid.merit[result.cell], 1) if result.settings.robust else "-",
        *_numbers(best),
        "-",
    )
    rows = tuple(
        (
            SOURCE_NAMES[c.source],
            f"{c.depth_km:g}",
            fixed(c.robust_fit, 1),
            *_numbers(c.mechanism),
            _p_text(c.p_value),
        )
        for c in candidates
    )
    apart = split or any(fit.prepared.settings.t_offset_s for fit in result.in_use)
    parts = ("Z, R; s", "T; s") if apart else ("s",)
    shifts = tuple(
        (
            fit.prepared.settings.label,
            shift_text(fit.prepared.settings),
            *(fixed(s, 1, "+") for c in candidates for s in c.shifts_s[i][: len(parts)]),
        )
        for i, fit in enumerate(result.in_use)
    )
    verdict = {
        SourceType.DC: "A double couple is enough",
        SourceType.DEVIATORIC: "The CLVD term is needed, and the isotropic one is not",
        SourceType.FULL: "A change of volume is likelier than a fault",
    }[comparison.preferred]
    if len(candidates) < 3:
        verdict = f"{SOURCE_NAMES[comparison.preferred]}; the isotropic term could not be tested"
    test = (
        "p is the chance that what a source gains over the double couple is only error: that of "
        f"the model, and the scatter of {counted(comparison.sites, 'station')}. For the full "
        "source it is the verdict's test, on the traces in use."
    )
    findings = [("Finding", verdict), ("Test", test)]
    if apart_text := _why_apart(result, comparison):
        findings.insert(0, ("One answer", apart_text))
    return [
        Table(
            "sources",
            f"Trial sources, each fitted robustly with shifts of up to {comparison.limit_s:.2g} s",
            ("Source", "Depth\nkm", "Robust fit\n%", *_NUMBERS, "p"),
            (reported, *rows),
        ),
        _sentences("significance", "Significance", findings),
        Table(
            "source-shifts",
            "Station shifts of these trial sources, which the solution does not use",
            (
                "Station",
                "Solution's own\ns",
                *(f"{SOURCE_NAMES[c.source]}\n{p}" for c in candidates for p in parts),
            ),
            shifts,
        ),
    ]


def _why_apart(result: Result, comparison: Comparison) -> str:
    """Say why the trial of the solution's own source type is not the solution, if it is not."""
    best, source = result.best, result.settings.source
    twin = next((c for c in comparison.candidates if c.source is source), None)
    if twin is None or result.settings.forward:
        return ""
    turn_deg = angle_between_deg(twin.mechanism.tensor_ned_dyne_cm, best.tensor_ned_dyne_cm)
    if twin.depth_km == best.depth_km and turn_deg < 5:
        return ""
    held = "holds the stations' weights and shifts as they are set"
    if result.settings.robust:
        held = "has its own limits on the shifts"
    if result.settings.rank is Rank.TOOLKIT:
        held += ", and ranks depths as MTINV does"
    return (
        f"The reported solution, at {best.depth_km:g} km, {held}. The trial of its type finds its "
        f"own, and ends at {twin.depth_km:g} km and {turn_deg:.0f} deg away. The trials only test "
        "which terms are needed; the difference shows how much rests on weights and timing."
    )


def uncertainty_tables(result: Result, found: Uncertainty) -> list[Table]:
    best = result.best
    named = {
        "mw": _Quantity("Mw", best.mw, decimals=2),
        "depth_km": _Quantity("Depth (km)", best.depth_km, decimals=1),
        "origin_shift_s": _Quantity("Origin shift (s)", best.origin_shift_s, decimals=1),
        "signed_percent_iso": _Quantity("Signed ISO (%)", 100 * best.k, decimals=0),
        "percent_dc": _Quantity("DC (%)", best.percent_dc, decimals=0),
    }
    for n, plane in enumerate(best.nodal_planes, 1):
        for name, value in zip(Plane._fields, plane, strict=True):
            named[f"{name}{n}_deg"] = _Quantity(f"{name.title()} {n} (deg)", value, decimals=0)
    intervals = tuple(
        (label, *(fixed(x, decimals) for x in (value, *found.intervals[key])))
        for key, (label, value, decimals) in named.items()
        if key in found.intervals and found.intervals[key].high - found.intervals[key].low > 1e-6
    )
    errors = result.notation.elements(as_tensor(np.sqrt(np.diag(found.covariance))))
    standard = ", ".join(f"{name} {abs(error):.1e}" for name, error in errors.items())
    spread = f"none: the bootstrap needs {FEWEST_SITES} stations"
    if found.angle_deg is not None:
        spread = (
            f"{found.angle_deg:.0f} deg for the tensor, and a Kagan angle of "
            f"{fixed(found.kagan_angle_deg)} deg, at 90 % over {len(found.tensors)} draws"
        )
    rows = [
        ("Spread", spread),
        ("Condition number", f"{found.condition_number:.1f}"),
        ("Standard errors", f"{standard} {result.notation.unit_name}"),
    ]
    if flipped := (angles_between_deg(found.tensors, best.tensor_ned_dyne_cm) > 120).sum():
        share = f"{100 * flipped / len(found.tensors):.1f} % of the draws"
        rows.insert(1, ("Reversed", f"{share} have the opposite sign; is the origin time certain?"))
    if found.intervals:
        models = f"; {found.model_draws} perturbed velocity models" * bool(found.model_draws)
        rows.append(
            ("Includes", f"the stations' scatter and the error that they all share{models}")
        )
    jackknife = tuple(
        (
            name,
            fixed(v.angle_deg, 1),
            fixed(v.kagan_angle_deg, 1),
            fixed(v.mechanism.mw, 2),
            fixed(v.interpolated_depth_km, 1),
            f"{v.origin_shift_s:+g}",
            fixed(100 * v.mechanism.k),
            fixed(v.variance_reduction, 1),
        )
        if v
        else (name, "no solution", *"------")
        for name, v in found.jackknife.items()
    )
    headings = "Without|Moves by\ndeg|Kagan\ndeg|Mw|Depth\nkm|Shift\ns|Signed ISO\n%|VR\n%"
    tables = [
        _sentences("uncertainty", "Uncertainty", rows),
        Table("intervals", "90 % intervals", ("Quantity", "Solution", "From", "To"), intervals),
        Table("jackknife", "Leaving out one station", tuple(headings.split("|")), jackknife),
    ]
    return [table for table in tables if table.rows]


def resolution_tables(test: Resolution) -> list[Table]:
    trial, best = test.trial, test.found.best
    pair = trial.tensor, best.tensor_ned_dyne_cm
    noise = f"{trial.noise} of the way from Peterson's low model to his high one, seed {trial.seed}"
    error = f"{angle_between_deg(*pair):.1f} deg"
    if best.axes and test.truth.axes:
        error += f"; Kagan angle {kagan_angle_deg(*pair):.1f} deg"
    found = f"{best.depth_km:g}", f"{best.origin_shift_s:+g}", fixed(best.variance_reduction, 1)
    return [
        Table(
            "resolution",
            "Resolution test",
            ("Source", "Depth\nkm", "Shift\ns", "VR\n%", *_NUMBERS),
            (
                ("True", f"{trial.depth_km:g}", "+0", "-", *_numbers(test.truth)),
                ("Found", *found, *_numbers(best)),
            ),
        ),
        _sentences(
            "resolution-terms",
            "Test conditions",
            [
                ("Error", error),
                ("Inverted as", SOURCE_NAMES[test.found.settings.source].lower()),
                ("Noise", "none" if trial.noise is None else noise),
                ("True model", trial.model_name or "that of the inversion"),
            ],
        ),
    ]


def centroid_tables(centroid: Centroid) -> list[Table]:
    fit, place, middle = centroid.variance_reduction, centroid.place, len(centroid.offsets_km) // 2
    row = (
        "Best",
        f"{centroid.depth_km:g}",
        f"{centroid.origin_shift_s:+g}",
        fixed(np.nanmax(fit), 1),
        *_numbers(centroid.mechanism),
    )
    offset = offset_text(centroid.east_km, centroid.north_km)
    start = f"the start of the search, {place_text(centroid.centre)}"
    moved = f"{offset} of {start}, where VR is {fit[middle, middle]:.1f} %"
    return [
        Table(
            "centroid", "Centroid", ("Trial", "Depth\nkm", "Shift\ns", "VR\n%", *_NUMBERS), (row,)
        ),
        _sentences(
            "centroid-place",
            "Centroid location",
            [
                ("Position", place_text(place)),
                ("Offset", moved if offset else "none: no trial epicentre fits better"),
                *(("Warning", problem.text) for problem in centroid.problems),
            ],
        ),
    ]
