"""Giving all of an event's stations a Pnl window."""

from mtstudio.engine.automatic.body_waves import with_pnl_windows
from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, note
from mtstudio.engine.settings import Settings
from mtstudio.workspace.inputs.path_models import with_path_models
from mtstudio.workspace.solver import Solver


def with_pnl_for_all(solver: Solver, settings: Settings) -> tuple[Settings, list[Problem]]:
    """The settings with a Pnl line for each station in use; and a note on each that has none."""
    places = {i: recording.place for i, recording in solver.recordings(settings)[0].items()}
    settings = with_path_models(settings, places)
    distances_km = {
        index: ray_path(settings.origin.epicentre, place).distance_km
        for index, place in places.items()
        if place and any(settings.stations[index].switched_on)
    }
    settings, refusals = with_pnl_windows(settings, distances_km, distances_km)
    return settings, [note(Code.NO_PNL_WINDOW, cause) for cause in refusals]
