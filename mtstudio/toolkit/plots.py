"""The plots that MTINV draws itself or leaves to GMT."""

from collections.abc import Callable

import numpy as np

from mtstudio.report.event_text import event_line
from mtstudio.report.numbers import amplitude_text, fixed, solution_rows, source_name, vr_text
from mtstudio.report.scales import fit_merits, round_ticks
from mtstudio.toolkit.sketch import BLUE, GREY, HEIGHT, RED, Sketch
from mtstudio.toolkit.tables import LagRule
from mtstudio.workspace.result import Result

# The waveform pages: the stations on each, and a trace's height and width in points.
_ROWS = 8
_ROW = 64
_CELL = 158
# The frame of the other plots, in points.
_LEFT = 70
_RIGHT = 750
_BOTTOM = 60
_TOP = 530


def _titled(result: Result, title: str) -> Sketch:
    sketch = Sketch()
    sketch.text(24, HEIGHT - 28, f"{result.settings.origin.comment[:70]}: {title}", 13)
    sketch.text(
        24, HEIGHT - 42, f"{event_line(result.settings)}. {source_name(result.settings)}", 9
    )
    return sketch


def waveform_pages(result: Result, rule: LagRule | None, labelled: bool) -> list[Sketch]:
    """Draw the data against the synthetics, on as many pages as the stations need.

    As in MTINV, the data are drawn shifted by their lags, but the numbers are those without them.
    """
    pages = []
    for first in range(0, len(result.stations), _ROWS):
        pages.append(sketch := _titled(result, "waveform fits"))
        for c, name in enumerate(("Vertical", "Radial", "Transverse")):
            sketch.text(105 + (c + 0.47) * _CELL, HEIGHT - 60, name, 9, 0.5)
        for number, fit in enumerate(result.stations[first : first + _ROWS]):
            y, lag_s, choice = (
                HEIGHT - 100 - number * _ROW,
                rule.lag_s(fit) if rule else 0.0,
                fit.prepared.settings,
            )
            facts = (
                choice.station.label,
                f"{fit.distance_km:.0f} km, az {fit.azimuth_deg:.0f} deg",
                vr_text(fit.variance_reduction),
                f"lag {lag_s:+.2f} s" if rule else "",
            )
            for line, fact in enumerate(facts):
                sketch.text(24, y + 14 - 10 * line, fact, size=9 if line == 0 else 8)
            times_s = np.linspace(fit.times_s[0], fit.times_s[-1], min(len(fit.times_s), 250))
            data = fit.data_at(times_s - lag_s)
            scale = 19 / (max(np.abs(data).max(), np.abs(fit.synthetics).max()) or 1.0)
            for c, lag in enumerate(rule.lags(fit) if rule else fit.component_lags):
                x = np.linspace(0, _CELL - 12, len(times_s)) + 105 + c * _CELL
                used = fit.components_used[c]
                sketch.line(x, y + scale * data[c])
                sketch.line(
                    x,
                    y + scale * np.interp(times_s, fit.times_s, fit.synthetics[c]),
                    RED if used else BLUE,
                    dashed=not used,
                )
                sketch.text(x[0], y + 22, amplitude_text(np.abs(data[c]).max(), choice), 7)
                if labelled and lag:
                    sketch.text(
                        x[-1],
                        y + 22,
                        f"r {lag.correlation:.2f} at {fixed(lag.seconds, 1, '+')} s",
                        7,
                        1,
                    )
                for tick_s in round_ticks(times_s[0], times_s[-1], 4):
                    sketch.text(
                        float(np.interp(tick_s, times_s, x)), y - 28, f"{tick_s:g} s", 6, 0.5
                    )
        _draw_solution(sketch, result)
    return pages


def _draw_solution(sketch: Sketch, result: Result) -> None:
    sketch.beachball(680, HEIGHT - 105, 45, result.best.tensor_ned_dyne_cm)
    y = HEIGHT - 160.0
    for heading, rows in solution_rows(result).items():
        sketch.text(595, y := y - 16, heading, 9)
        for label, value in rows:
            sketch.text(600, y := y - 11, label)
            sketch.text(662, y, value)
    sketch.text(
        24,
        14,
        "Data black, synthetics red, predictions blue and dashed. Times count from the "
        "shifted origin.",
    )


def _padded_span(values: np.ndarray) -> tuple[float, float]:
    pad = 0.05 * np.ptp(values) or 1.0
    return values.min() - pad, values.max() + pad


