import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.special import logsumexp

import arena
from arena_champions.split import SplitHedge, SplitRounding
from tests.measures.playing import opponents
from tests.support import build

few = settings(max_examples=12)
horizons = st.sampled_from([1, 2, 30, 250])


def value_of(potential, errors):
    """The potential by its definition, with the constants of the present round."""
    points = potential.points
    soft = 4 * potential.softness * (points * (1 - points) + potential.widest_gap)
    splits = errors.sum() - 2 * np.append(0, errors.cumsum())
    split_term = potential.theta * logsumexp(splits / potential.theta)
    return np.hypot(errors, soft).sum() + potential.weight * split_term


def expected_rise(potential, points, weights, mean):
    before, rise = value_of(potential, potential.errors), 0.0
    for point, weight in zip(points, weights, strict=True):
        for outcome, chance in ((0, 1 - mean), (1, mean)):
            errors = potential.errors + (potential.points == point) * (point - outcome)
            rise += weight * chance * (value_of(potential, errors) - before)
    return rise


@few
@given(opponents(), horizons, st.floats(0, 1), st.floats(0.3, 6))
def test_no_round_of_split_hedge_adds_more_than_its_allowance(adversary, horizon, warp, weight):
    """The inequality behind the bound, for either outcome. A change of constants adds nothing."""
    forecaster, rng = SplitHedge(horizon, warp=warp, weight=weight), np.random.default_rng(0)
    potential = forecaster.potential
    for _ in range(horizon):
        mix = forecaster.predict()
        assert max(expected_rise(potential, *mix, y) for y in (0, 1)) <= potential.allowance + 1e-9
        prediction, outcome = (
            arena.draw(mix, rng.random()),
            int(rng.random() < adversary.choose(mix)),
        )
        errors = potential.errors + (potential.points == prediction) * (prediction - outcome)
        with_old_constants = value_of(potential, errors)
        forecaster.observe(prediction, outcome)
        adversary.observe(prediction, outcome)
        assert np.abs(errors).sum() <= value_of(potential, errors) <= with_old_constants + 1e-9


@few
@given(st.integers(0, 10**6), horizons)
def test_nor_does_one_of_split_rounding(seed, horizon):
    """In expectation over the mean that it is told."""
    forecaster, rng = SplitRounding(horizon), np.random.default_rng(seed)
    for mean in rng.choice([0, 1, *rng.random(5)], 10).repeat(25)[:horizon].tolist():
        point = forecaster.predict(mean)
        rise = expected_rise(forecaster.potential, [point], [1], mean)
        assert rise <= forecaster.potential.allowance + 1e-9
        forecaster.observe(point, int(rng.random() < mean))


@given(st.integers(0, 10**6), st.sampled_from([0.1, 3, 100]))
def test_from_any_errors_the_mix_is_the_linear_programs_and_meets_the_allowance(seed, scale):
    """Also in states that no play is likely to reach."""
    forecaster = SplitHedge(1000)
    potential, count = forecaster.potential, len(forecaster.potential.points)
    potential.errors[:] = scale * np.random.default_rng(seed).normal(size=count)
    potential.errors[[0, -1]] = -abs(potential.errors[0]), abs(potential.errors[-1])
    potential.refresh()
    prices = np.array([potential.if_zero, potential.if_one])
    mix = forecaster.predict()
    price = (prices[:, potential.points.searchsorted(mix.points)] @ mix.weights).max()
    best = linprog(
        [0] * count + [1],
        *(np.column_stack([prices, [-1, -1]]), [0, 0], [[1] * count + [0]], [1]),
        [(0, 1)] * count + [(None, None)],
    )
    assert price == pytest.approx(best.fun, abs=1e-7) or mix.points[0] == mix.points[1]
    assert price <= potential.allowance


@pytest.mark.parametrize("power", [10, 15, 20, 36])
def test_the_bound_has_the_constant_that_the_docs_state(power):
    """The first potential and all the allowances, from the formulas of docs/champion.md."""
    horizon, potential = 2**power, SplitHedge(2**power).potential
    first = value_of(potential, potential.errors)
    own = 1 / (8 * potential.softness)  # the one term that grows, by sqrt(T / rounds left)
    total = first + horizon * (potential.allowance + own)
    unit = horizon ** (1 / 3)
    assert total <= 5.2 * unit**2 + 6 * unit * math.log(4 * unit) + 14 * unit


def test_the_champion_beats_foster_hart_where_that_is_weakest():
    """At the smallest size that it is tuned for."""
    rivals = ["greedy", "wedge"]
    keys = {"forecasters": ["foster_hart", "split_hedge"], "adversaries": rivals}
    summary = arena.run(arena.Tournament(horizons=[1024], repetitions=12, **keys), workers=1)
    first = summary.standings()[0]
    assert (first.entrant, first.tied_with_next) == ("split_hedge", False)


@pytest.mark.parametrize("cells", [256, 700, 1024])
def test_paired_tree_leaves_a_fifth_fewer_signs_than_recursive(cells):
    """Each against its worst squeeze."""

    def worst(labeler):
        pointers = [f"squeeze(patience={2**power})" for power in range(11)]
        return max(arena.play(p, labeler, cells=cells, rounds=cells).preserved for p in pointers)

    assert worst("paired_tree") <= 0.8 * worst("recursive")


def test_a_branch_of_paired_tree_leaves_the_original_alone():
    """As spr needs when it takes a move back."""
    one, other = (build("labeler", "paired_tree", cells=50, rounds=500) for _ in range(2))
    for cell, aside in np.random.default_rng(0).integers(1, 51, (500, 2)).tolist():
        one.branch(aside).label(None, aside)
        assert one.label(None, cell) == other.label(None, cell)
