"""Measures of a random half of the rounds, which reward telling the truth.

A forecaster can lower most measures by lying, so that later errors cancel earlier ones. That
fails when it cannot know which rounds will count. The expectation is exact where the buckets have
few possible halves, and otherwise a mean over draws from a fixed seed.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

import arena
from arena_measures.measures.common import refuse_more_than, total
from arena_measures.measures.cumulative import step_calibration_error

_MOST_LISTED = 4096  # halves
_FEWEST_DRAWS, _MOST_DRAWS = 100, 2000
_SMOOTH_LIMIT, _STEP_LIMIT = 20_000, 200_000  # buckets, at which the draws are fewest


@total(unit="outcomes", cost=f"100 to 2,000 draws; B up to {_SMOOTH_LIMIT:,}")
def subsampled_smooth_error(buckets: arena.Buckets) -> float:
    """The expected smooth calibration error when each round is kept with probability 1/2."""
    refuse_more_than(_SMOOTH_LIMIT, buckets, "smooth_calibration_error")
    halves = _halves(buckets, _SMOOTH_LIMIT)
    return math.fsum(chance * arena.smooth_calibration_error(half) for chance, half in halves)


@total(unit="outcomes", cost=f"100 to 2,000 draws; B up to {_STEP_LIMIT:,}")
def subsampled_step_error(buckets: arena.Buckets) -> float:
    """The expected step calibration error when each round is kept with probability 1/2."""
    refuse_more_than(_STEP_LIMIT, buckets, "step_calibration_error")
    halves = _halves(buckets, _STEP_LIMIT)
    return math.fsum(chance * step_calibration_error(half) for chance, half in halves)


def _halves(buckets: arena.Buckets, limit: int) -> Iterator[tuple[float, arena.Buckets]]:
    """Each with its weight in the expectation."""
    counts = np.concatenate((buckets.ones, buckets.rounds - buckets.ones))

    def half(kept: np.ndarray) -> arena.Buckets:
        ones, zeros = kept.reshape(2, -1)
        return buckets._replace(rounds=ones + zeros, ones=ones)

    if np.log(counts + 1).sum() < math.log(_MOST_LISTED + 0.5):
        chances = [[math.comb(n, k) / 2**n for k in range(n + 1)] for n in counts.tolist()]
        for kept in itertools.product(*(range(len(own)) for own in chances)):
            chance = math.prod(own[k] for own, k in zip(chances, kept, strict=True))
            yield chance, half(np.array(kept))
    else:
        draws = min(_FEWEST_DRAWS * limit // len(buckets.prediction), _MOST_DRAWS)
        rng = np.random.default_rng(0)
        for _ in range(draws):
            yield 1 / draws, half(rng.binomial(counts, 0.5))
