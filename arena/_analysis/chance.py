"""What chance alone does to a set of forecasts: outcomes drawn as they were forecast."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from arena._games.buckets import Buckets, frozen_buckets
from arena._games.protocols import Floats, Ints

LEVEL = 0.9  # of every range and band that shows a calibrated forecaster
TAILS = ((1 - LEVEL) / 2, (1 + LEVEL) / 2)
_SLICE = 2**18  # buckets handled at once


class Usual(NamedTuple):
    """A calibrated forecaster's mean score, and the range that holds 90% of its scores."""

    mean: float
    low: float
    high: float


class Pools(NamedTuple):
    """Runs of neighbouring forecasts, each as one bucket at its mean, with its two ends."""

    buckets: Buckets
    lowest: Floats
    highest: Floats


def bin_starts(forecasts: Floats, bins: int) -> Ints:
    """Where each occupied bin [k/N, (k+1)/N) starts among sorted forecasts. The last holds 1."""
    starts = np.unique(forecasts.searchsorted(np.arange(bins) / bins))
    return starts[starts < len(forecasts)]


def pooled_at(buckets: Buckets, starts: Ints) -> Pools:
    prediction, rounds, ones, _ = buckets
    lowest, highest = prediction[starts], prediction[np.append(starts[1:], len(prediction)) - 1]
    expected, rounds, ones = (
        np.add.reduceat(column, starts) for column in (rounds * prediction, rounds, ones)
    )
    means = np.clip(expected / rounds, lowest, highest)
    return Pools(frozen_buckets(means, rounds, ones, ones), lowest, highest)


def pooled(buckets: Buckets, most: int, bins: int = 1) -> Pools:
    """Unpooled, up to `most` forecasts; else in pools that are narrow and small in variance.

    Outcomes play no part in the pooling, and no pool crosses an edge of the `bins`.
    """
    prediction = buckets.prediction
    if len(prediction) <= most:
        return Pools(buckets, prediction, prediction)
    variance = (buckets.rounds * prediction * (1 - prediction)).cumsum()
    even = variance.searchsorted(np.linspace(0, variance[-1], most // 2, endpoint=False))
    cuts = even, bin_starts(prediction, most // 2), bin_starts(prediction, bins)
    return pooled_at(buckets, np.unique(np.concatenate(cuts)))


def drawn_ones(buckets: Buckets, draws: int) -> Ints:
    """A row of ones in each bucket for each draw. The same buckets always give the same draws."""
    prediction, rounds, ones, _ = buckets
    # With one seed for all records, its luck would tilt every p-value the same way.
    rng = np.random.default_rng([int(rounds.sum()), int(ones.sum()), int(ones[::2].sum())])
    return rng.binomial(rounds[:, None], prediction[:, None], (len(rounds), draws)).T


def drawn_buckets(buckets: Buckets, draws: int, truth: Buckets | None = None) -> Iterator[Buckets]:
    """`truth` has the chances to draw from, where they are not the buckets' own predictions."""
    for ones in drawn_ones(truth or buckets, draws):
        ones = np.frombuffer(ones.tobytes(), np.int64)
        yield buckets._replace(ones=ones, mean_sum=np.frombuffer(ones.astype(float).tobytes()))


def usual_among(scores: list[float]) -> Usual:
    low, high = np.quantile(scores, TAILS, method="inverted_cdf").tolist()
    return Usual(float(np.mean(scores)), low, high)


# The mean and the variance of what a bucket of n forecasts of p adds to a total score.
Moments = Callable[[Floats, Ints], tuple[Floats, Floats]]


def squared_loss_moments(p: Floats, n: Ints) -> tuple[Floats, Floats]:
    variance = n * p * (1 - p)
    return variance, variance * (1 - 2 * p) ** 2


def log_loss_moments(p: Floats, n: Ints) -> tuple[Floats, Floats]:
    from scipy.special import entr, logit

    log_odds = logit(np.where((p > 0) & (p < 1), p, 0.5))
    return n * (entr(p) + entr(1 - p)), n * p * (1 - p) * log_odds**2


def absolute_error_moments(p: Floats, n: Ints) -> tuple[Floats, Floats]:
    """By de Moivre's formula for the mean absolute deviation of a binomial count."""
    from scipy.special import betaln, xlog1py, xlogy

    variance = n * p * (1 - p)
    mean, repeated = 2 * variance, (n > 1) & (variance > 0)
    p, n = p[repeated], n[repeated]
    above = np.minimum(np.floor(n * p) + 1, n)
    rest = n - above + 1
    mean[repeated] = 2 * np.exp(xlogy(above, p) + xlog1py(rest, -p) - betaln(above, rest))
    return mean, variance - mean**2


def usual_total(buckets: Buckets, moments: Moments) -> Usual:
    """The mean is exact; the range is the normal one, which suits sums over many buckets."""
    from scipy.special import ndtri

    mean = variance = 0.0
    for start in range(0, len(buckets.prediction), _SLICE):
        part = slice(start, start + _SLICE)
        means, variances = moments(buckets.prediction[part], buckets.rounds[part])
        mean, variance = mean + float(means.sum()), variance + float(variances.sum())
    reach = float(ndtri(TAILS[1])) * max(variance, 0) ** 0.5
    return Usual(mean, max(mean - reach, 0), mean + reach)
