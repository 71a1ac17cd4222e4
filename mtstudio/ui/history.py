"""Undo and redo over immutable values."""

from collections.abc import Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class History(Generic[T]):
    def __init__(self, first: T) -> None:
        self._steps: list[tuple[T, str]] = [(first, "")]  # each value, and the edit that made it
        self._at = 0
        self._gesture: Hashable | None = None

    @property
    def value(self) -> T:
        return self._steps[self._at][0]

    @property
    def undo_label(self) -> str | None:
        return self._steps[self._at][1] if self._at else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._at + 1][1] if self._at + 1 < len(self._steps) else None

    def push(self, value: T, label: str, gesture: Hashable | None = None) -> None:
        """Consecutive edits of one gesture, a drag for instance, are undone together."""
        if gesture is None or gesture != self._gesture:
            self._at += 1
        self._steps[self._at :] = [(value, label)]
        self._gesture = gesture

    def amend(self, value: T) -> None:
        """Complete the present step, without making another."""
        self._steps[self._at] = value, self._steps[self._at][1]

    def move(self, steps: int) -> None:
        self._at = min(max(self._at + steps, 0), len(self._steps) - 1)
        self._gesture = None
