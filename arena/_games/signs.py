"""The referee of the sign-preservation game."""

from collections.abc import Callable

import numpy as np

from arena._games.board import SignGame
from arena._games.columns import BLOCK_ROUNDS, Block, MoveBlock
from arena._games.protocols import Labeler, Pointer
from arena._games.roles import SIGNS
from arena._games.tape import FILLED, FIRST_MOVES, REFEREE, SECOND_MOVES, TURN, Tape


def referee_signs(
    pointer: Pointer,
    labeler: Labeler,
    game: SignGame,
    tape: Tape,
    consume: Callable[[Block], None],
    most_rounds: int,
) -> None:
    """Play the game out. When a strategy raises, the tape says whose turn it was.

    Each side is shown a copy of its own, so that nothing it does to a view reaches the real
    board or its opponent's.
    """
    pointers_copy, labelers_copy = game.copy(), game.copy()
    pointers_view, labelers_view = pointers_copy.board, labelers_copy.board
    recorder = _MoveRecorder(tape, consume)
    status = tape.status.data
    for _ in range(most_rounds):
        if game.over:
            break
        status[TURN] = FIRST_MOVES
        cell = game.checked_cell(pointer.point(pointers_view))
        if cell is None:
            break
        status[TURN] = SECOND_MOVES
        sign, keep = game.checked_move(labeler.label(labelers_view, cell), cell)
        labelers_copy.place(cell, sign, keep)
        status[TURN] = FIRST_MOVES
        pointers_copy.place(cell, sign, keep)
        status[TURN] = REFEREE
        recorder.record(cell, sign, game.place(cell, sign, keep))
    recorder.flush()


class _MoveRecorder:
    def __init__(self, tape: Tape, consume: Callable[[Block], None]) -> None:
        self._tape = tape
        self._consume = consume
        self._moves = 0
        self._removals = 0

    def record(self, cell: int, sign: int, removed: list[int]) -> None:
        tape = self._tape
        if self._moves == BLOCK_ROUNDS or self._removals + len(removed) > len(tape.removed):
            self.flush()
        if len(removed) > len(tape.removed):
            columns = np.array([cell]), np.array([sign], np.int8), np.array([len(removed)])
            tape.flush(MoveBlock(*columns, np.array(removed)), self._consume)
            return
        tape.cells[self._moves] = cell
        tape.signs[self._moves] = sign
        tape.removed_counts[self._moves] = len(removed)
        if removed:
            tape.removed[self._removals : self._removals + len(removed)] = removed
            self._removals += len(removed)
        self._moves += 1
        tape.status[FILLED] = self._moves

    def flush(self) -> None:
        self._tape.flush(self._tape.block(SIGNS), self._consume)
        self._moves = self._removals = 0
