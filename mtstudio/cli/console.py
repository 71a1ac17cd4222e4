"""Arguments in; progress, notes and warnings out to standard error."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from mtstudio.engine.errors import InputError
from mtstudio.engine.progress import Progress


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        # An abbreviation that works today could turn ambiguous when an option is added.
        super().__init__(f"mtstudio {command}", description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def tell(notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
    for line in dict.fromkeys([*notes, *(f"warning: {warning}" for warning in warnings)]):
        print(line, file=sys.stderr)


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
