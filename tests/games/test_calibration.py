import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena._games.columns import BLOCK_ROUNDS, factorize
from tests.support import same_rounds


def saying(answer):
    """A strategy for either seat that answers 1/2 twice, and then this."""

    class Saying:
        rounds = 0

        def predict(self):
            return answer if self.rounds >= 2 else 0.5

        choose = predict

        def observe(self, prediction, outcome):
            self.rounds += 1

    return Saying


class AlwaysInRange(float):
    def __le__(self, other):
        return True

    __ge__ = __lt__ = __gt__ = __le__

    def __float__(self):
        return 0.5


ILLEGAL_NUMBERS = [math.nan, math.inf, -0.01, 1.01, 10**400, "0.5", None, 0.5j, AlwaysInRange(7)]
ILLEGAL_MIXES = [
    arena.Mix((0.1, 0.2), (0.5, 0.4)),
    arena.Mix((0.1, 0.2), (1.5, -0.5)),
    arena.Mix((0.1, 0.2), (math.nan, 1)),
    arena.Mix((0.1, 1.2), (1, 0)),
    arena.Mix((0.1, AlwaysInRange(7)), (0.5, 0.5)),
    arena.Mix((0.1,), (0.5, 0.5)),
    arena.Mix((), ()),
    arena.Mix(0.5, 1),
]


@pytest.mark.parametrize("answer", ILLEGAL_NUMBERS + ILLEGAL_MIXES, ids=lambda a: repr(a)[:50])
def test_an_illegal_forecast_forfeits(answer):
    """With no score, and the rounds before it."""
    match = arena.play(saying(answer), "ramp", horizon=10)
    assert (match.status, match.at_fault, match.failure_round) == ("forfeit", "forecaster", 3)
    assert (match.calibration_error, match.predictions.tolist()) == (None, [0.5, 0.5])


@pytest.mark.parametrize(
    "answer", [*ILLEGAL_NUMBERS, arena.Mix((1,), (1,))], ids=lambda a: repr(a)[:20]
)
def test_an_illegal_mean_forfeits(answer):
    """Before an informed forecaster is told it."""
    match = arena.play("truthful", saying(answer), horizon=10)
    assert (match.status, match.at_fault, match.rounds_played) == ("forfeit", "adversary", 2)


@pytest.mark.parametrize(
    "answer", [0, False, -0.0, np.float32(0), np.int8(0), arena.Mix([-0.0], np.ones(1))]
)
def test_every_zero_is_the_same_plain_zero(answer):
    """So that they share a bucket."""
    match = arena.play(saying(answer), "bernoulli(mean=1)", horizon=4)
    assert match.predictions.tobytes() == np.array([0.5, 0.5, 0.0, 0.0]).tobytes()
    assert match.calibration_error == 3


def test_the_referee_draws_by_the_weights_and_the_mean():
    """Independently, and never a point of weight zero."""
    mix = arena.Mix((0.1, 0.2, 0.3), (0.25, 0, 0.75))
    match = arena.play(saying(mix), "bernoulli(mean=0.3)", horizon=40_002)
    counts = Counter(zip(match.predictions[2:].tolist(), match.outcomes[2:].tolist(), strict=True))
    expected = {(0.1, 0): 7000, (0.1, 1): 3000, (0.3, 0): 21_000, (0.3, 1): 9000}
    assert counts == pytest.approx(expected, abs=350)


def test_an_informed_adversary_cannot_change_the_mix():
    """It is handed a copy that cannot be written to."""
    points = [0.25, 0.75]

    class Tampering:
        def choose(self, mix):
            with pytest.raises(TypeError):
                mix.points[0] = 1.0
            points[:] = [1.0, 1.0]  # even the forecaster's own list is too late to change
            return 0.5

        def observe(self, prediction, outcome):
            points[:] = [0.25, 0.75]

    match = arena.play(saying(arena.Mix(points, [0.5, 0.5])), Tampering, horizon=50)
    assert set(match.predictions[2:]) == {0.25, 0.75}


def test_all_forecasters_meet_the_same_luck():
    """Means and outcomes follow the seed and the repetition, not the opponent."""
    one, other = (arena.play(f, "epochs", horizon=500, seed=4) for f in ("hart", "foster_hart"))
    assert np.array_equal(one.means, other.means) and np.array_equal(one.outcomes, other.outcomes)
    assert same_rounds(one, arena.play("baselines.HART( )", "epochs", horizon=500, seed=4))
    for change in ({"seed": 5}, {"seed": 4, "repetition": 2}):
        assert not np.array_equal(
            one.means, arena.play("hart", "epochs", horizon=500, **change).means
        )


def test_a_strategys_rng_says_nothing_about_the_draws():
    """A forecaster that bets on its own stream does no better than chance."""

    class Peeking:
        def __init__(self, rng):
            self.rng = rng

        def predict(self):
            return float(self.rng.random() < 0.5)

        def observe(self, prediction, outcome):
            pass

    assert arena.play(Peeking, "bernoulli(mean=0.5)", horizon=10_000).brier == pytest.approx(
        0.5, abs=0.02
    )


def test_scores_and_checkpoints_across_blocks():
    """They equal the definition, at each power of two and at the end."""
    horizon = 2 * BLOCK_ROUNDS + 77
    match = arena.play("hart", "ramp", horizon=horizon)
    assert list(match.checkpoints) == [*(2**power for power in range(18)), horizon]
    for end, error in match.checkpoints.items():
        gaps, values = (match.predictions - match.outcomes)[:end], match.predictions[:end]
        assert error == pytest.approx(sum(abs(gaps[values == p].sum()) for p in np.unique(values)))
    assert match.brier == pytest.approx(np.mean((match.predictions - match.outcomes) ** 2))
    assert match.buckets.mean_sum.sum() == pytest.approx(match.means.sum())


@given(st.integers(0, 10**6), st.sampled_from([1, 3, 300, 20_000]), st.sampled_from([1, 50]))
def test_hashing_finds_what_sorting_does(seed, distinct, run_length):
    """Also when values collide in the table."""
    rng = np.random.default_rng(seed)
    column = np.repeat(rng.choice(rng.random(distinct), 30_000 // run_length), run_length)
    for found, expected in zip(
        factorize(column), np.unique(column, return_inverse=True), strict=True
    ):
        assert np.array_equal(found, expected)
