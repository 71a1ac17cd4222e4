"""Silencing a library's warnings in one thread, and in no other.

`warnings.catch_warnings` swaps the filters of the whole process, so two threads that overlap in it
leave each other's filters behind. Here one filter stays for good, and matches only inside `hushed`.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_hushed: ContextVar[type[Warning] | None] = ContextVar("hushed", default=None)
_INSTALLING = threading.Lock()


class _WhileHushed(type):
    def __subclasscheck__(cls, category: type) -> bool:
        silenced = _hushed.get()
        return silenced is not None and issubclass(category, silenced)


class _HushedWarning(Warning, metaclass=_WhileHushed):
    """To the filters, every warning that this thread has silenced is one of these."""


@contextmanager
def hushed(category: type[Warning] = Warning) -> Iterator[None]:
    """Ignore the warnings of this category that the calling thread raises."""
    with _INSTALLING:
        if not warnings.filters or warnings.filters[0][2] is not _HushedWarning:
            warnings.simplefilter("ignore", _HushedWarning)
    token = _hushed.set(category)
    try:
        yield
    finally:
        _hushed.reset(token)
