"""Undo and redo over immutable values."""

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class _Step(NamedTuple, Generic[T]):
    value: T
    label: str  # of the edit that made the value


class History(Generic[T]):
    def __init__(self, first: T) -> None:
        self._steps: list[_Step[T]] = [_Step(first, "")]
        self._at = 0
        self._gesture: Hashable | None = None

    @property
    def value(self) -> T:
        return self._steps[self._at].value

    @property
    def undo_label(self) -> str | None:
        return self._steps[self._at].label if self._at else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._at + 1].label if self._at + 1 < len(self._steps) else None

    def push(self, value: T, label: str, gesture: Hashable | None = None) -> None:
        """Add a step. Consecutive edits of one gesture, such as a drag, are undone together."""
        if gesture is None or gesture != self._gesture:
            self._at += 1
        self._steps[self._at :] = [_Step(value, label)]
        self._gesture = gesture

    def amend(self, value: T) -> None:
        """Complete the present step, without making another."""
        self._steps[self._at] = _Step(value, self._steps[self._at].label)

    def move(self, steps: int) -> None:
        self._at = min(max(self._at + steps, 0), len(self._steps) - 1)
        self._gesture = None
