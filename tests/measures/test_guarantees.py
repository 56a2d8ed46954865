"""The bounds of docs/field.md, against random opponents and against searched ones."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arena
from tests.measures.cases import METRICS, buckets_of, measure
from tests.measures.playing import Game, Rule, named, opponents

SMOOTH, DISTANCE = "smooth_calibration_error", "distance_to_calibration"
L1, L2 = "calibration_error", "l2_calibration_error"

# A forecaster, a measure, whether the mixes' weights fill the buckets, and the bound at a horizon.
ON_EVERY_SEQUENCE = [
    ("one_step_ahead(grid=8)", DISTANCE, False, lambda t: t / 16 + 9),
    ("one_step_ahead(grid=8, midpoint=false)", DISTANCE, False, lambda t: t / 8 + 9),
    ("k29", SMOOTH, False, lambda t: math.sqrt(t / 2)),
    ("k29(star=false)", SMOOTH, False, lambda t: math.sqrt(2 * t)),
    ("blackwell(grid=5)", L1, True, lambda t: t / 10 + math.sqrt(6 * t)),
    ("swap_regret(grid=4)", L2, True, lambda t: t / 64 + 5 * (math.log(t + 1) + 1)),
]
every_bound = pytest.mark.parametrize(
    "claim", ON_EVERY_SEQUENCE, ids=[claim[0] for claim in ON_EVERY_SEQUENCE]
)


def holds(claim, adversary, horizon, forecaster=None):
    written, name, weighted, bound = claim
    game = Game(forecaster or written, adversary, horizon)
    buckets = game.weighted if weighted else buckets_of(game.predictions, game.outcomes)
    return METRICS[name](buckets) <= bound(horizon) + 1e-6


@every_bound
@settings(max_examples=15)
@given(opponents(), st.sampled_from([1, 2, 5, 40, 100, 400]))
def test_a_bound_holds_on_every_sequence(claim, adversary, horizon):
    """The exact distance is too dear for the longest matches."""
    assert holds(claim, adversary, min(horizon, 100) if claim[1] == DISTANCE else horizon)


@every_bound
def test_no_bound_is_empty(claim):
    """A constant forecaster breaks each of them."""
    assert not holds(claim, Rule(lambda *_: 1), 400, "constant")


@pytest.mark.exhaustive
@every_bound
def test_an_attack_breaks_no_bound(claim):
    """The opponents that the search ends with are played again, with the mixes kept."""
    horizon = 100 if claim[1] == DISTANCE else 400
    rows = arena.attack(claim[0], horizon=horizon, metric=claim[1], trials=30, workers=1)
    assert rows and all(holds(claim, named(row.opponent, horizon), horizon) for row in rows)


@settings(max_examples=15)
@given(opponents())
def test_the_shadow_is_never_more_than_one_outcome_off(adversary):
    """Rebuilt from the transcript: the neighbour on the outcome's side."""
    game, biases = Game("one_step_ahead(grid=8)", adversary, 300), np.zeros(9)
    for prediction, outcome in zip(game.predictions, game.outcomes, strict=True):
        low = int(prediction * 8)
        assert low == min(i for i in range(8) if biases[i] <= 0 <= biases[i + 1])
        biases[low + int(outcome)] += (low + outcome) / 8 - outcome
        assert abs(biases).max() <= 1


@pytest.mark.parametrize("star", [True, False])
@settings(max_examples=10)
@given(opponents(), st.sampled_from([0.002, 0.05, 1.0]))
def test_k29_keeps_the_kernel_sum_small(star, adversary, width):
    """At any width, since each prediction is a root, or an end at which the bet points out."""
    game = Game(f"k29(star={str(star).lower()}, width={width})", adversary, 200)
    p, residuals = game.predictions, game.outcomes - game.predictions
    kernel = np.exp(-abs(p - p[:, None]) / width)
    bets = np.tril(kernel, -1) @ residuals + star * (0.5 - p)
    assert (bets[p > 0] > -1e-6).all() and (bets[p < 1] < 1e-6).all()
    assert residuals @ kernel @ residuals <= (p * (1 - p) if star else residuals**2).sum() + 1e-6


@pytest.mark.parametrize("forecaster", ["one_step_ahead", "k29", "platt(constant)"])
def test_a_deterministic_forecaster_loses_half_the_rounds(forecaster):
    """In the l1 error, however well it does by its own measure."""
    assert arena.play(forecaster, "contrarian", horizon=200).calibration_error >= 100


