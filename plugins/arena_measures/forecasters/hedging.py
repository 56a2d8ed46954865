"""The step that several forecasters share: mixing two neighbours whose pulls cancel."""

import math
from typing import NamedTuple

import numpy as np

import arena


class Hedge(NamedTuple):
    """Play place `low` with chance `weight`, and otherwise place `high`."""

    low: int
    high: int
    weight: float


def hedge(pulls: np.ndarray) -> Hedge:
    """A mix of places from which no outcome can gain, a positive pull meaning "too low".

    An end that is pulled outwards is safe by itself. Otherwise bisection finds two neighbours
    that pull towards each other, and they are mixed so that the expected pull is zero.
    """
    low, high = 0, len(pulls) - 1
    if pulls[low] <= 0:
        return Hedge(low, low, 1.0)
    if pulls[high] >= 0:
        return Hedge(high, high, 1.0)
    while high - low > 1:
        middle = (low + high) // 2
        if pulls[middle] > 0:
            low = middle
        else:
            high = middle
    return Hedge(low, high, float(pulls[high] / (pulls[high] - pulls[low])))


def on_grid(mix: Hedge, divisions: int, offset: float) -> arena.Mix:
    """The mix in which place i predicts (i + offset) / divisions."""
    points = (mix.low + offset) / divisions, (mix.high + offset) / divisions
    return arena.Mix(points, (mix.weight, 1 - mix.weight))


def square_root(horizon: int) -> int:
    """ceil(sqrt T), the default number of divisions where the error grows as sqrt T."""
    return math.isqrt(horizon - 1) + 1
