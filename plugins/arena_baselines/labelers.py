"""Simple labelers. Each has `branch`, so that `spr` can take its moves back without replaying."""

from typing import ClassVar, Literal

import attrs
import numpy as np

import arena


@attrs.define
class Constant:
    """The same sign every round.

    Parameters
    ----------
    sign
        1 for plus, or -1 for minus.

    Examples
    --------
    A pointer that moves right never erases a plus, and always erases a minus.

    >>> arena.play("sweep", "constant", cells=8, rounds=8).preserved
    8
    >>> arena.play("sweep", "constant(sign=-1)", cells=8, rounds=8).preserved
    1
    """

    ignores_board: ClassVar[bool] = True

    sign: Literal[1, -1] = 1

    def label(self, board: arena.Board, cell: int) -> int:
        return self.sign

    def branch(self, cell: int) -> "Constant":
        return self


@attrs.define
class Random:
    """A fair coin.

    No pointer can foresee it, but one that sweeps to the right keeps every plus: half the board.

    Examples
    --------
    >>> 450 < arena.play("sweep", "random", cells=1000, rounds=1000).preserved < 550
    True
    """

    ignores_board: ClassVar[bool] = True

    rng: np.random.Generator
    pluses: bytearray = attrs.field(init=False, factory=bytearray)  # the tosses; branches share it
    asked: int = attrs.field(init=False, default=0)

    def label(self, board: arena.Board, cell: int) -> int:
        if self.asked == len(self.pluses):
            self.pluses.append(self.rng.random() < 0.5)
        self.asked += 1
        return 1 if self.pluses[self.asked - 1] else -1

    def branch(self, cell: int) -> "Random":
        other = Random(self.rng)
        other.pluses, other.asked = self.pluses, self.asked
        return other


@attrs.define
class Greedy:
    """The sign that more of the legal cells would remove; plus on a tie.

    It looks one move ahead, and expects a pointer that chooses at random.

    Examples
    --------
    >>> arena.play("sweep", "greedy", cells=6, rounds=6).transcript.signs.tolist()
    [-1, -1, -1, 1, 1, 1]
    """

    def label(self, board: arena.Board, cell: int) -> int:
        left, right = board.count_legal(1, cell - 1), board.count_legal(cell + 1, board.cells)
        return 1 if left >= right else -1

    def branch(self, cell: int) -> "Greedy":
        return self
