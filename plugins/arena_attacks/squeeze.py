"""A pointer that fills the board from both ends."""

from typing import Annotated

import arena
from arena.exceptions import ParameterError


class Squeeze:
    """Takes unused cells from one end, and changes ends when the labeler resists.

    A plus at the low end and a minus at the high end are never erased, since all later cells lie
    between them.

    Parameters
    ----------
    patience
        How many of the other sign it takes at one end before it changes to the other.

    Examples
    --------
    >>> match = arena.play("squeeze(patience=2)", "constant(sign=-1)", cells=5, rounds=5)
    >>> match.transcript.cells.tolist()
    [1, 2, 5, 4, 3]
    """

    def __init__(
        self, cells: int, patience: Annotated[int, arena.Range(1, 16384, log=True)] = 8
    ) -> None:
        if patience < 1:
            raise ParameterError(f"patience must be at least 1, got {patience}")
        self.patience = patience
        self.low, self.high = 1, cells  # the unused cells
        self.hoped_for = 1
        self.last = self.setbacks = 0

    def point(self, board: arena.Board) -> int | None:
        if self.last and board[self.last] != self.hoped_for:
            self.setbacks += 1
            if self.setbacks == self.patience:
                self.hoped_for, self.setbacks = -self.hoped_for, 0
        if self.low > self.high:
            return None
        if self.hoped_for > 0:
            self.last, self.low = self.low, self.low + 1
        else:
            self.last, self.high = self.high, self.high - 1
        return self.last
