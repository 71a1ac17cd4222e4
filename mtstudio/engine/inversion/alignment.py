"""Station shifts by cross-correlation, solved again until they settle."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    warning,
)
from mtstudio.engine.settings import Settings

MIN_CORRELATION = 0.5  # below this a lag says nothing about the path
_SETTLED_S = 0.01
_MOST_ROUNDS = 60

Solved = TypeVar("Solved", bound=Inversion)


def align(
    settings: Settings, solve: Callable[[Settings], Solved], only: Collection[int] | None = None
) -> Solved:
    """Shift stations by cross-correlation, and solve again, until the shifts settle.

    The new shifts, in seconds, are in the result's settings. `only` names the stations by index.
    No shift moves further from where it started than half the station's shortest period.
    """
    result = _settled(settings, solve(settings), solve, only)
    if not result.equations.polarities:
        return result
    # While the waveforms fit badly, first motions have much say, and may lead the shifts astray.
    plain = _settled(settings, solve(replace(settings, polarities=False)), solve, only)
    other = _settled(settings, solve(replace(plain.settings, polarities=True)), solve, only)
    return max(result, other, key=lambda each: each.grid.merit[each.cell])


def _settled(
    settings: Settings,
    result: Solved,
    solve: Callable[[Settings], Solved],
    only: Collection[int] | None,
) -> Solved:
    """Go on from `result`, within the limits that count from the shifts in `settings`."""
    for _ in range(_MOST_ROUNDS):
        stations = list(result.settings.stations)
        for fit in result.stations:
            index = fit.prepared.index
            if only is not None and index not in only:
                continue
            moved_s = fit.shift_s - settings.stations[index].shift_s
            lag = fit.best_lag(-fit.lag_limit_s - moved_s, fit.lag_limit_s - moved_s)
            if lag and lag.correlation >= MIN_CORRELATION and abs(lag.seconds) >= _SETTLED_S:
                shift_s = round(fit.shift_s + lag.seconds, 2) + 0.0
                stations[index] = replace(stations[index], shift_s=shift_s)
        if tuple(stations) == result.settings.stations:
            return result
        result = solve(replace(result.settings, stations=tuple(stations)))
    unsettled = f"The station shifts had not settled after {_MOST_ROUNDS} rounds of alignment"
    return replace(result, problems=(*result.problems, warning(Code.SHIFTS_UNSETTLED, unsettled)))
