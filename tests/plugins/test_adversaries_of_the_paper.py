import itertools
import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena_paper.oblivious import paper_shape, working_shape
from arena_paper.sidestepping import paper_constants
from tests.support import build


def signs_of(adversary):
    return list(adversary.game.game.board)


def test_sidestepping_through_both_conditions_and_its_final_run():
    """On three cells, whose intervals are [3/9, 4/9), [4/9, 5/9) and [5/9, 6/9)."""
    written = "sidestepping(pointer=sweep, cells=3, rounds=3, threshold=1)"
    adversary = build("adversary", written, horizon=100)
    assert adversary.choose() == pytest.approx(3.5 / 9)
    adversary.observe(0.4, 1)  # E(0.4) = -0.6, inside
    adversary.observe(0.1, 0)  # positive error to the left counts for neither condition
    assert signs_of(adversary) == [0, 0, 0]
    adversary.observe(0.4, 1)  # Condition 1, with negative error: a plus
    assert signs_of(adversary) == [1, 0, 0]
    assert adversary.choose() == pytest.approx(4.5 / 9)
    adversary.observe(0.9, 0)
    assert signs_of(adversary) == [1, 0, 0]
    adversary.observe(0.9, 0)  # Condition 2, with positive error to the right: a minus
    assert signs_of(adversary) == [1, -1, 0]
    adversary.observe(0.0, 1)  # Condition 2, to the left: a plus, whose cell erases the minus
    assert signs_of(adversary) == [1, 0, 1]
    # The negative error, 2.2, exceeds the positive, 1.9, and a run of ones can only add to it.
    assert adversary.choose() == 1.0
    adversary.observe(0.9, 1)
    assert adversary.choose() == 1.0


def test_an_epoch_can_be_over_before_its_first_draw():
    """Error that already lies in the next cell's interval ends that epoch at once."""
    written = "sidestepping(pointer=sweep, cells=3, rounds=2, threshold=1)"
    adversary = build("adversary", written, horizon=100)
    adversary.observe(0.5, 0)
    adversary.observe(0.5, 0)
    assert signs_of(adversary) == [0, -1, 0]
    assert adversary.choose() == 0.0


def means_as_written(predictions, outcomes, cells, theta):
    """Algorithm 4 with the sweep pointer, and every potential summed afresh."""
    errors, rounds = defaultdict(float), iter(zip(predictions, outcomes, strict=True))

    def part(sign, low, high):
        return sum(max(sign * e, 0) for p, e in errors.items() if low <= p < high)

    for cell in range(1, cells + 1):
        low, high = (cells + cell - 1) / (3 * cells), (cells + cell) / (3 * cells)
        start = part(-1, 0, low) + part(1, high, 2)
        while (
            part(1, low, high) + part(-1, low, high) < theta
            and part(-1, 0, low) + part(1, high, 2) - start < theta
        ):
            if (played := next(rounds, None)) is None:
                return
            yield (low + high) / 2
            errors[played[0]] += played[0] - played[1]
    yield from (float(part(1, 0, 2) < part(-1, 0, 2)) for _ in rounds)


@given(st.integers(0, 10**6), st.sampled_from(["foster_hart", "hart(grid=23)", "spr"]))
def test_sidestepping_keeps_its_potentials_right(seed, forecaster):
    """Updating in constant time gives the means that summing afresh does."""
    adversary = "sidestepping(pointer=sweep, cells=7, rounds=7, threshold=3.1415)"
    match = arena.play(forecaster, adversary, horizon=600, seed=seed)
    expected = list(means_as_written(match.predictions, match.outcomes, 7, 3.1415))
    assert match.means.tolist() == pytest.approx(expected)


def test_the_constants_of_the_paper_are_degenerate_at_these_sizes():
    """One cell and a threshold under 1; and a tree without zeros."""
    assert paper_constants(2**20, 1.0) == (1, 1, pytest.approx(0.19, abs=0.005))
    assert paper_shape(2**20).zeros == 0
    assert paper_shape(2**23).zeros == 1
    assert len(set(arena.play("hart", "oblivious(constants=paper)", horizon=5000).means)) == 1


@pytest.mark.parametrize("horizon", [100, 4097, 2**16])
def test_oblivious_plays_equal_batches_whoever_forecasts(horizon):
    """A batch for each round of the tree, with the mean 1/4 + cell / 2n."""
    shape = working_shape(horizon)
    means = arena.play("constant", "oblivious", horizon=horizon).means
    assert np.array_equal(means, arena.play("hart", "oblivious", horizon=horizon).means)
    batches = [(mean, len(list(run))) for mean, run in itertools.groupby(means)]
    assert len(batches) == shape.rounds
    assert {length for _, length in batches} <= {
        horizon // shape.rounds + extra for extra in (0, 1)
    }
    cells = [(mean - 1 / 4) * 2 * shape.cells for mean, _ in batches]
    assert cells == pytest.approx(np.clip(np.round(cells), 1, shape.cells))


def test_oblivious_follows_any_pointer():
    """With sweep, the means climb from just above 1/4 to 3/4."""
    means = arena.play("hart", "oblivious(pointer=sweep, cells=4, rounds=4)", horizon=8).means
    assert means.tolist() == [0.375, 0.375, 0.5, 0.5, 0.625, 0.625, 0.75, 0.75]


@pytest.mark.parametrize("horizon", [2**10, 2**20, 2**30])
def test_the_working_shape_maximises_the_bound(horizon):
    """Among all trees with a zero."""

    def bound(depth, zeros):
        rounds = math.comb(depth, zeros)
        cells = rounds * 2 ** (depth - zeros)
        return 2**-zeros * min(math.sqrt(horizon * rounds), horizon / cells)

    best = max(bound(d, k) for d in range(1, 40) for k in range(1, d + 1))
    assert bound(*working_shape(horizon)) == best
