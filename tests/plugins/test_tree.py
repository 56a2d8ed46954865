import itertools
import math
from collections import defaultdict
from types import SimpleNamespace

import pytest

import arena
from arena_paper.tree import Shape, Tree, rank
from tests.support import build


def every_play(depth, zeros):
    """The cells pointed at, once for each way that the coins can fall."""

    def play(coins):
        tree = Tree(10**6, 10**6, SimpleNamespace(random=coins.__next__), depth, zeros)
        return list(iter(lambda: tree.point(None), None))

    counter = itertools.count()
    play(counter)
    return [play(iter(coins)) for coins in itertools.product((0.0, 0.9), repeat=next(counter))]


@pytest.mark.parametrize(("depth", "zeros"), [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (4, 3)])
def test_worst_case_preservation_probability(depth, zeros):
    """Given any history, all later cells lie to either side with probability at least 2^-k."""
    futures = defaultdict(list)
    for play in every_play(depth, zeros):
        assert len(set(play)) == len(play) == math.comb(depth, zeros)
        assert 1 <= min(play) <= max(play) <= Shape(depth, zeros).cells
        for now in range(1, len(play) + 1):
            futures[tuple(play[:now])].append(play[now:])
    for history, rests in futures.items():
        for side in (1, -1):
            surviving = [all(side * (c - history[-1]) > 0 for c in rest) for rest in rests]
            assert sum(surviving) * 2**zeros >= len(rests)


def test_ranks_are_lexicographic():
    """Counting gives what listing and sorting would."""
    strings = [s for s in itertools.product((-1, 0, 1), repeat=6) if s.count(0) == 2]
    assert [rank(string) for string in strings] == list(range(1, len(strings) + 1))


@pytest.mark.parametrize(
    ("cells", "rounds"), [(1, 1), (5, 9), (100, 100), (4096, 30), (2**20, 999)]
)
def test_the_default_shape_is_the_best_that_fits(cells, rounds):
    """It has the largest C(d, k) / 2^k."""
    fitting = [
        math.comb(d, k) / 2**k
        for d in range(30)
        for k in range(d + 1)
        if math.comb(d, k) * 2 ** (d - k) <= cells and math.comb(d, k) <= rounds
    ]
    shape = build("pointer", "tree", cells=cells, rounds=rounds).shape
    assert shape.rounds * shape.survival == max(fitting)


def test_a_tree_too_large_for_the_board_is_refused():
    """The message gives the size that it needs."""
    with pytest.raises(arena.exceptions.ParameterError, match="needs 32 cells and 4 rounds"):
        arena.play("tree(depth=4, zeros=1)", "greedy", cells=31, rounds=10)
