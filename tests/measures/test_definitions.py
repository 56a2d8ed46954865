"""Each measure against its definition, worked out the slow way, and against the others."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import brentq, linprog
from scipy.stats import norm

import arena
from tests.measures.cases import METRICS, WORKED, broken, buckets_of, games, measure
from tests.support import write


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for place, block in enumerate(rest):
            yield [*rest[:place], [items[0], *block], *rest[place + 1 :]]


@given(games(longest=7))
def test_distance_against_every_partition(game):
    """A calibrated sequence gives each block of rounds its own frequency."""
    p, y = game
    least = min(
        sum(abs(p[block] - y[block].mean()).sum() for block in blocks)
        for blocks in partitions(list(range(len(p))))
    )
    assert measure("distance_to_calibration", p, y) == pytest.approx(least, abs=1e-9)


@settings(max_examples=20)
@given(games(longest=12))
def test_lower_distance_against_transport_on_a_grid(game):
    """The grid overestimates, by less than a step for each round."""
    p, y = game
    places = np.union1d(np.linspace(0, 1, 201), p)
    whole = np.kron(np.eye(len(p)), np.ones(len(places)))
    calibrated = np.hstack([np.diag(outcome - places) for outcome in y])
    totals = [*np.ones(len(p)), *np.zeros(len(places))]
    costs = abs(p[:, None] - places).ravel()
    on_grid = linprog(costs, A_eq=np.vstack([whole, calibrated]), b_eq=totals).fun
    assert -1e-7 <= on_grid - measure("lower_distance_to_calibration", p, y) <= len(p) / 2000


def test_the_two_distances_can_be_far_apart():
    """Splitting rounds repairs what moving whole rounds cannot."""
    game = [0.48, 0.48, 0.52, 0.52], [0, 1, 0, 1]
    assert measure("distance_to_calibration", *game) == pytest.approx(0.08)
    assert measure("lower_distance_to_calibration", *game) == pytest.approx(1 / 325)
    assert measure("smooth_calibration_error", *game) == pytest.approx(0.0016)


@given(games())
def test_the_cumulative_measures_against_every_stretch(game):
    """Thresholds, intervals, and an integral over the threshold."""
    p, y = game
    residuals, values = y - p, np.unique(p)
    step = max(abs(residuals[p <= v].sum()) for v in values)
    kuiper = max(abs(residuals[(p >= a) & (p <= b)].sum()) for a in values for b in values)
    below = (p < np.linspace(0, 1, 20_001)[:, None]) @ residuals / len(p)
    two_bins = (below**2 + (residuals.mean() - below) ** 2).mean()
    assert measure("step_calibration_error", p, y) == pytest.approx(step, abs=1e-9)
    assert measure("kuiper", p, y) == pytest.approx(kuiper, abs=1e-9)
    assert measure("two_bin_error", p, y) == pytest.approx(two_bins, abs=2e-4)


@pytest.mark.parametrize(("name", "x"), [("step_p_value", 2.241403), ("kuiper_p_value", 2.497672)])
def test_the_five_percent_points(name, x):
    """One bucket whose bias is x deviations."""
    bucket = arena.Buckets(*np.array([[0.5], [4e12], [2e12 + x * 1e6], [0]]))
    assert METRICS[name](bucket) == pytest.approx(0.05, abs=1e-6)


@settings(max_examples=10)
@given(games(longest=7))
def test_subsampling_against_every_subset(game):
    """Exact for few rounds, and never below half of the whole."""
    p, y = game
    subsets = [np.array(kept) for kept in itertools.product([False, True], repeat=len(p))][1:]
    for kind in ("smooth", "step"):
        name = f"{kind}_calibration_error"
        expected = sum(measure(name, p[kept], y[kept]) for kept in subsets) / 2 ** len(p)
        assert measure(f"subsampled_{kind}_error", p, y) == pytest.approx(expected, abs=1e-9)
        assert expected >= measure(name, p, y) / 2 - 1e-9


def test_sampled_halves_are_seeded_and_near_the_expectation():
    """In one calibrated bucket the kept bias is half a centred binomial, of mean sqrt(T / 8 pi)."""
    game = [0.5] * 10_000, [0, 1] * 5000
    for name in ("subsampled_smooth_error", "subsampled_step_error"):
        first = measure(name, *game)
        assert first == measure(name, *game) == pytest.approx((10_000 / 8 / math.pi) ** 0.5, 0.05)


def worst_proper_loss(p, y, instead, bounds):
    """A loss for each value and outcome, under which no value gains by posing as another."""
    values = np.union1d(p, instead)
    regret = np.zeros((len(values), 2))
    np.add.at(regret, (values.searchsorted(p), y), 1)
    np.add.at(regret, (values.searchsorted(instead), y), -1)
    unit = np.eye(len(values))
    proper = [
        np.kron(unit[own] - unit[other], [1 - values[own], values[own]])
        for own, other in itertools.product(range(len(values)), repeat=2)
    ]
    return -linprog(-regret.ravel(), proper, np.zeros(len(proper)), bounds=bounds).fun


@given(games())
def test_the_decision_measures_against_linear_programs(game):
    """And the threshold losses against a search over the threshold."""
    p, y = game
    own = np.array([y[p == value].mean() for value in p])
    u = worst_proper_loss(p, y, np.full(len(p), y.mean()), (-1, 1))
    assert measure("u_calibration", p, y) == pytest.approx(u, abs=1e-6)
    cdl = worst_proper_loss(p, y, own, (0, 1))
    assert measure("decision_loss", p, y) == pytest.approx(cdl, abs=1e-6)
    corners = np.concatenate((p, own, [0.5]))
    v = np.concatenate((corners - 1e-10, corners + 1e-10, np.linspace(0.001, 0.999, 300)))
    v = v[(v > 0) & (v < 1), None]
    regrets = (abs(own - v) * ((p - v) * (own - v) < 0) / np.maximum(v, 1 - v)).sum(axis=1)
    assert measure("v_decision_loss", p, y) == pytest.approx(regrets.max(), abs=1e-6)


@given(games(certain=False))
def test_the_e_value_is_the_wealth_of_a_bettor(game):
    """Who plays round by round, knowing only each bucket's past."""
    p, y = game
    wealth = 1.0
    for t in range(len(p)):
        past = y[:t][p[:t] == p[t]]
        q = (past.sum() + 0.5) / (len(past) + 1)
        wealth *= q / p[t] if y[t] else (1 - q) / (1 - p[t])
    assert measure("log_e_value", p, y) == pytest.approx(math.log(wealth), abs=1e-9)


