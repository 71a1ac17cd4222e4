"""Remembering a stage's results by its inputs."""

from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from mtstudio.engine.errors import InputError

T = TypeVar("T")


class Memo(Generic[T]):
    """A function whose results, and refusals, are kept while they stay among the most recent."""

    def __init__(self, function: Callable[..., T]) -> None:
        self._function = function
        self._kept: dict[Hashable, T | InputError] = {}

    def __call__(self, *arguments: Any) -> T:
        outcome = self._kept.pop(arguments, None)
        if outcome is None:
            try:
                outcome = self._function(*arguments)
            except InputError as error:
                outcome = _bare(error)
        self._kept[arguments] = outcome
        if isinstance(outcome, InputError):
            raise _bare(outcome)
        return outcome

    def trim(self, most: int) -> None:
        for key in list(self._kept)[: max(len(self._kept) - most, 0)]:
            del self._kept[key]


def _bare(error: InputError) -> InputError:
    """A copy without the frames, which hold arrays."""
    return InputError(error.problem or str(error))
