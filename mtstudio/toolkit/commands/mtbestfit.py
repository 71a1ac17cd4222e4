"""`mtbestfit`: the best of a loop's solutions, and the scripts that go on from it."""

from pathlib import Path

from mtstudio.console import tell, warn
from mtstudio.engine.problem_codes import Code
from mtstudio.io.files import write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.toolkit.arguments import command
from mtstudio.toolkit.automt import read_automt
from mtstudio.toolkit.follow_ups import index_page, mteig_script, run2_script, summary_of
from mtstudio.toolkit.scripts import write_script

_USAGE = """mtbestfit [options]

Reads automt.txt, prints its solution of highest VR, and writes run2.csh and index.html. For a full
tensor it also writes mteig.csh.

  evid=                     the event's number in the database
  sqlite, mysql, oracle     the SQL dialect
  nodb                      run2.csh does not load the solution into $MT_DATABASE_FILE
  pretty_plot               run2.csh also runs gmtwf.csh
  nomteig                   no mteig.csh
  DataDir=, RespDir=        where mteig.csh finds the recordings
  decimate_factor=2         by which mteig.csh thins the samples
  nouse_ts0                 mteig.csh adds the correlation lags to the stations' shifts"""
_KEYS = (
    "[no]gmt5 evid [no]force_best [no]force_best_vred [no]db [no]mysql [no]oracle [no]sqlite "
    "[no]sqlite3 [no]pretty_plot [no]norm R0 [no]use_snr minsnr [no]shift ctol maxshift [no]mteig "
    "nthreads decimate_factor [no]use_ts0 DataDir RespDir"
)


@command(_USAGE, _KEYS)
def run(arguments: KeyValues, _: list[Path]) -> None:
    solutions = read_automt(Path("automt.txt"))
    # A file may hold earlier loops for other source types; the last is the one that is meant.
    solutions = [each for each in solutions if each.degrees == solutions[-1].degrees]
    best = max(solutions, key=lambda each: (each.variance_reduction, each.shift_s, each.line))
    shifts_s = {solution.shift_s for solution in solutions}
    if len(shifts_s) > 2 and best.shift_s in (min(shifts_s), max(shifts_s)):
        cause = f"the best origin shift, {best.shift_s:+g} s, lies on the edge of the loop"
        warn(Code.EDGE_OF_GRID, cause)
    other = max(solutions, key=lambda each: each.total_fit)
    much_worse = other.variance_reduction < best.variance_reduction - 30
    if not arguments.flag("force_best_vred", True) and other.total_fit > 20 and much_worse:
        tell(
            f"With noforce_best_vred, MTINV would take the shift of {other.shift_s:+g} s for its "
            f"double couple, at VR {other.variance_reduction:g} %. The highest VR is taken here."
        )

    write_script(Path("run2.csh"), run2_script(best, arguments))
    write_file(Path("index.html"), index_page(best, arguments))
    if best.degrees == "6" and arguments.flag("mteig", True):
        write_script(Path("mteig.csh"), mteig_script(best, arguments))
    bulletin = best.records.get("EMAIL", "its bulletin")
    print(f"{summary_of(best)}\nSee {bulletin}; `csh run2.csh` repeats it.")
