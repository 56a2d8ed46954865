import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from tests.support import answers, build, drifting_means, registry

SEEDS = st.integers(0, 10**6)


def on_grid(mix, grid):
    weights = np.zeros(grid + 1)
    np.add.at(weights, np.rint(np.array(mix.points) * grid).astype(int), mix.weights)
    return weights


@given(SEEDS, st.integers(1, 24), st.sampled_from(["all", "neighbours"]))
def test_foster_vohra_balances_its_flows_every_round(seed, grid, counted):
    """Against the whole regret matrix, kept as its definition says."""
    forecaster, rng = (
        build("forecaster", f"foster_vohra(grid={grid}, regret={counted})", horizon=500),
        np.random.default_rng(seed),
    )
    regret, points = np.zeros((grid + 1, grid + 1)), np.arange(grid + 1) / grid
    counts = np.abs(points[:, None] - points) < (1.5 / grid if counted == "neighbours" else 2)
    for mean in drifting_means(seed, 500):
        weights = on_grid(forecaster.predict(), grid)
        flows = weights[:, None] * np.maximum(regret, 0) * counts
        assert abs(weights.sum() - 1) < 1e-9 and weights.min() >= 0
        assert np.abs(flows.sum(axis=0) - flows.sum(axis=1)).max() < 1e-9
        outcome = int(rng.random() < mean) if seed % 3 else int(weights @ points < 0.5)
        forecaster.observe(points[weights.argmax()], outcome)
        losses = (outcome - points) ** 2
        regret += weights[:, None] * (losses[:, None] - losses[None, :])


@pytest.mark.parametrize("adversary", ["ramp", "contrarian", "greedy"])
def test_regret_between_neighbours_is_enough_for_calibration(adversary):
    """The error stays under T^(2/3), which is 256 here, and the play is not that of `all`."""
    neighbours, everywhere = (
        arena.play(f"foster_vohra(regret={counted})", adversary, horizon=4096)
        for counted in ("neighbours", "all")
    )
    assert neighbours.calibration_error < 256
    assert (
        np.abs(np.diff(neighbours.predictions)).mean()
        < np.abs(np.diff(everywhere.predictions)).mean()
    )


@given(SEEDS, st.integers(1, 24))
def test_foster_hart_hedges_between_the_neighbours_that_bisection_finds(seed, grid):
    """So the expected error of the predicted point is zero."""
    forecaster, rng = (
        build("forecaster", f"foster_hart(grid={grid})", horizon=500),
        np.random.default_rng(seed),
    )
    errors = np.zeros(grid + 1, int)
    for mean in drifting_means(seed, 500):
        mix = forecaster.predict()
        weights = on_grid(mix, grid)
        if errors[0] == 0 or errors[grid] == 0:
            assert weights[0 if errors[0] == 0 else grid] == 1
        else:
            low, high = 0, grid
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if errors[middle] < 0 else (low, middle)
            assert weights[low] + weights[high] == pytest.approx(1)
            assert weights @ errors == pytest.approx(0, abs=1e-9)
        prediction, outcome = arena.draw(mix, rng.random()), int(rng.random() < mean)
        forecaster.observe(prediction, outcome)
        errors[round(prediction * grid)] += round(prediction * grid) - grid * outcome


def test_hart_rounds_to_the_default_grid():
    """round(1000^(1/3)) is 10."""
    means = [0, 0.04, 0.06, 0.371, 1]
    assert answers(build("forecaster", "hart", horizon=1000), means) == [0, 0, 0.1, 0.4, 1]
    assert answers(build("forecaster", "truthful"), means) == means


def test_frequency_is_the_running_mean_on_the_grid():
    """Starting from one half."""
    match = arena.play("frequency(grid=10)", "bernoulli(mean=0.3)", horizon=200)
    running = np.cumsum(match.outcomes)[:-1] / np.arange(1, 200)
    assert match.predictions.tolist() == [0.5, *(np.round(running * 10) / 10)]


