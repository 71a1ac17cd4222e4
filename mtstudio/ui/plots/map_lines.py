"""A map's lines, thinned to the points that a view of them can show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Lines(NamedTuple):
    """Many lines, one after another."""

    x: np.ndarray
    y: np.ndarray
    is_last: np.ndarray  # of its line


def joined(lines: Sequence[np.ndarray]) -> Lines:
    """Each line is an array [point, x y]."""
    x, y = np.concatenate([np.zeros((0, 2)), *lines]).T.copy()
    is_last = np.zeros(len(x), bool)
    is_last[np.cumsum([len(line) for line in lines if len(line)], dtype=int) - 1] = True
    return Lines(x, y, is_last)


def thinned(lines: Lines, width: float, height: float) -> Lines:
    """Lines in pixels that look the same in a view of this size, also when they are filled.

    Of several points in turn within one pixel, the first stays. Of several in turn beyond the same
    edge or corner of the view, the first and the last stay, so that no short cut can cross it.
    """
    x, y, is_last = lines
    # The margin keeps the width of a line that runs just outside from showing.
    column, row = np.floor(np.clip(x, -2, width + 2)), np.floor(np.clip(y, -2, height + 2))
    side = (x > width + 2).astype(np.int8) - (x < -2)
    side += 3 * ((y > height + 2).astype(np.int8) - (y < -2))
    outside, crosses = side != 0, side[1:] != side[:-1]
    moves = ~outside[1:] & ((column[1:] != column[:-1]) | (row[1:] != row[:-1]))
    keep = is_last.copy()
    keep[:1] = True
    keep[1:] |= is_last[:-1] | crosses | moves
    keep[:-1] |= crosses
    return Lines(x[keep], y[keep], is_last[keep])
