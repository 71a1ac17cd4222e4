"""`mtstudio toolkit install DIR`."""

import os
import shlex
from pathlib import Path

from mtstudio.console import Parser, tell
from mtstudio.engine.errors import require
from mtstudio.io.files import read_bytes
from mtstudio.toolkit.commands import COMMANDS, SCRIPT_NAMES
from mtstudio.toolkit.scripts import PROGRAM, own_command, write_script

_MARK = "# A launcher of MT Studio."


def run(arguments: list[str]) -> int:
    parser = Parser("toolkit", "Write launchers under the names of MTINV's commands.")
    parser.add_argument("action", choices=["install"])
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args(arguments).folder
    scripts = {name: _launcher(name) for name in (*COMMANDS, *SCRIPT_NAMES)}
    for path in (folder / name for name in scripts):
        require(
            not path.exists() or _MARK.encode() in read_bytes(path, 200),
            f"{path} is not one of our launchers, and would be replaced; choose a new folder",
        )
    for name, text in scripts.items():
        write_script(folder / name, text)
    print(f"{len(scripts)} launchers are in {folder}")
    if str(folder.resolve()) not in os.environ.get("PATH", "").split(os.pathsep):
        tell(f"Put {folder.resolve()} first on your PATH")
    return 0


def _launcher(name: str) -> str:
    """Scripts run those with a suffix both directly and through their interpreter."""
    if name.endswith(".csh"):
        return f"#!/bin/csh -f\n{_MARK}\n{own_command(name)} $argv:q\n"
    if name.endswith(".py"):
        call = f"os.execv({PROGRAM[0]!r}, {[*PROGRAM, name]!r} + sys.argv[1:])"
        # The shell runs what to Python is a string.
        shell = f'""":"\nexec {shlex.join([*PROGRAM, name])} "$@"\n"""'
        return f"#!/bin/sh\n{_MARK}\n{shell}\nimport os, sys\n{call}\n"
    return f'#!/bin/sh\n{_MARK}\nexec {shlex.join([*PROGRAM, name])} "$@"\n'
