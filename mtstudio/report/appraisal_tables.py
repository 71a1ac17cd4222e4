"""An appraisal in words and numbers, for the terminal, the window and the reports."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.comparison import Comparison
from mtstudio.engine.appraisal.grade import Judgement
from mtstudio.engine.appraisal.resolution import Resolution
from mtstudio.engine.appraisal.uncertainty import FEWEST_SITES, Uncertainty
from mtstudio.engine.appraisal.verdict import Kind
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.engine.source.decomposition import Mechanism
from mtstudio.engine.source.tensor import (
    Plane,
    angle_between_deg,
    as_tensor,
    kagan_angle_deg,
)
from mtstudio.report.event_text import offset_text, place_text
from mtstudio.report.numbers import SOURCE_NAMES, fixed, plane_text, shift_text
from mtstudio.report.source_type_text import all_depths_table, lune_table
from mtstudio.report.tables import Table
from mtstudio.report.verdict import grade_text, judgement_in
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
    if parts.lune:
        yield lune_table(result, parts.lune)
    if parts.lune_all_depths:
        yield all_depths_table(result, parts.lune_all_depths)
    if parts.comparison:
        yield from comparison_tables(result, parts.comparison)
    if parts.uncertainty:
        yield from uncertainty_tables(result, parts.uncertainty)
    if parts.resolution:
        yield from resolution_tables(parts.resolution)
    if parts.centroid:
        yield from centroid_tables(parts.centroid)


def verdict_table(judgement: Judgement) -> Table:
    rows = [
        (judgement.verdict.kind.capitalize(), " ".join(judgement.verdict.reasons)),
        ("Grade", grade_text(judgement)),
    ]
    if held := judgement.support:
        figures = (
            f"a robust fit of {held.percent:.0f} %; {held.stations} stations that fit, with a gap "
            f"of {held.gap_deg:.0f} deg; resampled, the tensor stays within {held.spread_deg:.0f} "
            f"deg and the depth within {held.depth_spread_km:.0f} km"
        )
        rows.append(("Graded on", figures))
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
        fixed(best.variance_reduction, 1),
        *_numbers(best),
        "-",
    )
    rows = tuple(
        (
            SOURCE_NAMES[c.source],
            f"{c.depth_km:g}",
            fixed(c.variance_reduction, 1),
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
        SourceType.DEVIATORIC: "The CLVD term is significant, and the isotropic one is not",
        SourceType.FULL: "The isotropic term is significant",
    }[comparison.preferred]
    if len(candidates) < 3:
        verdict = f"{SOURCE_NAMES[comparison.preferred]}; the isotropic term could not be tested"
    test = (
        f"p is the chance that noise alone gains so much over the row above, by an F test on "
        f"{comparison.independent_samples:.0f} independent samples. A wrong model can do so too."
    )
    held = any(
        abs(shift_s - present_s) >= comparison.limit_s - 1e-6 > 0
        for c in candidates
        for fit, pair in zip(result.in_use, c.shifts_s, strict=True)
        for shift_s, present_s in zip(
            pair, fit.prepared.settings.component_shifts_s[1:], strict=True
        )
    )
    findings = [("At 1 %", verdict), ("Test", test)]
    judgement = judgement_in(result)
    if (
        judgement
        and judgement.verdict.kind is Kind.EARTHQUAKE
        and comparison.preferred is SourceType.FULL
    ):
        findings.append(
            ("Verdict", "It allows for the model's errors, and still finds an earthquake")
        )
    if apart_text := _why_apart(result, comparison):
        findings.insert(0, ("One answer", apart_text))
    if held:
        findings.append(("Warning", "Some shifts are at the limit, so a wider one may change this"))
    return [
        Table(
            "sources",
            f"Trial sources, each refitted with station shifts of up to {comparison.limit_s:g} s",
            ("Source", "Depth\nkm", "VR\n%", *_NUMBERS, "p"),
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
    held = "holds the station shifts as they are set"
    if result.settings.rank is Rank.TOOLKIT:
        held += ", and ranks depths as MTINV does"
    gain = twin.variance_reduction - best.variance_reduction
    return (
        f"The reported solution, at {best.depth_km:g} km, {held}. The trial of its type lets each "
        f"station shift further, which changes VR by {gain:+.1f} points, and ends at "
        f"{twin.depth_km:g} km and {turn_deg:.0f} deg away. The trials only test which terms are "
        "needed; the difference shows how much rests on the timing."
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
            f"{fixed(found.kagan_angle_deg)} deg, at 90 % over {len(found.draws)} draws"
        )
    rows = [
        ("Spread", spread),
        ("Condition number", f"{found.condition_number:.1f}"),
        ("Standard errors", f"{standard} {result.notation.unit_name}"),
    ]
    if flipped := sum(draw.angle_deg > 120 for draw in found.draws):
        share = f"{100 * flipped / len(found.draws):.1f} % of the draws"
        rows.insert(1, ("Reversed", f"{share} have the opposite sign; is the origin time certain?"))
    choices = [fit.prepared.settings for fit in result.in_use]
    if found.model_draws and found.draws:
        drawn = f"The draws are shared among {found.model_draws} perturbed velocity models."
        refitted = result.has_station_shifts
        rows.append(("Model error", drawn + " Station shifts are found anew in each." * refitted))
    elif result.has_station_shifts or any(len(set(s.component_weights)) > 1 for s in choices):
        caution = (
            "Station shifts and weights are held as they are. Where they were fitted to this "
            "solution, the intervals are too narrow; the grade's own spread fits them anew."
        )
        rows.append(("Caution", caution))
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
