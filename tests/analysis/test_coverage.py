"""Simulations with a known answer, for the worst of several noisy means."""

import numpy as np
import pytest

from arena._analysis.growth import fit
from arena._analysis.intervals import worst_case

# The true means of eight opponents, of which the largest is 1.
FIELDS = {"level": np.ones(8), "close": np.linspace(0.8, 1, 8), "apart": np.linspace(0.2, 1, 8)}


def scores(rng, means, repetitions):
    """Skewed, with a deviation of a quarter of the mean."""
    return means[:, None] * rng.gamma(16, 1 / 16, (len(means), repetitions))


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("repetitions", [3, 10])
def test_a_worst_case_is_not_inflated_and_its_interval_covers(field, repetitions):
    """The plain largest mean of level opponents is 21% too high at 3 repetitions."""
    rng = np.random.default_rng(0)
    cases = [worst_case(scores(rng, FIELDS[field], repetitions)) for _ in range(600)]
    assert 0.92 <= np.mean([case.score for case in cases]) <= 1.04
    assert np.mean([case.low <= 1 <= case.high for case in cases]) >= 0.94
    assert field != "level" or np.mean([case.plain_mean for case in cases]) > 1.09


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("repetitions", [3, 10])
def test_an_exponents_interval_covers(field, repetitions):
    """At least 93.5 times in 100, of 400 tries."""
    rng, sizes = np.random.default_rng(1), 4 ** np.arange(5, 9)
    fits = [
        fit({size: scores(rng, FIELDS[field] * size**0.6, repetitions) for size in sizes})
        for _ in range(400)
    ]
    assert np.mean([one.low <= 0.6 <= one.high for one in fits]) >= 0.935
