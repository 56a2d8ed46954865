"""The fast forecasters against their rules, written out plainly."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, logit

import arena
from arena_measures.forecasters.kernel_sums import NONE, KernelSums
from tests.measures.playing import Game, Rule, opponents, sequence
from tests.support import build

few = settings(max_examples=8)


def assert_hedges(mix, points, pulls):
    """An end that is pulled outwards, or neighbours under which the expected pull is zero."""
    places = [int(abs(points - point).argmin()) for point in mix]
    assert points[places] == pytest.approx(list(mix)) and max(places) - min(places) <= 1
    outwards = (places == [0] and pulls[0] < 0) or (places == [len(points) - 1] and pulls[-1] > 0)
    assert outwards or abs(pulls[places] @ list(mix.values())) < 1e-8


def rounds_of(game):
    return zip(game.mixes, game.predictions, game.outcomes, strict=True)


def test_one_step_ahead_by_hand():
    """With four divisions."""
    game = Game("one_step_ahead(grid=4)", sequence([1, 1, 0, 1, 0, 0]), 6)
    assert game.predictions.tolist() == [0.125, 0.375, 0.625, 0.375, 0.625, 0.375]


def test_the_kernel_tree_stays_shallow():
    """Sorted predictions would make a plain search tree a chain."""
    sums = KernelSums(2048, 1.0)
    for point in np.linspace(0, 1, 2048).tolist():
        sums.add(point, 1.0)
    nodes, depth = np.arange(1, 2049), 0
    while len(nodes := nodes[nodes != NONE]):
        nodes, depth = sums.parents[nodes], depth + 1
    assert depth <= 3 * 11


@few
@given(opponents())
def test_forecast_hedge_has_the_logistic_distribution(adversary):
    """At every edge of the grid."""
    game, edges = Game("forecast_hedge", adversary, 400), np.arange(21) / 20
    assert game.mixes[0] == {0.5: 1}
    for t in range(1, 400, 7):
        points, weights = np.array(list(game.mixes[t].items())).T
        up_to = (points <= np.minimum(edges, 0.999)[:, None]) @ weights
        expected = expit(2 * t * (edges - game.outcomes[:t].mean()) / 20)
        assert up_to == pytest.approx(expected, abs=1e-8)


def test_forecast_hedge_pays_for_its_spread():
    """On all zeros its Brier regret is of the order of sqrt T, where following would cost 1."""
    p, weights, _, _ = Game("forecast_hedge", Rule(lambda *_: 0), 400).weighted
    assert weights @ p**2 >= 20 / (1 + math.e**2)


@few
@given(opponents())
def test_step_hedge_cancels_the_weighted_thresholds(adversary):
    """The pulls are computed afresh in every round."""
    points, running = np.arange(9) / 8, np.zeros(9)
    eta = math.sqrt(2 * math.log(18) / 200)
    for mix, prediction, outcome in rounds_of(Game("step_hedge(grid=8)", adversary, 200)):
        assert_hedges(mix, points, np.sinh(eta * running)[::-1].cumsum()[::-1])
        running[points >= prediction] += outcome - prediction


@few
@given(opponents())
def test_blackwell_cancels_its_bets(adversary):
    """Which learn from the whole mix."""
    points, bets = np.arange(6) / 5, np.zeros(6)
    for mix, _, outcome in rounds_of(Game("blackwell(grid=5)", adversary, 200)):
        assert_hedges(mix, points, bets)
        weights = np.array([mix.get(point, 0) for point in points])
        bets = np.clip(bets + math.sqrt(6 / 200) * weights * (outcome - points), -1, 1)


@pytest.mark.parametrize("weighted", [False, True])
@few
@given(opponents())
def test_foster_stays_in_a_settled_bin_or_else_hedges(weighted, adversary):
    """An unused bin is settled."""
    points, rounds, ones = (np.arange(8) + 0.5) / 8, np.zeros(8), np.zeros(8)
    game = Game(f"foster_1999(bins=8, weighted={str(weighted).lower()})", adversary, 200)
    for mix, prediction, outcome in rounds_of(game):
        frequencies = np.divide(ones, rounds, points.copy(), where=rounds > 0)
        pulls = frequencies - np.clip(frequencies, points - 1 / 16, points + 1 / 16)
        assert len(mix) == 1 or (pulls != 0).all()
        assert_hedges(mix, points, pulls * rounds if weighted else pulls)
        rounds[points == prediction] += 1
        ones[points == prediction] += outcome


@pytest.mark.parametrize("loss", ["l2", "kl"])
@few
@given(opponents())
def test_swap_regret_plays_a_stationary_distribution(loss, adversary):
    """Of the whole matrix, whose rows round each point's estimate."""
    points, masses, ones = np.arange(7) / 6, np.zeros(7), np.zeros(7)
    if loss == "kl":
        points = np.sin(np.pi / 12 * np.array([0.5, 1, 2, 3, 4, 5, 5.5])) ** 2
    estimates = points.copy() if loss == "l2" else np.full(7, 0.5)
    for mix, _, outcome in rounds_of(Game(f"swap_regret({loss}, grid=6)", adversary, 150)):
        weights = np.zeros(7)
        weights[[abs(points - point).argmin() for point in mix]] = list(mix.values())
        matrix = np.array([np.interp(estimates, points, unit) for unit in np.eye(7)]).T
        if loss == "kl":
            matrix *= points * (1 - points)
            matrix /= matrix.sum(axis=1, keepdims=True)
        assert weights @ matrix == pytest.approx(weights, abs=1e-9)
        masses, ones = masses + weights, ones + weights * outcome
        estimates += weights * (outcome - estimates) / np.maximum(masses, 1)
        estimates = estimates if loss == "l2" else (ones + 1) / (masses + 2)


