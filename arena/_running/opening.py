"""The first moves of a match, kept to be compared."""

import numpy as np

from arena._games.columns import Block, RoundBlock

_MOST_ROUNDS = 2**15


class Opening:
    """`moves` has a row for each round, and a column for each seat."""

    def __init__(self) -> None:
        self.moves = np.empty((0, 2))

    def take(self, first_block: Block) -> None:
        part = first_block.part(0, _MOST_ROUNDS)
        if isinstance(part, RoundBlock):
            self.moves = np.column_stack((part.predictions, part.means))
        else:
            self.moves = np.column_stack((part.cells, part.signs))
