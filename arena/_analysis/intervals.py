"""Means over repetitions, and 95% intervals for a worst case. docs/metrics.md gives the method."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from arena._games.protocols import Floats, Ints

TAIL = 0.025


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
        """Student's one-sided margin; infinite where there are too few values."""
        sizes, places = np.unique(self.size, return_inverse=True)
        quantiles = stdtrit(np.maximum(sizes - 1, 1), 1 - tail)[places].reshape(self.size.shape)
        return np.where(self.size > 1, quantiles * self.standard_error, np.inf)

    def bounds(self, lower_tail: float, upper_tail: float) -> tuple[Floats, Floats]:
        mean = np.nan_to_num(self.mean)
        return mean - self.margin(lower_tail), mean + self.margin(upper_tail)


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
