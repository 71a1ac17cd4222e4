"""`mtstudio [PATH ...]` and `mtstudio demo`."""

import ctypes
import os
import sys
from pathlib import Path

from mtstudio.console import Parser, progress_bar
from mtstudio.engine.errors import InputError, require

_LIBRARIES_HINT = "install Qt's system libraries (`make install` does, or prints how)"


def run(arguments: list[str]) -> int:
    return _window([Path(argument) for argument in arguments], demo=False)


def demo(arguments: list[str]) -> int:
    parser = Parser("demo", "Open the window on a synthetic event.")
    parser.add_argument("--out", type=Path, metavar="DIR", help="only write its files, into DIR")
    parser.add_argument("--screenshot", type=Path, metavar="PNG", help="save the window, and quit")
    options = parser.parse_args(arguments)
    if (folder := options.out) is None:
        return _window([], demo=True, screenshot=options.screenshot)

    from mtstudio.workspace.demo import write_demo

    require(
        not folder.is_dir() or not any(folder.iterdir()),
        f"{folder}: this folder is not empty; name a new one",
    )
    with progress_bar() as progress:
        par = write_demo(folder, progress)
    print(par)
    return 0


def _window(paths: list[Path], demo: bool, screenshot: Path | None = None) -> int:
    _require_display()
    try:
        from mtstudio.ui.application import run_window
    except ImportError as error:
        raise InputError(f"the window cannot start: {error}; {_LIBRARIES_HINT}") from None
    return run_window(paths, demo, screenshot)


def _require_display() -> None:
    """Qt aborts the process in these cases, so they are caught before it starts."""
    if sys.platform != "linux" or any(map(os.environ.get, ("QT_QPA_PLATFORM", "WAYLAND_DISPLAY"))):
        return
    require(
        os.environ.get("DISPLAY"),
        "there is no display to open the window on; `mtstudio invert` works without one",
    )
    try:
        ctypes.CDLL("libxcb-cursor.so.0")
    except OSError as error:
        raise InputError(f"the window cannot start: {error}; {_LIBRARIES_HINT}") from None
