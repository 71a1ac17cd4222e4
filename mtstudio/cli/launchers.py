"""`mtstudio toolkit install DIR`."""

import os
import shlex
from pathlib import Path

from mtstudio.console import Parser, tell
from mtstudio.engine.errors import require
from mtstudio.io.files import read_bytes
from mtstudio.toolkit.commands import COMMANDS
from mtstudio.toolkit.scripts import PROGRAM, own_command, write_script

_MARK = "# A launcher of MT Studio."


def run(arguments: list[str]) -> int:
    parser = Parser("toolkit", "Write launchers under the names of MTINV's commands.")
    parser.add_argument("action", choices=["install"])
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args(arguments).folder
    scripts = {
        name: f'#!/bin/sh\n{_MARK}\nexec {shlex.join([*PROGRAM, name])} "$@"\n' for name in COMMANDS
    }
    # Scripts run this one both directly and through csh.
    scripts["unpack.csh"] = f"#!/bin/csh -f\n{_MARK}\n{own_command('unpack')} $argv:q\n"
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
