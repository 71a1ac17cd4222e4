"""The source-type maps and the screening, in words."""

from mtstudio.engine.appraisal.lune import LATITUDES_DEG, LONGITUDES_DEG, LuneMap
from mtstudio.engine.appraisal.source_screening import NEAR_POINTS, Screened, screenings
from mtstudio.engine.appraisal.verdict import Kind
from mtstudio.engine.source.tensor import EXPLOSION_LIMIT_DEG
from mtstudio.report.numbers import Row, fixed
from mtstudio.report.tables import Table
from mtstudio.workspace.result import Result


def fit_name(result: Result) -> str:
    """What the maps are coloured by."""
    return "VR less the first motions' penalty" if result.sums.polarities else "VR"


def cell_text(result: Result, lune: LuneMap, at: tuple[int, int]) -> str:
    depth, shift = lune.cells[at]
    return f"{result.grid.depths_km[depth]:g} km and {result.grid.shifts_s[shift]:+g} s"


def screenings_of(result: Result, lune: LuneMap) -> list[Screened]:
    return screenings(result, lune, result.appraisal.uncertainty if result.appraisal else None)


def screening_text(found: Screened) -> str:
    subject = "solution" if found.of_solution else "best source type"
    kind = "an explosion" if found.kind is Kind.EXPLOSION else "a collapse"
    text = (
        f"The {subject} is {'consistent' if found.passes else 'not consistent'} with {kind}: "
        f"{found.angle_deg:.1f} deg, against {EXPLOSION_LIMIT_DEG}"
    )
    if found.interval_deg is None:
        return text
    span = "{:.0f} to {:.0f} deg".format(*found.interval_deg)
    if found.share is None:
        return f"{text} ({span} among the types within {NEAR_POINTS:g} points of it)"
    return f"{text} ({span} at 90 %; {100 * found.share:.0f} % of the draws pass)"


def lune_table(result: Result, lune: LuneMap) -> Table:
    rows = _map_rows(result, lune, with_cells=False) + [
        (f"{found.kind.capitalize()} screening", screening_text(found))
        for found in screenings_of(result, lune)
    ]
    return Table(
        "source-type", f"Source type at {cell_text(result, lune, lune.peak)}", (), (*rows,)
    )


def all_depths_table(result: Result, lune: LuneMap) -> Table:
    rows = _map_rows(result, lune, with_cells=True)
    if tuple(lune.cells[lune.peak]) != result.cell:
        remark = (
            "This is no second solution. The map frees the source type, the depth and the origin "
            "time at once, without damping, to show what the records cannot rule out."
        )
        rows.append(("Remark", remark))
    return Table("source-type-all-depths", "Source type over all depths", (), tuple(rows))


def _map_rows(result: Result, lune: LuneMap, with_cells: bool) -> list[Row]:
    def fit(at: tuple[int, int]) -> str:
        cell = f", at {cell_text(result, lune, at)}" if with_cells else ""
        return f"VR {lune.variance_reduction[at]:.1f} %{cell}"

    (row, column), middle = lune.peak, (len(LATITUDES_DEG) // 2, len(LONGITUDES_DEG) // 2)
    near = LATITUDES_DEG[(lune.merit >= lune.merit.max() - NEAR_POINTS).any(axis=1)]
    where = f"latitude {fixed(LATITUDES_DEG[row])}, longitude {fixed(LONGITUDES_DEG[column])} deg"
    return [
        ("Best", f"{fit(lune.peak)}, at lune {where}"),
        (f"Within {NEAR_POINTS:g} points", f"latitudes {near[0]:.0f} to {near[-1]:.0f} deg"),
        ("Double couple", fit(middle)),
    ]
