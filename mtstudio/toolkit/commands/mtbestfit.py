"""`mtbestfit`: the best of a loop's solutions, and run2.csh to repeat it."""

import shlex
from pathlib import Path
from typing import NamedTuple

from mtstudio.console import warn
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.io.key_values import KeyValues
from mtstudio.io.text import located, number, read_text
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.scripts import own_command, write_script

_PASSED_ON = ("gmt5", "evid", "mysql", "oracle", "sqlite")


class _Listed(NamedTuple):
    """A solution of automt.txt. The best sorts last."""

    fit_percent: float
    shift_s: float
    depth_km: float
    degrees: str  # of freedom
    line: int


@command(
    "mtbestfit [evid=] [sqlite|mysql|oracle]\n\nReads automt.txt, prints its best solution "
    "and writes run2.csh.",
    "[no]gmt5 evid [no]force_best [no]db [no]mysql [no]oracle [no]sqlite [no]pretty_plot "
    "[no]norm R0 [no]use_snr minsnr [no]shift ctol maxshift [no]mteig nthreads decimate_factor",
)
def run(arguments: KeyValues, _: list[Path]) -> None:
    path = Path("automt.txt")
    lines = read_text(path).split("\n")
    starts = [i for i, line in enumerate(lines) if line.startswith("BEGIN")]
    require(starts, f"{path}: there is no solution in it; run mtinv")
    solutions = []
    for index in starts:
        with located(path, index + 1):
            words = lines[index].split()
            require(len(words) > 8, "a BEGIN line is cut short")
            fit, shift_s, depth_km = (number(words[i], "a value") for i in (4, 1, 2))
            solutions.append(_Listed(fit, shift_s, depth_km, words[8], index))
    # A file may hold earlier loops for other source types; the last is the one that is meant.
    solutions = [each for each in solutions if each.degrees == solutions[-1].degrees]
    fit, shift_s, depth_km, degrees, start = max(solutions)
    record = {
        key: rest.strip()
        for key, _, rest in (line.partition(" ") for line in reversed(lines[start : start + 40]))
    }
    shifts_s = {solution.shift_s for solution in solutions}
    if len(shifts_s) > 2 and shift_s in (min(shifts_s), max(shifts_s)):
        cause = f"the best origin shift, {shift_s:+g} s, lies on the edge of the loop"
        warn(Code.EDGE_OF_GRID, cause)

    with located(path, start + 1):
        again = _arguments_of(record.get("CMDLINE", "")) or ["par=mtinv.par"]
    again = [
        word for word in again if word.partition("=")[0] not in ("ts0", "mtdegfree", "autoauth")
    ]
    extra = [
        e.key if e.value is None else f"{e.key}={e.value}"
        for e in arguments.entries
        if e.key in _PASSED_ON
    ]
    line = own_command(
        "mtinv", f"ts0={0 - shift_s:g}", f"mtdegfree={degrees}", *again, "dumpxy", "gmtmap", *extra
    )
    write_script(Path("run2.csh"), f"#!/bin/csh -f\n{line} >> mtinv.out\n")
    print(
        f"Best: origin shift {shift_s:+g} s (ts0={0 - shift_s:g}), depth {depth_km:g} km, "
        f"Mw {record.get('MW', '?')}, VR {fit:g} %\n"
        f"See {record.get('EMAIL', 'its bulletin')}; `csh run2.csh` repeats it."
    )


def _arguments_of(record: str) -> list[str]:
    """The arguments in a CMDLINE record. Ours follow a #; MTINV's own record has only numbers."""
    numbers, mark, ours = record.partition("#")
    if mark or len(numbers.split()) < 5:
        return shlex.split(ours)
    shift, ctol, maxshift, use_snr, minsnr = numbers.split()[:5]
    words = ["par=mtinv.par"]
    if shift == "1":
        words += ["shift", f"ctol={ctol}", f"maxshift={maxshift}"]
    if use_snr == "1":
        words += ["use_snr", f"minsnr={minsnr}"]
    return words
