"""`mtstudio`: picks the command, and turns bad input into one message and exit status 2."""

import difflib
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from threadpoolctl import threadpool_limits

from mtstudio.console import Command
from mtstudio.engine.errors import InputError
from mtstudio.toolkit.commands import COMMANDS as MTINV_COMMANDS
from mtstudio.toolkit.commands import SCRIPT_NAMES
from mtstudio.version import __version__

OWN_COMMANDS = {
    "demo": Command("window", "demo", "open the window on a synthetic event"),
    "new": Command("new", "run", "solve an event hands-off, from recordings or a download"),
    "invert": Command("invert", "run", "solve a par file or a saved analysis"),
    "batch": Command("batch", "run", "solve many events unattended"),
    "catalogue": Command("catalogue", "run", "list, search or export solutions"),
    "prepare": Command("prepare", "run", "compile now what the first run would have to"),
    "toolkit": Command("launchers", "run", "install launchers under MTINV's command names"),
}


def usage() -> str:
    return "\n".join(
        [
            "usage: mtstudio [PATH ...]     open the window, with these files or folders",
            "       mtstudio COMMAND ...    see mtstudio COMMAND --help",
            "       mtstudio --version",
            "",
            "commands:",
            *_listed(OWN_COMMANDS),
            "",
            "MTINV's commands, for scripts that were written for it:",
            *_listed(MTINV_COMMANDS),
        ]
    )


def _listed(commands: dict[str, Command]) -> list[str]:
    return [f"  {name:<22}{command.purpose}" for name, command in commands.items()]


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
    if first in OWN_COMMANDS:
        return _run("mtstudio.cli", OWN_COMMANDS[first], arguments[1:])
    if (name := SCRIPT_NAMES.get(first, first)) in MTINV_COMMANDS:
        return _run("mtstudio.toolkit.commands", MTINV_COMMANDS[name], arguments[1:])
    for argument in arguments:
        if not os.path.exists(argument):  # noqa: PTH110
            near = difflib.get_close_matches(argument, [*OWN_COMMANDS, *MTINV_COMMANDS], 1)
            hint = f"did you mean {near[0]}?" if near else "see mtstudio --help"
            raise InputError(f"{argument}: no such command, file or folder; {hint}")
    return _run("mtstudio.cli", Command("window", "run", "open the window"), arguments)


def _run(package: str, command: Command, arguments: list[str]) -> int:
    module = import_module(f"{package}.{command.module}")
    # The matrices are small, so BLAS's threads would only spin on the cores that others need.
    with threadpool_limits(1, "blas"):
        return int(getattr(module, command.function)(arguments))
