from types import SimpleNamespace

import pytest

import arena
from arena_followups.solver import value_table
from arena_paper.tree import Tree
from tests.support import VECTORS, answers, build


def unrolled(runs):
    return [value for value, length in runs for _ in range(length)]


@pytest.mark.parametrize("case", VECTORS["labelers"], ids=lambda c: f"{c['labeler']}-{c['cells']}")
def test_labelers(case):
    """Each labeler gives the expected signs."""
    cells, rounds = case["cells"], len(case["pointed"])
    labeler = build("labeler", case["labeler"], cells=cells, rounds=rounds)
    game, signs = arena.SignGame(cells, rounds), ""
    for cell in case["pointed"]:
        sign = labeler.label(game.board, game.checked_cell(cell))
        game.place(cell, sign)
        signs += "+" if sign > 0 else "-"
    assert signs == case["signs"]


@pytest.mark.parametrize("case", VECTORS["forecasters"], ids=lambda case: case["forecaster"])
def test_forecasters(case):
    """Each forecaster gives the expected predictions."""
    forecaster = build("forecaster", case["forecaster"], horizon=case["horizon"])
    means = [mean / 1024 for mean in unrolled(case["means_in_1024ths"])]
    assert answers(forecaster, means) == unrolled(case["predictions"])


@pytest.mark.parametrize("case", VECTORS["tree"])
def test_tree(case):
    """With every coin fixed, the tree points at the expected cells."""
    coins = SimpleNamespace(random=lambda: 0.0 if case["every_coin"] > 0 else 0.9)
    tree = Tree(1000, 1000, coins, case["depth"], case["zeros"])
    assert list(iter(lambda: tree.point(None), None)) == case["pointed"]


def test_solver():
    """The solver gives the expected table."""
    expected = {row["cells"]: row["rounds_1_to_16"] for row in VECTORS["opt_with_reuse"]}
    table = value_table(max(expected), 16, reuse=True)
    assert {cells: table[cells] for cells in expected} == expected
