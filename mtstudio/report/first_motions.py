"""First motions in words, and where they stand on a beachball."""

from typing import NamedTuple

from mtstudio.engine.estimate.first_motions import FirstMotion
from mtstudio.report.numbers import fixed
from mtstudio.report.tables import Table
from mtstudio.workspace.result import Result

WORDS = {1: "up", -1: "down", None: "none"}
_HEADINGS = "Station|Azimuth\ndeg|Take-off\ndeg|Onset\ns|Observed|Predicted|Picked by"


class Ray(NamedTuple):
    """Where a station's first P wave leaves the source."""

    azimuth_deg: float
    takeoff_deg: float
    used: bool  # its waves are
    polarity: int | None  # where the first motions constrain the solution


def rays_of(result: Result) -> list[Ray]:
    motions = result.first_motions if result.settings.polarities else ()
    observed = {motion.id: motion.observed for motion in motions}
    named = [(fit.id, fit) for fit in result.stations]
    used = {name for name, fit in named if fit.used}
    return [
        Ray(fit.azimuth_deg, takeoff_deg, name in used, observed.get(name))
        for name, fit in dict(named).items()
        if (takeoff_deg := fit.takeoff_deg) is not None
    ]


def predicted(result: Result, motion: FirstMotion) -> int | None:
    return motion.predicted(result.best.tensor_ned_dyne_cm, result.best.depth_km)


def tally_text(result: Result) -> str:
    known = [motion for motion in result.first_motions if motion.observed]
    if not known:
        return "none is clear"
    up = sum(motion.observed == 1 for motion in known)
    agree = sum(motion.observed == predicted(result, motion) for motion in known)
    tally = f"{up} up and {len(known) - up} down; the solution agrees with {agree}"
    settings, grid = result.settings, result.grid
    alone = grid.best_waveform_cell(settings.rank, settings.fixed_depth_km, settings.fixed_shift_s)
    if alone == result.cell or settings.robust:  # whose cells' VRs have different weights
        return tally
    where = f"{grid.depths_km[alone[0]]:g} km and {grid.shifts_s[alone[1]]:+g} s"
    return f"{tally}. The waveforms alone prefer {where}"


def first_motion_table(result: Result) -> Table:
    """The first motions that constrain the solution, by azimuth."""
    motions = result.first_motions if result.settings.polarities else ()
    rows = tuple(
        (
            motion.station.settings.station.label,
            fixed(motion.station.library.path.azimuth_deg),
            fixed(motion.takeoff_deg(result.best.depth_km)),
            fixed(motion.time_s, 2),
            WORDS[motion.observed],
            WORDS[predicted(result, motion)],
            str(motion.picked_by),
        )
        for motion in sorted(motions, key=lambda each: each.station.library.path.azimuth_deg)
        if motion.observed
    )
    return Table("first-motions", "First motions", tuple(_HEADINGS.split("|")), rows)
