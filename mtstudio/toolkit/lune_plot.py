"""A source-type map drawn from best.all.out alone, whether MTINV wrote it or we did."""

from pathlib import Path

import numpy as np

from mtstudio.engine.errors import require
from mtstudio.io.text import content_lines, located, number, read_text
from mtstudio.report.scales import fit_merits
from mtstudio.toolkit.sketch import HEIGHT, RED, WIDTH, Colour, Sketch

_POINTS_PER_DEGREE = 2.8
_SQUARE = 3.6 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_NAMES = {"Explosion": (0, 93), "Implosion": (0, -96), "+CLVD": (-37, 0), "-CLVD": (37, 0)}


def lune_page(path: Path) -> Sketch:
    rows = []
    for line_number, line in content_lines(read_text(path)):
        with located(path, line_number):
            require(len(words := line.split()) >= 3, "expected a longitude, a latitude and a VR")
            rows.append([number(word, "a value") for word in words[:3]])
    require(rows, f"{path} is empty; run mteig without gmt_only")
    table, sketch = np.array(sorted(rows, key=lambda row: row[2])), Sketch()
    merits, low, high = fit_merits(table[:, 2])
    for (lon, lat, _), merit in zip(table, merits.tolist(), strict=True):
        sketch.shapes.append(([_place(lon, lat) + _SQUARE], _shade(merit), "filled"))
    sketch.shapes.append(([_place(*table[-1, :2]) + _SQUARE], RED, "filled"))
    for edge in (-30, 30):
        x, y = np.array([_place(edge, lat) for lat in range(-90, 91, 3)]).T
        sketch.line(x, y)
    for name, (east, north) in _NAMES.items():
        x, y = _place(0, 0) + _POINTS_PER_DEGREE * np.array([east, north])
        sketch.text(x, y, name, 9, 0.5)
    lon, lat, _ = table[-1]
    sketch.text(24, HEIGHT - 28, f"Source types in {path.name}", 13)
    sketch.text(
        24, HEIGHT - 44, f"Darker fits better, from VR {low:.1f} % or less to {high:.1f} %.", 9
    )
    sketch.text(24, HEIGHT - 56, f"The best is red: longitude {lon:.1f}, latitude {lat:.1f}.", 9)
    return sketch


def _place(longitude_deg: float, latitude_deg: float) -> np.ndarray:
    east = longitude_deg * np.cos(np.radians(latitude_deg))
    return np.array([WIDTH / 2, HEIGHT / 2 - 10]) + _POINTS_PER_DEGREE * np.array(
        [east, latitude_deg]
    )


def _shade(merit: float) -> Colour:
    return (
        round(0.92 - 0.85 * merit, 3),
        round(0.94 - 0.72 * merit, 3),
        round(0.97 - 0.45 * merit, 3),
    )
