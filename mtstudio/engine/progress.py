"""How long work reports back, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the stage and the fraction of it done. Raise `Cancelled` in it to stop the work."""


COMPILING = "Compiling, this once"  # the stage of the first run after installation


def quietly(stage: str, fraction: float) -> None:
    """Ignore a report of progress. This is the callback of a caller who does not care."""
