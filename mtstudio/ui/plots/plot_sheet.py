"""Several plots that are filled one after another, since each takes pyqtgraph half a frame."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from mtstudio.ui import right_of_way


class PlotSheet:
    """`draw` fills the empty plot at a position, from whatever is to be shown by then."""

    def __init__(self, owner: QObject, plots: Sequence[Any], draw: Callable[[int], None]) -> None:
        self._owner, self._plots, self._draw = owner, plots, draw
        self._steps = [partial(self._fill, position) for position in range(len(plots))]
        self._due: set[int] = set()
        self.blank()

    def blank(self) -> None:
        """Show none of them, until each is filled again."""
        self._due.clear()
        for plot in self._plots:
            plot.setOpacity(0.0)  # a hidden one would give its room to the others

    def fill(self, positions: Iterable[int]) -> None:
        right_of_way.claim()
        for position in positions:
            self._due.add(position)
            right_of_way.in_turn(self._owner, self._steps[position])

    def _fill(self, position: int) -> None:
        if position in self._due:
            self._due.remove(position)
            self._plots[position].clear()
            self._draw(position)
            self._plots[position].setOpacity(1.0)
