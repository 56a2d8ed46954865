"""Simple pointers."""

from bisect import bisect_left
from functools import partial

import attrs
import numpy as np

import arena


@attrs.define
class Sweep:
    """Every cell once, from left to right.

    Each move erases every minus and no plus, so a labeler must learn to say minus.

    Examples
    --------
    >>> arena.play("sweep", "random", cells=4, rounds=9).transcript.cells.tolist()
    [1, 2, 3, 4]
    """

    last: int = attrs.field(init=False, default=0)

    def point(self, board: arena.Board) -> int | None:
        self.last += 1
        return self.last if self.last <= board.cells else None


@attrs.define
class Random:
    """A uniformly random legal cell, for as long as there is one.

    It soon erases what it has placed, and so shows how little survives without a plan.

    Examples
    --------
    >>> arena.play("random", "constant", cells=1000, rounds=1000).preserved < 30
    True
    """

    rng: np.random.Generator

    def point(self, board: arena.Board) -> int | None:
        cells, count_legal = board.cells, board.count_legal
        legal = count_legal(1, cells)
        cell = place = 1 + int(self.rng.integers(legal))  # it wants the place-th legal cell
        if 4 * legal < 3 * cells:
            last = place + cells - legal
            return bisect_left(range(last), place, lo=place, key=partial(count_legal, 1))
        while missing := place - count_legal(1, cell):  # on a sparse board, a step or two
            cell += missing
        return cell


@attrs.define
class Bisect:
    """The middle of what is left, then right of a plus or left of a minus: no sign is erased.

    So it keeps at least floor(log2(cells + 1)) signs against any labeler, given as many rounds.

    Examples
    --------
    >>> match = arena.play("bisect", "constant", cells=15, rounds=15)
    >>> match.transcript.cells.tolist(), match.preserved
    ([8, 12, 14, 15], 4)
    """

    cells: int
    low: int = attrs.field(init=False, default=1)
    high: int = attrs.field(init=False)
    last: int | None = attrs.field(init=False, default=None)

    def __attrs_post_init__(self) -> None:
        self.high = self.cells

    def point(self, board: arena.Board) -> int | None:
        if self.last is not None and board[self.last] > 0:
            self.low = self.last + 1
        elif self.last is not None:
            self.high = self.last - 1
        self.last = (self.low + self.high) // 2 if self.low <= self.high else None
        return self.last