def test_the_means_of_the_blind_adversaries():
    """One mean, a staircase, a few stretches, and a new one each round."""

    def means(adversary, repetition=1):
        return arena.play("constant", adversary, horizon=1000, repetition=repetition).means

    assert len(set(means("bernoulli"))) == 1
    assert means("bernoulli")[0] != means("bernoulli", 2)[0]
    assert means("ramp(steps=5)").tolist() == np.repeat([0, 0.25, 0.5, 0.75, 1], 200).tolist()
    assert [len(list(run)) for _, run in itertools.groupby(means("epochs"))] == [100] * 10
    assert len(set(means("uniform"))) == 1000


@pytest.mark.parametrize("forecaster", ["constant", "frequency", "constant(value=0.49)"])
def test_contrarian_costs_a_deterministic_forecaster_half_the_horizon(forecaster):
    """While a hedging forecaster escapes."""
    assert arena.play(forecaster, "contrarian", horizon=2000).calibration_error >= 1000
    assert arena.play("foster_hart", "contrarian", horizon=2000).calibration_error < 200


def test_the_greedy_adversary_picks_the_larger_expected_error():
    """It weighs each point's present error by the mix."""
    greedy = build("adversary", "greedy")
    assert greedy.choose(arena.Mix((0.2, 0.9), (0.9, 0.1))) == 1
    greedy.observe(0.2, 0)
    greedy.observe(0.2, 0)
    assert greedy.choose(arena.Mix((0.2, 0.9), (0.9, 0.1))) == 0


@pytest.mark.parametrize("labeler", ["recursive", "two_phase", "greedy", "random", "constant"])
def test_bisect_keeps_every_sign(labeler):
    """t signs on 2^t - 1 cells."""
    assert arena.play("bisect", labeler, cells=255, rounds=8).preserved == 8


def test_the_greedy_labeler_gives_the_sign_that_more_cells_erase():
    """Sweeping, it says minus until the middle, and each minus is erased at once."""
    match = arena.play("sweep", "greedy", cells=6, rounds=6)
    assert match.transcript.signs.tolist() == [-1, -1, -1, 1, 1, 1]


def test_the_random_pointer_reaches_every_cell_evenly():
    """In its first move, over many repetitions."""
    game = arena.SignGame(5, 5)
    game.place(2, 1)
    pointer = build("pointer", "random")
    counts = np.bincount([pointer.point(game.board) for _ in range(2000)])
    assert counts[[0, 2]].tolist() == [0, 0] and counts[[1, 3, 4, 5]].min() > 420


def names(role):
    needs_more = {"hedged": "hedged(spr)", "calibeat": "calibeat(foster_hart, hedge=true)"}
    offered = [offer.name for offer in registry().offers if offer.kind == role]
    return [needs_more.get(name, name) for name in offered if name not in ("recorded", "replay")]


@pytest.mark.parametrize("horizon", [1, 2, 3, 1000])
def test_every_strategy_plays_the_edge_horizons(horizon):
    """Means of exactly 0 and 1 included."""
    pairs = [(f, a) for f in names("forecaster") for a in ("bernoulli(0)", "bernoulli(1)", "ramp")]
    for forecaster, adversary in pairs + [("foster_hart", a) for a in names("adversary")]:
        match = arena.play(forecaster, adversary, horizon=horizon)
        assert (match.status, len(match.outcomes)) == ("ok", horizon), match


@pytest.mark.parametrize(("cells", "reuse"), [(1, True), (1, False), (3, False), (11, True)])
def test_every_strategy_plays_the_edge_boards(cells, reuse):
    """One cell, and sizes that are no power of two."""
    for pointer, labeler in itertools.product(names("pointer"), names("labeler")):
        match = arena.play(pointer, labeler, cells=cells, rounds=14, reuse=reuse)
        assert match.status == "ok" and 1 <= match.preserved <= cells, match
