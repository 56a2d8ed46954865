"""Simple pointers."""

from bisect import bisect_left

import attrs
import numpy as np

import arena


@attrs.define
class Sweep:
    """Every cell once, from left to right."""

    last: int = attrs.field(init=False, default=0)

    def point(self, board: arena.Board) -> int | None:
        self.last += 1
        return self.last if self.last <= board.cells else None


@attrs.define
class Random:
    """A uniformly random legal cell, for as long as there is one."""

    rng: np.random.Generator

    def point(self, board: arena.Board) -> int | None:
        place = 1 + int(self.rng.integers(board.count_legal(1, board.cells)))
        cells = range(board.cells + 1)
        return bisect_left(cells, place, key=lambda cell: board.count_legal(1, cell))


@attrs.define
class Bisect:
    """The middle of what is left, then right of a plus or left of a minus: no sign is erased."""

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
