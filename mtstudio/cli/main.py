"""`mtstudio`: picks the command, and turns bad input into one message and exit status 2."""

import difflib
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from mtstudio import __version__
from mtstudio.cli.toolkit import TOOLKIT
from mtstudio.engine.errors import InputError

# Modules are imported only when their command runs.
COMMANDS = {
    "demo": ("window:demo", "open the window on a synthetic event"),
    "new": ("new:run", "solve an event hands-off, from recordings or a download"),
    "invert": ("invert:run", "from raw seismograms to a moment tensor"),
    "batch": ("batch:run", "solve many events unattended"),
    "catalogue": ("catalogue:run", "list, search or export solutions"),
    "toolkit": ("toolkit.launchers:run", "install launchers under MTINV's command names"),
}
COMMANDS |= {name: (f"toolkit.{target}", purpose) for name, (target, purpose) in TOOLKIT.items()}


def usage() -> str:
    return "\n".join(
        [
            "usage: mtstudio [PATH ...]     open the window, with these files or folders",
            "       mtstudio COMMAND ...    see mtstudio COMMAND --help",
            "       mtstudio --version",
            "",
            "commands:",
            *(f"  {name:<22}{purpose}" for name, (_, purpose) in COMMANDS.items()),
        ]
    )


def program() -> int:
    """`main` as a process of its own, which need not tidy up."""
    # Imports make a million long-lived objects. Searching them for garbage, as they come and
    # again at exit, would take longer than computing the Green's functions.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a comment may be in any script
    try:
        status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except InputError as error:
        print(f"mtstudio: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mtstudio: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, `head` perhaps, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    if first in ("-h", "--help", "--version"):
        print(f"mtstudio {__version__}" if first == "--version" else usage())
        return 0
    if first in COMMANDS:
        target, arguments = COMMANDS[first][0], arguments[1:]
    else:
        target = "window:run"
        for missing in (a for a in arguments if not os.path.exists(a)):  # noqa: PTH110
            near = difflib.get_close_matches(missing, COMMANDS, 1)
            hint = f"did you mean {near[0]}?" if near else "see mtstudio --help"
            raise InputError(f"{missing}: no such command, file or folder; {hint}")
    module, _, function = target.partition(":")
    return int(getattr(import_module(f"mtstudio.cli.{module}"), function)(arguments))