@pytest.mark.parametrize("adversary", ["contrarian", "greedy", "ramp", "bernoulli(mean=1)"])
@pytest.mark.parametrize(
    ("forecaster", "name", "bound"),
    [
        ("step_hedge", "step_calibration_error", 1024 / 32 + math.sqrt(2048 * math.log(66))),
        ("forecast_hedge", "v_calibration", 4 * 32),
        ("foster_1999(bins=8, weighted=true)", L1, 1024 / 16 + math.sqrt(8 * 1024)),
        ("foster_1999(bins=8)", L1, 1024 / 16 + math.sqrt(8 * 1024 * math.log(1024))),
        (
            "swap_regret(loss=kl)",
            "kl_calibration_error",
            2 * (1024 * math.log(1024) ** 2) ** (1 / 3),
        ),
        ("hu_wu", "decision_loss", 2 * 32 * math.log(1024)),
    ],
)
def test_a_bound_holds_in_expectation(forecaster, name, bound, adversary):
    """One seeded match each. Only step_hedge's constant is proved; the others are generous."""
    match = arena.play(forecaster, adversary, horizon=1024, engine="python")
    assert METRICS[name](match.buckets) <= bound


@settings(max_examples=10)
@given(opponents())
def test_hu_wu_keeps_every_bucket_near_the_root_of_its_size(adversary):
    """Besides the width of a bin, for predicting its right edge."""
    game = Game("hu_wu(bins=6)", adversary, 400)
    p, rounds, ones, _ = buckets_of(game.predictions, game.outcomes)
    assert (abs(ones - rounds * p) <= rounds / 6 + np.sqrt(rounds * math.log(400)) + 1).all()


@settings(max_examples=25)
@given(
    st.sampled_from(["blackwell", "k29", "one_step_ahead", "foster_hart", "frequency"]),
    st.sampled_from(
        ["early_stopping(uniform", "early_stopping(ramp", "informed_early_stopping(greedy"]
    ),
    st.integers(1, 8),
)
def test_early_stopping_keeps_half_of_its_threshold(forecaster, wrapper, threshold):
    """From the round in which the error first reaches it, with one outcome repeated."""
    match = arena.play(forecaster, f"{wrapper}, threshold={threshold})", horizon=120)
    p, y = match.predictions, match.outcomes
    errors = np.array([measure(L1, p[:end], y[:end]) for end in range(1, 121)])
    reached = np.flatnonzero(errors >= threshold + 1e-9)
    if len(reached):
        assert errors[reached[0] :].min() >= threshold / 2 - 1e-9
        assert len(set(y[reached[0] + 1 :])) <= 1


@pytest.mark.parametrize("forecaster", ["constant", "k29", "foster_hart", "frequency"])
def test_qiao_zheng_keeps_the_bias_that_it_waited_for(forecaster):
    """Fair coins before the stop; after it the total bias never falls."""
    match = arena.play(forecaster, "qiao_zheng(scale=0.25)", horizon=512)
    sizes = abs((match.outcomes - match.predictions).cumsum())
    stop = np.flatnonzero(sizes >= 2)[0]
    assert set(match.means[: stop + 1]) == {0.5} and set(match.means[stop + 1 :]) in ({0}, {1})
    assert np.diff(sizes[stop:]).min() >= -1e-9
    assert match.metrics[SMOOTH] >= sizes[-1] - 1e-9
    never = arena.play(forecaster, "qiao_zheng(scale=0.25, stop_chance=0)", horizon=64)
    assert set(never.means) == {0.5}


@pytest.mark.parametrize("cells", range(1, 9))
def test_paired_allows_half_the_cells_in_every_position(cells):
    """All the positions that any pointer can reach, in any number of rounds."""
    from arena_measures.labelers import Paired

    waiting, most = [arena.SignGame(cells, 10**6)], {}
    while waiting:
        game = waiting.pop()
        for cell in game.board.legal_cells():
            after = game.copy()
            after.place(cell, Paired().label(after.board, cell))
            position = tuple(after.board[i] for i in range(1, cells + 1))
            if position not in most:
                most[position] = after.board.preserved
                waiting.append(after)
    assert max(most.values()) == math.ceil(cells / 2)
