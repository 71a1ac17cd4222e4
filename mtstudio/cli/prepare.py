"""`mtstudio prepare`, which does at installation what the first run would have to."""

from mtstudio.console import Parser, progress_bar
from mtstudio.workspace.compiling import prepare_loops


def run(arguments: list[str]) -> int:
    about = "Compile the inner loops for this computer, so that no run has to."
    Parser("prepare", about).parse_args(arguments)
    with progress_bar() as progress:
        prepare_loops(progress)
    import matplotlib.font_manager  # noqa: F401  It lists the fonts once, and keeps the list.

    return 0
