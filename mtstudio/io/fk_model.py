"""Models of Lupei Zhu's FK: thickness, Vs, Vp or Vp/Vs, and optionally density, Qs and Qp."""

from collections.abc import Mapping, Sequence

from mtstudio.io.layer_rows import LayerRow

_DEFAULT_QS = 500.0
_LEAST_Q = 20.0  # FK takes a fourth column above this for Qs, not for the density
# The plausible ratios of Vp to Vs in a half-space.
_LEAST_RATIO = 1.3
_GREATEST_RATIO = 2.3


def is_fk_table(rows: Sequence[Sequence[float]]) -> bool:
    """Whether these rows are a model of FK rather than a `.mod` file.

    The sizes tell them apart: a `.mod` file has Qp where FK has Vp, and the density where FK has
    Qp.
    """
    if not rows or not all(3 <= len(row) <= 6 for row in rows):
        return False
    if not all(1 < row[2] < 15 and (len(row) < 6 or row[5] > _LEAST_Q) for row in rows):
        return False
    vs, third = rows[-1][1:3]
    if not 0 < vs < 8:
        return False
    ratio = third if _holds_ratios(rows) else third / vs
    return _LEAST_RATIO < ratio < _GREATEST_RATIO


def fk_rows(table: Mapping[int, Sequence[float]]) -> list[LayerRow]:
    """Make layers of the numbers on each line. Columns that are left out get FK's own defaults."""
    by_ratio, rows = _holds_ratios(list(table.values())), []
    for line, (thickness_km, vs, third, *rest) in table.items():
        vp = round(third * vs, 6) if by_ratio and vs > 0.01 else third
        has_density = bool(rest) and rest[0] <= _LEAST_Q
        density = rest.pop(0) if has_density else round(0.77 + 0.32 * vp, 6)
        qs = rest[0] if rest else _DEFAULT_QS
        qp = rest[1] if len(rest) > 1 else 2 * qs
        rows.append(LayerRow(line, thickness_km, vp, qp, vs, qs, density))
    return rows


def _holds_ratios(rows: Sequence[Sequence[float]]) -> bool:
    """Whether the third column is Vp/Vs: as Vp, it would be too slow for the half-space's Vs."""
    return rows[-1][2] < _LEAST_RATIO * rows[-1][1]
