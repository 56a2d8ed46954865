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
    status, cells, signs = tape.status.data, tape.cells.data, tape.signs.data
    removed_counts, removed_cells = tape.removed_counts.data, tape.removed.data
    moves = removals = 0  # on the tape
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
        removed = game.place(cell, sign, keep)
        if moves == BLOCK_ROUNDS or removals + len(removed) > BLOCK_ROUNDS:
            tape.flush(tape.block(SIGNS), consume)
            moves = removals = 0
            if len(removed) > BLOCK_ROUNDS:
                tape.flush(_block_of_one(cell, sign, removed), consume)
                continue
        cells[moves], signs[moves], removed_counts[moves] = cell, sign, len(removed)
        for erased in removed:
            removed_cells[removals] = erased
            removals += 1
        status[FILLED] = moves = moves + 1
    tape.flush(tape.block(SIGNS), consume)


def _block_of_one(cell: int, sign: int, removed: list[int]) -> MoveBlock:
    """For a move that erases more signs than the tape can hold."""
    columns = np.array([cell]), np.array([sign], np.int8), np.array([len(removed)])
    return MoveBlock(*columns, np.array(removed))
