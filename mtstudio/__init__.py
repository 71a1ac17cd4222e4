"""MT Studio: regional moment tensors from raw seismograms.

The names in `__all__` are the public API (docs/api.md). The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mtstudio.version import __version__ as __version__

if TYPE_CHECKING:
    from mtstudio.api import (
        Cancelled,
        InputError,
        Result,
        UnderdeterminedError,
        appraise,
        as_dict,
        as_obspy_event,
        centroid_search,
        export,
        invert,
        resolution_test,
        solve_event,
    )

__all__ = [
    "Cancelled",
    "InputError",
    "Result",
    "UnderdeterminedError",
    "appraise",
    "as_dict",
    "as_obspy_event",
    "centroid_search",
    "export",
    "invert",
    "resolution_test",
    "solve_event",
]


def __getattr__(name: str) -> Any:
    # On demand, so that a command loads only what it needs.
    if name in __all__:
        return getattr(import_module("mtstudio.api"), name)
    raise AttributeError(f"module 'mtstudio' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
