"""The product of bisections, after Qiao and Valiant, arXiv 2012.03454."""

from collections.abc import Generator, Iterator
from typing import Annotated

import attrs

import arena
from arena.exceptions import ParameterError


def guaranteed_signs(steps: int, depth: int) -> int:
    """What `depth` nested bisections of `steps` steps keep against any labeler."""
    kept = steps
    for _ in range(depth - 1):
        kept += (steps - 1) * ((kept + 1) // 2)  # the last block whole, the others' majorities
    return kept


@attrs.define
class Product:
    """Bisect over blocks, play the same inside each, and take its majority as the block's sign.

    Bisection erases nothing, but keeps only log2(cells) signs. Nesting it keeps a power of the
    number of cells, because leaving a block in the direction that its majority allows erases at
    most half of its signs.

    Parameters
    ----------
    depth
        How many bisections are nested. By default, the depth that guarantees most on this board.

    Examples
    --------
    >>> for pointer in ["bisect", "product"]:
    ...     print(pointer, arena.play(pointer, "greedy", cells=1024, rounds=1024).preserved)
    bisect 10
    product 64

    References
    ----------
    The idea is credited to Qiao and Valiant, arXiv 2012.03454. Their text was not consulted.
    """

    cells: int
    rounds: int
    depth: Annotated[int | None, arena.Range(1, 10)] = None
    levels: int = attrs.field(init=False)
    steps: int = attrs.field(init=False)
    _board: arena.Board = attrs.field(init=False)
    _plan: Iterator[int] = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        if self.depth is not None and not 1 <= self.depth <= 64:
            raise ParameterError(f"depth must be from 1 to 64, got {self.depth}")
        sizes = range(1, self.cells.bit_length() + 1)
        fitting = [
            (steps, depth)
            for depth in ([self.depth] if self.depth else sizes)
            for steps in sizes
            if (2**steps - 1) ** depth <= self.cells and steps**depth <= self.rounds
        ]
        self.steps, self.levels = max(fitting, key=lambda plan: guaranteed_signs(*plan))
        self._plan = self._play_block(1, self.levels)

    def point(self, board: arena.Board) -> int | None:
        self._board = board
        return next(self._plan, None)

    def _play_block(self, first: int, level: int) -> Generator[int, None, list[int]]:
        """Yield the block's cells one at a time, and return them all."""
        if level == 0:
            yield first
            return [first]
        blocks = 2**self.steps - 1
        low, high, pointed = 0, blocks - 1, []
        while low <= high:
            middle = (low + high) // 2
            inside = yield from self._play_block(first + middle * blocks ** (level - 1), level - 1)
            if sum(self._board[cell] for cell in inside) >= 0:
                low = middle + 1
            else:
                high = middle - 1
            pointed += inside
        return pointed
