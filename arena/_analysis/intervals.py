"""Means over repetitions, and estimates of a worst case. docs/metrics.md gives the method."""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from arena._games.protocols import Floats, Ints

TAIL = 0.025
_MOST_FOLDS = 12  # more repetitions are pooled, which keeps the splits few


class Sample(NamedTuple):
    """Over the last axis, leaving NaN out. The mean needs one value and the error two."""

    mean: Floats
    standard_error: Floats
    size: Ints

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        present = ~np.isnan(values)
        size = present.sum(axis=-1)
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = np.where(present, values, 0).sum(axis=-1) / size
            squares = (np.where(present, values - mean[..., None], 0) ** 2).sum(axis=-1)
            error = np.where(size > 1, np.sqrt(squares / (size * (size - 1))), np.nan)
        return cls(mean, error, size)

    def margin(self, tail: float = TAIL) -> Floats:
        """Student's one-sided margin; infinite where there are too few values.

        One infinite value proves that the true mean is infinite, so such a mean has no margin.
        """
        sizes, places = np.unique(self.size, return_inverse=True)
        quantiles = stdtrit(np.maximum(sizes - 1, 1), 1 - tail)[places].reshape(self.size.shape)
        margins = np.where(self.size > 1, quantiles * self.standard_error, np.inf)
        return np.where(np.isinf(self.mean), 0.0, margins)

    def bounds(self, lower_tail: float, upper_tail: float) -> tuple[Floats, Floats]:
        mean = np.where(np.isnan(self.mean), 0.0, self.mean)
        return mean - self.margin(lower_tail), mean + self.margin(upper_tail)


class WorstCase(NamedTuple):
    """`plain_mean` is that of the row `hardest`. There is no interval from too few values."""

    hardest: int
    plain_mean: float
    score: float
    low: float | None
    high: float | None


def worst_case(values: Floats, sign: int = 1, least: float = -math.inf) -> WorstCase:
    """The largest true mean among the rows, or with a sign of -1 the smallest.

    Each row needs a value, and no mean can be below `least`.
    """
    losses = sign * values
    means = Sample.of(losses).mean
    hardest = int(means.argmax())
    plain = float(means[hardest])
    if math.isinf(plain):
        return WorstCase(hardest, *[sign * plain] * 4)
    losses = losses[np.isfinite(means)]
    score = sign * (plain - _luck(losses))
    low, high = sorted(sign * end for end in largest_mean(losses))
    ends = (max(low, least) + 0.0, high + 0.0) if math.isfinite(high - low) else (None, None)
    return WorstCase(hardest, sign * plain + 0.0, min(max(score, low, least), high) + 0.0, *ends)


def _luck(losses: Floats) -> float:
    """How far the largest mean falls if some repetitions pick the row, and the others score it.

    This is the mean over every such split, and zero if they all pick the same row.
    """
    means = Sample.of(losses).mean
    filled = np.where(np.isnan(losses), means[:, None], losses)
    if min(filled.shape) < 2:
        return 0.0
    folds = min(filled.shape[1], _MOST_FOLDS)
    sums = np.column_stack([filled[:, fold::folds].sum(axis=1) for fold in range(folds)])
    held_out = _splits(folds)
    picking, scoring = sums @ ~held_out, sums @ held_out
    picked = picking == picking.max(axis=0)
    shortfalls = ((scoring[means.argmax()] - scoring) * picked).sum(axis=0) / picked.sum(axis=0)
    return max(0.0, float(shortfalls.sum() / (held_out[0].sum() * filled.shape[1])))


@cache
def _splits(folds: int) -> NDArray[np.bool_]:
    """A column for each way to hold out a third of the folds."""
    thirds = itertools.combinations(range(folds), round(folds / 3))
    return np.array([[fold in third for fold in range(folds)] for third in thirds]).T


def largest_mean(values: Floats) -> tuple[float, float]:
    """An interval for the largest true mean among the rows.

    The upper end needs to hold only for the row that is truly largest. The lower end takes the best
    of several bounds, so its tail is shared among them.
    """
    lows, highs = Sample.of(values).bounds(TAIL / len(values), TAIL)
    return float(lows.max()), float(highs.max())


def gap_between_largest(better: Floats, worse: Floats) -> tuple[float, float]:
    """An interval for (the largest mean of `worse`) - (the largest mean of `better`).

    Differences are taken within a repetition, where both met the same luck.
    """
    differences = Sample.of(worse[:, None] - better[None, :])
    lows, highs = differences.bounds(TAIL / len(worse), TAIL / len(better))
    return float(lows.min(axis=1).max()), float(highs.max(axis=0).min())
