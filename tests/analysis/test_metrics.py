import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import arena
from arena._games.buckets import Tally
from arena._games.columns import RoundBlock
from arena._plugins import built_in_metrics as metrics
from tests.support import cli, cli_json, run, write


@st.composite
def games(draw):
    """Means, predictions and outcomes, with the buckets that the referee makes of them."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    values = rng.choice([0.0, 1.0, *rng.random(20)], draw(st.integers(1, 20)))
    p = rng.choice(values, draw(st.integers(1, 80)))
    e = rng.random(len(p)) if draw(st.booleans()) else p
    y = (rng.random(len(p)) < e).astype(np.int8)
    tally = Tally()
    tally.add(RoundBlock(e, p, y))
    return e, p, y, tally.buckets()


@given(games())
def test_the_bucket_metrics_against_their_definitions(game):
    """Round by round."""
    e, p, y, buckets = game
    frequency = np.array([y[p == value].mean() for value in p])
    groups = [p == value for value in set(p)]
    expected = {
        "calibration_error": np.abs(p - frequency).sum(),
        "l2_calibration_error": ((p - frequency) ** 2).sum(),
        "brier": ((p - y) ** 2).mean(),
        "brier_calibration": ((p - frequency) ** 2).mean(),
        "brier_refinement": ((y - frequency) ** 2).mean(),
        "bias_term": sum(abs((e - p)[group].sum()) for group in groups),
        "variance_term": sum(abs((e - y)[group].sum()) for group in groups),
    }
    found = {name: metrics.arena_metrics()[name](buckets) for name in expected}
    assert found == pytest.approx(expected, abs=1e-9)
    assert found["brier"] == pytest.approx(found["brier_calibration"] + found["brier_refinement"])
    assert found["calibration_error"] <= found["bias_term"] + found["variance_term"] + 1e-9


@given(games())
def test_smooth_calibration_against_the_linear_program(game):
    """With a variable for each round and a constraint for each pair, solved by SciPy."""
    _, p, y, buckets = game
    p, unit = p[:, None], np.eye(len(p))
    pairs = (unit[:, None] - unit[None, :]).reshape(-1, len(p))
    best = linprog(p[:, 0] - y, pairs, np.abs(p - p.T).ravel(), bounds=(-1, 1))
    assert metrics.smooth_calibration_error(buckets) == pytest.approx(-best.fun, abs=1e-6)


@given(games())
def test_v_calibration_against_a_search_over_thresholds(game):
    """A fine grid, with a point on either side of each prediction."""
    _, p, y, buckets = game
    v = np.concatenate((np.linspace(0, 1, 501), p - 1e-10, p + 1e-10))[:, None]
    loss = ((y - v) * np.sign(v - p)).sum(axis=1)
    best_fixed = np.min([((y - v) * np.sign(v - fixed)).sum(axis=1) for fixed in (-1, 2)], axis=0)
    assert metrics.v_calibration(buckets) == pytest.approx((loss - best_fixed).max(), abs=1e-6)


METRIC = """
    import arena

    @arena.hookimpl
    def arena_metrics():
        return {"spread": lambda buckets: %s * len(buckets.prediction)}
"""


def test_a_new_metric_ranks_old_matches():
    """Without playing them again; a run then stores it, and an edit refreshes it."""
    keys = {"forecasters": ["hart(grid=2)", "hart(grid=5)"]}
    run(**keys)
    plugin = write("m.py", METRIC % 1)
    rows = cli_json("standings", "--metric", "spread", "--plugin", plugin)
    assert [(row["entrant"], row["score"]) for row in rows[:2]] == [
        ("hart(grid=2)", 3),
        ("hart(grid=5)", 6),
    ]
    assert "Did you mean 'brier'" in cli("standings", "--metric", "breir", status=2).stderr
    for factor in (1, -1):
        assert run(plugins=[write("m.py", METRIC % factor)], **keys).played == 0
        assert arena.Store().match(1).metrics["spread"] == 3 * factor
    assert arena.Store().standings(metric="spread")[0].entrant == "hart(grid=5)"
