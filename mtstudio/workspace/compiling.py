"""Compiling the engine's inner loops for this computer, before anybody waits for them."""

from mtstudio.engine.estimate.fit import prepare_fit
from mtstudio.engine.estimate.orientation_search import prepare_search
from mtstudio.engine.greens.compute import prepare_kernel
from mtstudio.engine.progress import Progress


def prepare_loops(progress: Progress) -> None:
    """Load every compiled loop. The first run after installation has to compile them."""
    prepare_kernel(progress)
    prepare_search()
    prepare_fit()
