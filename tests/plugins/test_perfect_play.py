import itertools
from functools import cache

import attrs
import numpy as np
import pytest

import arena
from arena.exceptions import ParameterError
from arena_followups.against import best_reply
from arena_followups.product import Product
from arena_followups.solver import value_table
from tests.support import build, cli, cli_json

SPENT = 2


@cache
def brute_force(board, rounds, reuse):
    """The value when the labeler may, with reuse, remove any subset of what is removable."""
    best = sum(sign in (1, -1) for sign in board)
    for cell in (c for c, sign in enumerate(board) if sign == 0 and rounds):
        removable = [c for c, sign in enumerate(board) if abs(sign) == 1 and sign * (c - cell) > 0]
        counts = range(len(removable) + 1) if reuse else [len(removable)]
        values = []
        for removed in (r for n in counts for r in itertools.combinations(removable, n)):
            after = [(0 if reuse else SPENT) if c in removed else s for c, s in enumerate(board)]
            for after[cell] in (1, -1):
                values.append(brute_force(tuple(after), rounds - 1, reuse))
        best = max(best, min(values))
    return best


@pytest.mark.parametrize("reuse", [True, False])
def test_the_solver_agrees_with_brute_force(reuse):
    """Up to 6 cells and 10 rounds."""
    expected = {n: [brute_force((0,) * n, s, reuse) for s in range(1, 11)] for n in range(1, 7)}
    assert value_table(6, 10, reuse) == expected


@attrs.define
class SparesAtRandom:
    rng: np.random.Generator

    def label(self, board, cell):
        held = [c for c in range(1, board.cells + 1) if board[c] and board.reuse]
        return arena.Move(
            int(self.rng.choice([1, -1])), [c for c in held if self.rng.random() < 0.5]
        )


@pytest.mark.parametrize("reuse", [True, False])
@pytest.mark.parametrize(("cells", "rounds"), [(1, 3), (5, 4), (7, 3), (10, 7), (12, 20)])
def test_nobody_does_better_against_optimal(cells, rounds, reuse):
    """And the two together score the solved value."""
    value = value_table(cells, rounds, reuse)[cells][-1]

    def kept(pointer, labeler):
        size = {"cells": cells, "rounds": rounds, "reuse": reuse}
        return [arena.play(pointer, labeler, repetition=r, **size).preserved for r in (1, 2)]

    assert kept("optimal", "optimal") == [value, value]
    for labeler in ("recursive", "two_phase", "greedy", "random", "constant", SparesAtRandom):
        assert min(kept("optimal", labeler)) >= value
    for pointer in ("tree", "product", "bisect", "sweep", "random"):
        assert max(kept(pointer, "optimal")) <= value


def test_optimal_plays_inside_the_calibration_strategies():
    """The pointer in sidestepping, and the labeler in spr."""
    adversary = "sidestepping(pointer=optimal, cells=10, rounds=8, threshold=4)"
    match = arena.play("spr(h=5, labeler=optimal)", adversary, horizon=512)
    assert match.status == "ok" and len(set(match.means)) > 3


def test_the_best_reply_is_played_out_as_promised():
    """It equals the game's value against optimal, and its cells reach it against recursive."""
    size = {"cells": 6, "rounds": 5, "reuse": True}
    value = value_table(6, 5, True)[6][-1]
    assert best_reply(lambda: build("labeler", "optimal", **size), **size)[0] == value
    (row,) = cli_json("solve", "--cells", 6, "--rounds", 5, "--against", "recursive")
    assert row["value"] > row["game_value"] == value

    class Scripted:
        def __init__(self):
            self.cells = iter(row["pointed"])

        def point(self, board):
            return next(self.cells, None)

    assert arena.play(Scripted, "recursive", **size).preserved == row["value"]


def test_the_command_gives_the_table():
    """A row for each number of cells and rounds."""
    rows = cli_json("solve", "--cells", 3, "--rounds", 2, "--no-reuse")
    assert [tuple(row.values()) for row in rows][-3:] == [(2, 2, 1), (3, 1, 1), (3, 2, 2)]
    assert list(rows[0]) == ["cells", "rounds", "value"]


def test_what_does_not_fit_is_refused_at_once():
    """With what does fit."""
    assert "fit in" in cli("solve", "--cells", 60, "--rounds", 5, status=2).stderr
    against = ("solve", "--cells", 30, "--rounds", 30, "--against")
    assert "fit with up to" in cli(*against, "recursive", status=2).stderr
    assert "deterministic" in cli(*against, "random", status=2).stderr
    with pytest.raises(ParameterError, match="up to 18 cells"):
        arena.play("optimal", "greedy", cells=19, rounds=5)


@pytest.mark.parametrize(
    ("cells", "rounds", "depth", "kept"),
    [(9, 4, 2, 3), (27, 8, 3, 5), (49, 9, 2, 7), (225, 16, 2, 10)],
)
def test_product_keeps_its_count_against_every_sequence_of_signs(cells, rounds, depth, kept):
    """And some sequence holds it to exactly that."""

    def preserved(signs):
        pointer, game = Product(cells, rounds, depth), arena.SignGame(cells, rounds, reuse=False)
        for sign in signs:
            game.place(game.checked_cell(pointer.point(game.board)), sign)
        return game.board.preserved

    assert min(map(preserved, itertools.product((1, -1), repeat=rounds))) == kept
