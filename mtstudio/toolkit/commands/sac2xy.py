"""`sac2xy`: a SAC file as two columns."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from mtstudio.engine.errors import require
from mtstudio.io import sac
from mtstudio.io.key_values import KeyValues
from mtstudio.io.text import utc_time
from mtstudio.toolkit.arguments import command

_USAGE = """sac2xy [options] < FILE | FILE | f=FILE

Prints the time, from the reference time, and the value. From standard input, a heading comes first.

  xreset, ot=TIME           count the time from the first sample; from this origin time
  tshift=S                  add this to the time
  norm, sc=FACTOR           divide the values by their peak; multiply them
  xkm, xdeg                 add the distance to the values, for a record section
  normfac                   print only the peak"""
_KEYS = "f [no]xreset tshift ot [no]norm sc [no]xkm [no]xdeg [no]normfac [no]fixZeroDiv"


@command(_USAGE, _KEYS, files=True)
def run(arguments: KeyValues, paths: list[Path]) -> None:
    if paths or arguments.find("f"):
        for path in paths or [arguments.path("f")]:
            _print(sac.read_trace(path), arguments, as_mtinv=False)
        return
    require(not sys.stdin.isatty(), "name a SAC file, or give one on standard input")
    _print(sac.trace_of(sys.stdin.buffer.read(), "standard input"), arguments, as_mtinv=True)


def _print(trace: Any, arguments: KeyValues, as_mtinv: bool) -> None:
    peak = float(np.abs(trace.data).max())
    if arguments.flag("normfac"):
        print(f"{peak:g}")
        return
    times_s = sac.waveform_of(trace).times_s + (trace.o or 0)
    if arguments.flag("xreset"):
        times_s -= times_s[0]
    elif arguments.find("ot"):
        require(trace.nzyear is not None, "ot= needs a SAC header with a date")
        times_s += trace.reftime.timestamp - utc_time(arguments.text("ot")).timestamp()
    norm, xkm, xdeg = (arguments.flag(name) for name in ("norm", "xkm", "xdeg"))
    offset = trace.dist if xkm else trace.gcarc if xdeg else 0.0
    require(offset is not None, "the SAC header has no distance (dist, gcarc)")
    values = trace.data.astype(float) * arguments.number("sc", 1.0) / (peak or 1 if norm else 1)
    if as_mtinv:
        codes = (trace.knetwk, trace.kstnm, trace.khole, trace.kcmpnm)
        print(
            f">  {' '.join((code or '').ljust(8) for code in codes)} dist={trace.dist or 0:g} "
            f"gcarc={trace.gcarc or 0:g} xkm={xkm:d} xdeg={xdeg:d} norm={norm:d} ymax={peak:g} "
            f"ydist={offset:g}"
        )
    table = np.column_stack([(times_s + arguments.number("tshift", 0.0)).round(6), values + offset])
    np.savetxt(sys.stdout, table + 0.0, fmt=("%.12g" if as_mtinv else "%.6f", "%.8g"))
