"""Keeping numba's compiled code between runs, without ever depending on it."""

from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _ForgivingCache(FunctionCache):
    """A cache that cannot be read or written costs a compilation, and nothing more."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # numba would first set up its whole compiler, of which compiled code needs only this.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(signature, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # or saving would trip on the same index
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that cannot be replaced
            super().save_overload(signature, compiled)


def cached(function: Any) -> Any:
    """Give a numba function the cache of `cache=True`, but one whose faults raise nothing."""
    with suppress(RuntimeError, OSError):  # no folder can be written
        function._cache = _ForgivingCache(function.py_func)
    return function
