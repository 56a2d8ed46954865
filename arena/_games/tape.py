"""Where a referee writes the current block and whose turn it is.

The tape lives in a flat buffer. When that buffer is shared memory, another process can tell what
was happening even after the match's process has hung or died.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena._games.columns import BLOCK_ROUNDS, Block, MoveBlock, RoundBlock
from arena._games.roles import CALIBRATION, Game

# Places in Tape.status. The last outlasts a match: it tells which of a worker's tasks is in play.
TURN, FILLED, FLUSHED, METRIC_IN_PLAY, IS_COMPILED, TASK_IN_PLAY = range(6)
# Values of status[TURN]. FIRST and SECOND are the game's roles, in order.
REFEREE, FIRST_BUILDS, SECOND_BUILDS, FIRST_MOVES, SECOND_MOVES, FIRST_SEES, SECOND_SEES = range(7)
COMPILING, MEASURING = -1, -2  # work around a match, which its time limit does not count

_STATUS_BYTES = 64
TAPE_BYTES = _STATUS_BYTES + BLOCK_ROUNDS * (3 * 8 + 1)


class Tape:
    """One block of rounds or moves; the two games lay their columns over the same bytes."""

    def __init__(self, buffer: Any = None) -> None:
        data = np.zeros(TAPE_BYTES, np.uint8) if buffer is None else np.frombuffer(buffer, np.uint8)
        self.status = data[:_STATUS_BYTES].view(np.int64)
        wide = data[_STATUS_BYTES : TAPE_BYTES - BLOCK_ROUNDS].view(np.int64).reshape(3, -1)
        narrow: NDArray[np.int8] = data[TAPE_BYTES - BLOCK_ROUNDS : TAPE_BYTES].view(np.int8)
        self.means, self.predictions = wide[:2].view(np.float64)
        self.outcomes = self.signs = narrow
        self.cells, self.removed_counts, self.removed = wide

    def reset(self) -> None:
        self.status[:TASK_IN_PLAY] = 0

    @property
    def rounds_flushed(self) -> int:
        return int(self.status[FLUSHED])

    @property
    def rounds_played(self) -> int:
        return int(self.status[FLUSHED] + self.status[FILLED])

    @property
    def side_in_play(self) -> int | None:
        """0 or 1 while a strategy's code runs; None while the referee's does."""
        turn = int(self.status[TURN])
        return None if turn <= REFEREE else (turn - 1) % 2

    @property
    def current_round(self) -> int:
        """The round that is being played or observed; 0 before the first."""
        return self.rounds_played + (int(self.status[TURN]) in (FIRST_MOVES, SECOND_MOVES))

    def block(self, game: Game) -> Block:
        """The rounds since the last flush, as views that the next round may overwrite."""
        filled = int(self.status[FILLED])
        if game == CALIBRATION:
            return RoundBlock(
                self.means[:filled], self.predictions[:filled], self.outcomes[:filled]
            )
        counts = self.removed_counts[:filled]
        return MoveBlock(
            self.cells[:filled], self.signs[:filled], counts, self.removed[: counts.sum()]
        )

    def flush(self, block: Block, consume: Callable[[Block], None]) -> None:
        """Hand a block over and start the next."""
        self.status[TURN] = REFEREE
        if len(block):
            consume(block)
        self.status[FILLED] = 0
        self.status[FLUSHED] += len(block)
