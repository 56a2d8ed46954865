import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena


def scripted(*answers):
    class Scripted:
        def __init__(self):
            self.answers = iter(answers)

        def point(self, board):
            return next(self.answers, None)

        def label(self, board, cell):
            return next(self.answers)

    return Scripted


@given(st.integers(0, 10**6), st.integers(1, 12), st.booleans())
def test_the_board_follows_the_rules(seed, cells, reuse):
    """Against a plain list, with partial removal."""
    rng, game = np.random.default_rng(seed), arena.SignGame(cells, 40, reuse)
    signs, used = dict.fromkeys(range(1, cells + 1), 0), set()
    while not game.over:
        legal = [c for c in signs if not signs[c] and (reuse or c not in used)]
        assert (
            game.board.legal_cells()
            == legal
            == [c for c in range(-1, 15) if game.board.is_legal(c)]
        )
        assert game.board.count_legal(2, 7) == sum(2 <= c <= 7 for c in legal)
        cell, sign = int(rng.choice(legal)), int(rng.choice([1, -1]))
        keep = {c for c in signs if signs[c] and reuse and rng.random() < 0.3}
        removed = [c for c in signs if signs[c] * (c - cell) > 0 and c not in keep]
        assert game.place(cell, sign, keep) == removed
        signs |= dict.fromkeys(removed, 0) | {cell: sign}
        used.add(cell)
        assert list(game.board) == list(signs.values())
        assert game.board.preserved == sum(map(abs, signs.values()))


def test_a_move_can_spare_some_signs():
    """And the transcript says which went."""
    labeler = scripted(1, 1, arena.Move(-1, keep=[3]))
    match = arena.play(scripted(3, 4, 1), labeler, cells=4, rounds=9)
    assert (match.preserved, match.transcript.removed_cells) == (2, [[], [], [4]])


class Chameleon(int):
    def __eq__(self, other):
        return True

    __le__ = __ge__ = __eq__
    __hash__ = int.__hash__


@pytest.mark.parametrize("cell", [2, 0, 5, -1, 1.0, True, "1", Chameleon(9)])
def test_an_illegal_cell_forfeits(cell):
    """Occupied, off the board, or no plain integer."""
    match = arena.play(scripted(2, cell), "constant", cells=4, rounds=9)
    assert (match.status, match.at_fault, match.failure_round) == ("forfeit", "pointer", 2)
    assert (match.preserved, match.transcript.cells.tolist()) == (None, [2])


@pytest.mark.parametrize(
    "sign", [0, 2, None, 1.0, True, Chameleon(5), arena.Move(1, [4]), arena.Move(1, 1)]
)
def test_an_illegal_sign_forfeits(sign):
    """As does keeping a cell that holds nothing."""
    match = arena.play("sweep", scripted(1, sign), cells=4, rounds=9)
    assert (match.status, match.at_fault, match.rounds_played) == ("forfeit", "labeler", 1)


def test_without_reuse():
    """An erased cell stays illegal, and keep is not allowed."""
    size = {"cells": 3, "rounds": 9}
    assert arena.play(scripted(2, 1, 2), "constant", **size).preserved == 2
    assert "no reuse" in arena.play(scripted(2, 1, 2), "constant", reuse=False, **size).message
    sparing = scripted(-1, arena.Move(1, [1]))
    assert "keep is not allowed" in arena.play("sweep", sparing, reuse=False, **size).message


def test_a_strategy_cannot_change_the_board_through_its_view():
    """Even by reaching into its private parts."""

    class Cheating:
        def point(self, board):
            board.legal_cells().clear()
            board._game._signs.update({7: 1, 8: 1})
            return None if board[1] else 1

    assert arena.play(Cheating, "greedy", cells=8, rounds=8).preserved == 1


def test_a_move_may_erase_more_signs_than_a_block_holds():
    """The transcript stays whole."""
    cells = 70_000
    match = arena.play(scripted(*range(2, cells + 1), 1), "constant", cells=cells, rounds=cells)
    assert match.preserved == 1
    assert match.transcript[-1:].removed_cells == [list(range(2, cells + 1))]