@settings(max_examples=4)
@given(opponents())
def test_hu_wu_cancels_its_experts(adversary):
    """With the normaliser found by SciPy. So short a match never lowers the rates."""
    points, weights, rate = np.arange(1, 5) / 4, np.full((2, 4), 1 / 8), 1 / 64
    for mix, _, outcome in rounds_of(Game("hu_wu(bins=4)", adversary, 200)):
        assert_hedges(mix, points, weights[0] - weights[1])
        low, excess = min(mix), np.zeros(4)
        virtual = [low, low + 1 / 200] if len(mix) == 2 else [float(low == 1)]
        for (point, weight), forecast in zip(mix.items(), virtual, strict=True):
            excess[points == point] = weight * (forecast - outcome)
        if len(mix) == 1 and 0.25 < low < 1:  # a pull of exactly zero, just above an edge
            excess[points == low] = low - 0.25 + 1 / 200 - outcome
        losses = np.array([excess, -excess])
        raw = weights * np.exp(-rate * (losses + 32 * rate * losses**2))
        scale = brentq(lambda s, raw=raw: np.maximum(s * raw, 1 / 1600).sum() - 1, 0.5, 2)
        weights = np.maximum(scale * raw, 1 / 1600)


class Listed:
    """A base forecaster that reads out a list."""

    def __init__(self, values):
        self.values = iter(values)

    def predict(self):
        return next(self.values)

    def observe(self, prediction, outcome):
        pass


def nearest_in_disc(theta, curvature):
    def point(angle):
        return 100 * np.array([math.cos(angle), math.sin(angle)])

    def distance(angle):
        return (point(angle) - theta) @ curvature @ (point(angle) - theta)

    near = min(np.linspace(0, 2 * np.pi, 720), key=distance)
    bounds, options = (near - 0.01, near + 0.01), {"xatol": 1e-12}
    return point(minimize_scalar(distance, bounds=bounds, options=options).x)


@pytest.mark.parametrize(("step", "leaves_disc"), [(10, False), (3000, True)])
def test_platt_takes_online_newton_steps(step, leaves_disc):
    """With NumPy's solver, and a search along the disc's edge. The base includes 0 and 1."""
    rng = np.random.default_rng(0)
    bases = [0.0, 1.0, *rng.random(60).tolist()]
    platt = arena.Factory("platt", base=arena.Factory(Listed, values=bases), step=step)
    forecaster = build("forecaster", platt, horizon=62)
    theta, curvature, projected = np.zeros(2), 100 * np.eye(2), False
    for base in bases:
        x, outcome = (
            np.array([logit(np.clip(base, 1e-5, 1 - 1e-5)), 1]),
            int(rng.random() < base**2),
        )
        prediction = forecaster.predict()
        assert prediction == pytest.approx(expit(theta @ x), abs=1e-4)
        forecaster.observe(prediction, outcome)
        gradient = (prediction - outcome) * x
        curvature += np.outer(gradient, gradient)
        theta = theta - step * np.linalg.solve(curvature, gradient)
        if theta @ theta > 100**2:
            theta, projected = nearest_in_disc(theta, curvature), True
    assert projected == leaves_disc


@pytest.mark.parametrize(
    ("forecaster", "horizon", "cause"),
    [
        ("k29", 2**27, r"at most 2\^26"),
        ("k29(width=0)", 9, "width"),
        ("swap_regret(loss=l1)", 9, "loss"),
        ("swap_regret(grid=1)", 9, "grid"),
        ("step_hedge(rate=0)", 9, "rate"),
        ("platt(hart)", 9, "blind"),
    ],
)
def test_bad_parameters_are_named(forecaster, horizon, cause):
    """Before a round is played."""
    with pytest.raises(arena.exceptions.InputError, match=cause):
        arena.play(forecaster, "bernoulli", horizon=horizon)
