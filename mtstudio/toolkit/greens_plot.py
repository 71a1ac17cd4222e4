"""The ten terms of one or two libraries, on a page."""

from collections.abc import Mapping

import numpy as np

from mtstudio.engine.greens.library import TERMS
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.report.scales import round_ticks
from mtstudio.toolkit.sketch import BLACK, HEIGHT, RED, Sketch

_CELL_WIDTH, _CELL_HEIGHT = 370, 104  # in points


def greens_page(traces: Mapping[str, Waveform], title: str) -> Sketch:
    """`traces` are [term, time] in cm, by name, and all have the same times."""
    sketch, times_s = Sketch(), next(iter(traces.values())).times_s
    sketch.text(24, HEIGHT - 26, title, 13)
    for number, (name, colour) in enumerate(zip(traces, (BLACK, RED), strict=False)):
        left, y = 24 + number * _CELL_WIDTH, HEIGHT - 42
        sketch.line([left, left + 20], [y + 3] * 2, colour)
        sketch.text(left + 25, y, name[-70:], 9)
    for i, term in enumerate(TERMS):
        column, row = divmod(i, 5)
        x = 24 + column * _CELL_WIDTH + np.linspace(0, _CELL_WIDTH - 20, len(times_s))
        y = HEIGHT - 110 - row * _CELL_HEIGHT
        own = np.array([each.samples[i] for each in traces.values()])
        peak_cm = np.abs(own).max()
        for samples, colour in zip(own, (BLACK, RED), strict=False):
            sketch.line(x, y + 36 * samples / (peak_cm or 1), colour)
        sketch.text(x[0], y + 39, f"{term}  {peak_cm:.2e} cm")
        if len(own) == 2:
            sketch.text(x[-1], y + 39, likeness(*own), anchor=1)
        for tick_s in round_ticks(times_s[0], times_s[-1], 6):
            sketch.text(float(np.interp(tick_s, times_s, x)), y - 46, f"{tick_s:g} s", 6, 0.5)
    return sketch


def likeness(first: np.ndarray, second: np.ndarray) -> str:
    sizes = np.linalg.norm([first, second], axis=1)
    if not sizes.all():
        return "a trace is zero"
    return f"correlation {first @ second / sizes.prod():.3f}, ratio {sizes[1] / sizes[0]:.3f}"
