"""What the toolkit commands share in reading their arguments."""

import difflib
import os
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from mtstudio.console import tell_problems
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import SourceType
from mtstudio.io.key_values import KeyValues, parse_arguments

Body = Callable[[KeyValues, list[Path]], None]
_SOURCES = {1: SourceType.ISOTROPIC, 5: SourceType.DEVIATORIC, 6: SourceType.FULL}  # by mtdegfree


def wants_help(arguments: list[str]) -> bool:
    return bool({"-h", "--help", "help"} & set(arguments))


def source_type(arguments: KeyValues) -> SourceType:
    degrees = arguments.whole_number("mtdegfree", 5)
    require(degrees in _SOURCES, f"mtdegfree must be 1, 5 or 6, not {degrees}")
    return _SOURCES[degrees]


def _names_a_file(word: str) -> bool:
    return "=" not in word and bool(Path(word).suffix or os.path.lexists(word))


def command(
    usage: str, keys: str, files: bool = False, event_par: bool = False
) -> Callable[[Body], Callable[[list[str]], int]]:
    """Makes a command of a function of its keys, and of its file names if it takes any.

    In `keys`, [no]flag stands for both spellings. With `event_par`, par= names mtinv.par, and is
    not a file of further keys.
    """
    known = [
        name
        for key in f"par [no]verbose {keys}".lower().split()
        for name in {key.replace("[no]", ""), key.replace("[no]", "no")}
    ]

    def decorate(body: Body) -> Callable[[list[str]], int]:
        def run(arguments: list[str]) -> int:
            if wants_help(arguments):
                print(f"usage: mtstudio {usage}")
                return 0
            names = [a for a in arguments if files and a.lower() not in known and _names_a_file(a)]
            given = parse_arguments([a for a in arguments if a not in names], include=not event_par)
            tell_problems(unknown_keys(given, known))
            body(given, [Path(name) for name in names])
            return 0

        return run

    return decorate


def unknown_argument(name: str, known: Collection[str]) -> Problem:
    near = difflib.get_close_matches(name, known, 1)
    remedy = f"did you mean '{near[0]}'?" if near else ""
    return warning(Code.UNKNOWN_ARGUMENT, f"the unknown argument '{name}' is ignored", remedy)


def unknown_keys(arguments: KeyValues, known: Collection[str]) -> list[Problem]:
    problems = []
    for entry in arguments.entries:
        if entry.key not in known:
            where = f"{entry.file}, line {entry.line}" if entry.file else ""
            problems.append(replace(unknown_argument(entry.key, known), subject=where))
    return problems
