"""`mtstudio prepare`, which does at installation what the first run would have to."""

from mtstudio.console import Parser, progress_bar
from mtstudio.engine.greens.compute import prepare_kernel
from mtstudio.engine.inversion.orientation_search import prepare_search


def run(arguments: list[str]) -> int:
    about = "Compile the inner loops for this computer, so that no run has to."
    Parser("prepare", about).parse_args(arguments)
    with progress_bar() as progress:
        prepare_kernel(progress)
        prepare_search()
    import matplotlib.font_manager  # noqa: F401  It lists the fonts once, and keeps the list.

    return 0