def frame(
    sketch: Sketch, x: np.ndarray, y: np.ndarray, x_name: str, y_name: str, downwards: bool = False
) -> Callable[[float, float], tuple[float, float]]:
    """Draws the axes, and returns the function from values to the page."""
    x_span, y_span = _padded_span(x), _padded_span(y)

    def place(a: float, b: float) -> tuple[float, float]:
        across = float(np.interp(a, x_span, (_LEFT, _RIGHT)))
        up = float(np.interp(b, y_span, (_TOP, _BOTTOM) if downwards else (_BOTTOM, _TOP)))
        return across, up

    sketch.line([_LEFT, _RIGHT, _RIGHT, _LEFT, _LEFT], [_BOTTOM, _BOTTOM, _TOP, _TOP, _BOTTOM])
    for tick in round_ticks(*x_span, 20):
        sketch.line([place(tick, 0)[0]] * 2, [_BOTTOM, _BOTTOM - 4])
        sketch.text(place(tick, 0)[0], _BOTTOM - 14, f"{tick:g}", 9, 0.5)
    for tick in round_ticks(*y_span, 12):
        sketch.line([_LEFT - 4, _LEFT], [place(0, tick)[1]] * 2)
        sketch.text(_LEFT - 7, place(0, tick)[1] - 3, f"{tick:g}", 9, 1)
    sketch.text((_LEFT + _RIGHT) / 2, _BOTTOM - 32, x_name, 10, 0.5)
    sketch.text(24, _TOP + 8, y_name, 10)
    return place


def _from_spherical(columns: np.ndarray) -> np.ndarray:
    rr, tt, pp, rt, rp, tp = columns.T
    return np.column_stack([tt, pp, rr, -tp, rt, -rp])


def _along(
    result: Result,
    title: str,
    x_name: str,
    x: np.ndarray,
    fit: np.ndarray,
    tensors: np.ndarray,
    labels: list[str],
) -> Sketch:
    sketch, order = _titled(result, title), x.argsort()
    place = frame(sketch, x, np.array([min(fit.min(), 0), 100]), x_name, "Variance reduction (%)")
    points, radius = (
        np.array([place(a, b) for a, b in zip(x, fit, strict=True)]),
        min(300 / len(x), 16),
    )
    sketch.line(*points[order].T, GREY)  # type: ignore[call-arg]
    for (across, up), tensor, label, value in zip(points, tensors, labels, fit, strict=True):
        sketch.beachball(across, up, radius, tensor, RED if value == fit.max() else GREY)
        if radius > 9:
            for line, text in enumerate(label.split("|")):
                sketch.text(across, up - radius - 9 - 8 * line, text, 6.5, 0.5)
    return sketch


def shift_plot(result: Result, results_text: str) -> Sketch:
    """The best depth's solution at each origin shift, from results.N.out."""
    rows = {
        words[3]: words for words in map(str.split, results_text.splitlines()) if len(words) > 22
    }
    table = np.array(
        [[float(words[i]) for i in (3, 12, *range(16, 22))] for words in rows.values()]
    )
    labels = [f"{float(w[2]):g} km|Mw {w[6]}|{w[8]} % DC" for w in rows.values()]
    return _along(
        result,
        "fit against origin time",
        "Origin shift (s); positive is later",
        table[:, 0],
        table[:, 1],
        _from_spherical(table[:, 2:]),
        labels,
    )


def depth_plot(result: Result) -> Sketch:
    grid, known = result.grid, np.isfinite(result.grid.variance_reduction[:, 0])
    labels = [f"{dc:.0f} %|DC" for dc in grid.shares.percent_dc[known, 0]]
    title = f"fit against depth at {result.best.origin_shift_s:+g} s"
    return _along(
        result,
        title,
        "Depth (km)",
        np.array(grid.depths_km)[known],
        grid.variance_reduction[known, 0],
        grid.tensors[known, 0],
        labels,
    )


def grid_plot(result: Result, plotmech_text: str) -> Sketch:
    """Every depth and origin shift so far, from plotmech.txt."""
    rows = {
        tuple(words[:2]): words[:13]
        for words in map(str.split, plotmech_text.splitlines())
        if len(words) > 13
    }
    table = np.array(list(rows.values()), float)
    sketch = _titled(result, "mechanisms, sized by variance reduction; the best is red")
    place = frame(
        sketch, table[:, 0], table[:, 1], "Depth (km)", "Origin shift (s); positive is later"
    )
    largest = min(300 / len(set(table[:, 0])), 210 / len(set(table[:, 1])), 20)
    for row, tensor, merit in zip(
        table, _from_spherical(table[:, 3:9]), fit_merits(table[:, 12])[0], strict=True
    ):
        sketch.beachball(
            *place(row[0], row[1]),
            largest * (0.35 + 0.65 * merit),
            tensor,
            RED if merit == 1 else GREY,
        )
    return sketch
