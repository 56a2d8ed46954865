"""The most that any pointer can keep against one deterministic labeler."""

from collections.abc import Callable

import arena
from arena.exceptions import ParameterError

MAX_SEQUENCES = 10**7


def _sequences(cells: int, rounds: int, reuse: bool) -> int:
    """A bound on the pointer's plays; it stops counting once past the limit."""
    count = cells
    for played in range(1, min(rounds, 64)):
        count *= max(cells - 1, 2) if reuse else max(cells - played, 1)
        if count > MAX_SEQUENCES:
            break
    return count


def best_reply(
    build: Callable[[], arena.Labeler], cells: int, rounds: int, reuse: bool
) -> tuple[int, list[int]]:
    """The most signs that survive, and cells to point at that achieve it.

    A labeler may remember anything, so every sequence is tried that could still do better.
    """
    if _sequences(cells, rounds, reuse) > MAX_SEQUENCES or cells > 1024 or rounds > 64:
        fitting = max(
            r for r in range(1, 65) if _sequences(min(cells, 1024), r, reuse) <= MAX_SEQUENCES
        )
        raise ParameterError(
            f"that is too many sequences to try: {min(cells, 1024)} cells fit with up to "
            f"{fitting} rounds"
        )
    best, best_play = 0, list[int]()
    pending: list[list[int]] = [[]]
    while pending and best < min(cells, rounds):
        play = pending.pop()
        labeler, game = build(), arena.SignGame(cells, rounds, reuse)
        for cell in play:
            game.place(cell, *game.checked_move(labeler.label(game.board, cell), cell))
        if game.board.preserved > best:
            best, best_play = game.board.preserved, play
        if game.board.preserved + game.rounds_left > best:
            pending += [[*play, cell] for cell in game.board.legal_cells()]
    return best, best_play
