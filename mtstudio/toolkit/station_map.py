"""A map of the stations in some SAC files, before there is any solution."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from mtstudio.console import tell_problems
from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import InputError, require, unreadable
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import warning
from mtstudio.engine.signal.waveform import runs
from mtstudio.io.sac import read_sac
from mtstudio.report.geography import geography, map_point_km, map_reach_km
from mtstudio.report.scales import round_ticks
from mtstudio.toolkit.sketch import BLUE, GREY, HEIGHT, RED, WIDTH, Sketch

_RADIUS = 270.0  # of the map, in points
_CENTRE = np.array([WIDTH / 2, HEIGHT / 2 - 16])
_TRIANGLE = np.array([(-4, -3), (4, -3), (0, 4.5)])
_STAR = np.array(
    [
        (r * np.sin(a), r * np.cos(a))
        for r, a in zip([7, 3] * 5, np.arange(10) * np.pi / 5, strict=True)
    ]
)


def places_of(paths: Iterable[Path]) -> dict[StationId, Place]:
    """Where the files' stations are. A file that does not say is passed over, with a warning."""
    places, problems = {}, []
    for path in dict.fromkeys(paths):
        try:
            segment = read_sac(path)
        except InputError as error:
            problems.append(unreadable(path, error))
            continue
        if segment.place is None:
            cause = f"{path} has no station coordinates, and is left out"
            problems.append(warning(Code.NO_COORDINATES, cause, files=[path]))
        else:
            places[segment.station] = segment.place
    tell_problems(problems)
    require(places, "no file has station coordinates")
    return places


def station_map(places: Mapping[StationId, Place], epicentre: Place | None) -> Sketch:
    """Distances and azimuths are true from the epicentre, or else from the first station."""
    centre, sketch = epicentre or next(iter(places.values())), Sketch()
    points_km = {".".join(s.site): map_point_km(ray_path(centre, at)) for s, at in places.items()}
    radius_km = 1.15 * max(10.0, *(float(np.hypot(*point)) for point in points_km.values()))
    scale, found = _RADIUS / radius_km, geography(centre, map_reach_km(radius_km))
    for lines, colour in (([*found.coasts, *found.lakes], BLUE), (found.borders, GREY)):
        for line in lines:
            for start, end in runs(np.hypot(*line.T) < radius_km):
                if end - start > 1:
                    x, y = (_CENTRE + scale * line[start:end]).T
                    sketch.line(x, y, colour)
    turn = np.linspace(0, 2 * np.pi, 181)
    sketch.line(_CENTRE[0] + _RADIUS * np.sin(turn), _CENTRE[1] + _RADIUS * np.cos(turn))
    for ring_km in filter(None, round_ticks(0, 0.95 * radius_km, 5)):
        x, y = _CENTRE[:, None] + scale * ring_km * np.array([np.sin(turn), np.cos(turn)])
        sketch.line(x, y, GREY, dashed=True)
        sketch.text(x[90], y[90] + 3, f"{ring_km:g} km", 7, 0.5)
    for name, point_km in points_km.items():
        at = _CENTRE + scale * np.array(point_km)
        sketch.shapes.append(([at + _TRIANGLE], BLUE, "filled"))
        sketch.text(at[0] + 6, at[1] - 2, name)
    if epicentre:
        sketch.shapes.append(([_CENTRE + _STAR], RED, "filled"))
    where = f"{centre.latitude:.3f}, {centre.longitude:.3f}"
    sketch.text(24, HEIGHT - 28, f"Stations around {where}; north is up", 13)
    return sketch
