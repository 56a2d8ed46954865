"""The measures against other people's code, wherever that computes the same thing."""

import numpy as np
import pytest
from hypothesis import given
from scipy.special import rel_entr

from tests.measures.cases import WORKED, buckets_of, games, measure


def distinct_forecasts(seed, distortion):
    rng = np.random.default_rng(seed)
    p = rng.uniform(0.02, 0.98, 500)
    return p, (rng.random(500) < p + distortion * np.sin(2 * np.pi * p)).astype(int)


@pytest.mark.parametrize(
    "game", [WORKED, *(distinct_forecasts(0, size) for size in (0, 0.1, 0.25))]
)
def test_smooth_ece_against_relplot(game):
    """It bisects only ten times, and underweights forecasts at the very ends."""
    import relplot

    theirs = relplot.smECE(*map(np.array, game))
    assert measure("smooth_ece", *game) == pytest.approx(theirs, abs=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_step_and_kuiper_against_mapie(seed):
    """It jitters ties and leaves out the path's start, so here the path takes both signs."""
    from mapie.metrics import calibration as mapie

    p, y = distinct_forecasts(seed, 0.05)
    path = (y - p)[p.argsort()].cumsum()
    assert path.min() < 0 < path.max()
    deviation = np.sqrt((p * (1 - p)).sum())
    ours = [measure(name, p, y) / deviation for name in ("step_calibration_error", "kuiper")]
    ours += [measure(name, p, y) for name in ("step_p_value", "kuiper_p_value")]
    theirs = [mapie.kolmogorov_smirnov_statistic, mapie.kuiper_statistic]
    theirs += [mapie.kolmogorov_smirnov_p_value, mapie.kuiper_p_value]
    assert ours == pytest.approx([function(y, p) for function in theirs], abs=1e-5)


@given(games(certain=False))
def test_scores_against_scikit_learn(game):
    """Its isotonic fit is made on the rounds, and ours on the buckets."""
    from sklearn.isotonic import IsotonicRegression
    from sklearn.metrics import log_loss, mean_squared_error

    p, y = game
    saved = mean_squared_error(y, p) - mean_squared_error(
        y, IsotonicRegression().fit_transform(p, y)
    )
    assert measure("miscalibration", p, y) == pytest.approx(saved, abs=1e-9)
    assert measure("log_loss", p, y) == pytest.approx(log_loss(y, p, labels=[0, 1]))


@given(games())
def test_kl_against_scipy(game):
    """Infinite values too."""
    p, rounds, ones, _ = buckets_of(*game)
    expected = rounds @ (rel_entr(ones / rounds, p) + rel_entr(1 - ones / rounds, 1 - p))
    assert measure("kl_calibration_error", *game) == pytest.approx(expected, abs=1e-9)
