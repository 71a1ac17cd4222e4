"""What all commands share: arguments in; progress and problems out to standard error."""

import argparse
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from mtstudio.engine.errors import InputError
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    Severity,
    grouped,
    texts,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.io.text import located, number_list


class Command(NamedTuple):
    """Where a command's function is, so that its module is imported only when it runs."""

    module: str
    function: str
    purpose: str


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        # An abbreviation that works today could turn ambiguous when an option is added.
        super().__init__(f"mtstudio {command}", description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def tell(line: str) -> None:
    print(line, file=sys.stderr)


def tell_problems(problems: Iterable[Problem]) -> None:
    """The notes first, so that the warnings stand nearest to the answer."""
    listed = grouped(problems)
    for text in texts(listed, Severity.NOTE):
        tell(text)
    for text in texts(listed, Severity.WARNING):
        tell(f"warning: {text}")


def warn(code: Code, cause: str, **concerns: Any) -> None:
    tell_problems([warning(code, cause, **concerns)])


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal. A log gets one line for each stage of the work."""
    if not sys.stderr.isatty():
        seen = set()

        def log(stage: str, fraction: float) -> None:
            if stage not in seen:
                seen.add(stage)
                print(f"{stage} ...", file=sys.stderr, flush=True)

        yield log
        return

    from tqdm import tqdm

    layout = "{desc:<26}{percentage:3.0f} % |{bar}| {elapsed}"
    with tqdm(total=1.0, bar_format=layout, leave=False, miniters=0) as bar:

        def draw(stage: str, fraction: float) -> None:
            bar.set_description_str(stage, refresh=stage != bar.desc)
            bar.update(min(fraction, 1.0) - bar.n)

        yield draw


def values(text: str | None, option: str) -> tuple[float, ...] | None:
    if text is None:
        return None
    with located(f"{option} {text}"):
        return number_list(text)


def with_negative_ranges_joined(arguments: list[str]) -> list[str]:
    """argparse takes the -8:8:1 of `--shifts -8:8:1` for an option."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and joined[-1] in ("--shifts", "--depths", "--resolution")
            and re.match(r"-[\d.]", argument)
        ):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
