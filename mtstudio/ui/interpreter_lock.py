"""The interface thread gets Python's interpreter back from a worker at once; a worker waits longer.

A thread that wants the interpreter asks for it only after a wait. That wait starts again whenever
NumPy lets go of the interpreter for a moment, so a long one might never end.
"""

import ctypes
import sys

_WAIT_S = 2e-5
# Linux lets each timed wait of a thread run over by its "timer slack", which is 50 µs unless set.
_INTERFACE_SLACK_NS, _WORKER_SLACK_NS = 1_000, 1_000_000
_PR_SET_TIMERSLACK = 29


def ask_soon() -> None:
    """From the interface thread, once."""
    sys.setswitchinterval(_WAIT_S)
    _set_timer_slack(_INTERFACE_SLACK_NS)


def ask_late() -> None:
    """From a worker's thread, once. The threads that it starts do likewise."""
    _set_timer_slack(_WORKER_SLACK_NS)


def _set_timer_slack(slack_ns: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_TIMERSLACK, *map(ctypes.c_ulong, (slack_ns, 0, 0, 0)))
