"""Simple labelers."""

from typing import Literal

import attrs
import numpy as np

import arena


@attrs.define
class Constant:
    """The same sign every round."""

    sign: Literal[1, -1] = 1

    def label(self, board: arena.Board, cell: int) -> int:
        return self.sign


@attrs.define
class Random:
    """A fair coin."""

    rng: np.random.Generator

    def label(self, board: arena.Board, cell: int) -> int:
        return 1 if self.rng.random() < 0.5 else -1


@attrs.define
class Greedy:
    """The sign that more of the legal cells would remove; plus on a tie."""

    def label(self, board: arena.Board, cell: int) -> int:
        left, right = board.count_legal(1, cell - 1), board.count_legal(cell + 1, board.cells)
        return 1 if left >= right else -1