def test_the_e_value_has_mean_one_and_the_truth_minimises_two_bins():
    """Over every sequence of outcomes."""
    truth = np.array([0.2, 0.2, 0.6, 0.6, 0.6, 0.9])
    sequences = np.array(list(itertools.product([0, 1], repeat=6)))
    chances = np.where(sequences, truth, 1 - truth).prod(axis=1)

    def values(name, p):
        return np.array([measure(name, p, y) for y in sequences])

    assert chances @ np.exp(values("log_e_value", truth)) == pytest.approx(1)
    lies = [np.full(6, truth.mean()), truth + 0.02, *np.random.default_rng(0).random((8, 6))]
    honest = chances @ values("two_bin_error", truth)
    assert all(honest <= chances @ values("two_bin_error", lie) + 1e-12 for lie in lies)


def smooth_ece_by_quadrature(p, y):
    t = (np.arange(4000) + 0.5) / 4000
    p, rounds, ones, _ = buckets_of(p, y)

    def excess(s):
        images = [2 * j + sign * p[:, None] for j in range(-3, 4) for sign in (1, -1)]
        smoothed = (ones - rounds * p) @ norm.pdf(t, images, s).sum(axis=0)
        return abs(smoothed).mean() / len(y) - s

    return brentq(excess, 0.002, 1.001, xtol=1e-7)


@pytest.mark.parametrize(
    "game",
    [
        WORKED,
        ([0, 0, 0.5, 0.5], [1, 1, 0, 1]),
        ([0, 1, 1, 0.9], [1, 0, 1, 1]),
        ([0.49] * 100 + [0.51] * 100, [1] * 54 + [0] * 100 + [1] * 46),
    ],
)
def test_smooth_ece_against_quadrature(game):
    """Also with weight on the very ends, and with a narrow bell."""
    assert measure("smooth_ece", *game) == pytest.approx(smooth_ece_by_quadrature(*game), 1e-3)


@settings(max_examples=150)
@given(games())
def test_the_inequalities_between_measures(game):
    """All that docs/measures.md lists."""
    assert broken(buckets_of(*game)) == []


STRAIN = """
    import math
    import arena
    from tests.measures.cases import broken, inequalities

    def strain(buckets):
        ratios = [low / high for low, high in inequalities(buckets).values() if high > 1e-6]
        return math.inf if broken(buckets) else sum(ratio**8 for ratio in ratios)

    @arena.hookimpl
    def arena_metrics():
        return {"strain": strain}
"""


@pytest.mark.exhaustive
def test_an_attack_breaks_no_inequality():
    """The search is rewarded for making them tight, and a breach would score infinity."""
    plugins = [write("strain.py", STRAIN)]
    rows = arena.attack("k29", horizon=12, metric="strain", plugins=plugins, trials=40, workers=1)
    assert 1 < rows[0].score < math.inf
