"""Forecast hedging, after Foster (1999) and Foster and Hart."""

import attrs
import numpy as np

import arena
from arena_baselines.grids import DIVISIONS, Grid, cube_root

_STALE = -1


@arena.compiled
class Hedges:
    """Forecast hedging on one grid, in any number of separate streams of rounds."""

    def __init__(self, streams: int, grid: int) -> None:
        self.grid = grid
        # k E(i/k), an integer, so that comparing it with zero is exact.
        self.errors = np.zeros((streams, grid + 1), np.int64)
        # Where bisection last ended. It holds until some error crosses zero.
        self.lows = np.full(streams, _STALE)

    def mix(self, stream: int) -> arena.Mix:
        """The mix under which the expected error of the predicted point is zero."""
        errors, grid = self.errors, self.grid
        if errors[stream, 0] == 0:
            return arena.Mix((0.0, 0.0), (1.0, 0.0))
        if errors[stream, grid] == 0:
            return arena.Mix((1.0, 1.0), (1.0, 0.0))
        low = int(self.lows[stream])
        if low == _STALE:
            low, high = 0, grid
            while high - low > 1:
                middle = (low + high) // 2
                if errors[stream, middle] < 0:
                    low = middle
                else:
                    high = middle
            self.lows[stream] = low
        below, above = int(errors[stream, low]), int(errors[stream, low + 1])
        weight = above / (above - below)
        return arena.Mix((low / grid, (low + 1) / grid), (weight, 1 - weight))

    def add(self, stream: int, prediction: float, outcome: int) -> None:
        point = int(prediction * self.grid + 0.5)
        before = int(self.errors[stream, point])
        self.errors[stream, point] = after = before + point - self.grid * outcome
        if (before < 0) != (after < 0):
            self.lows[stream] = _STALE


@arena.compiled(pays_from=2**20)
@attrs.define
class FosterHart:
    """Forecast hedging: mix two neighbours whose errors have opposite signs.

    Let E(p) be the sum of p - outcome over the rounds that predicted p. E(0) is never positive and
    E(1) never negative, so E crosses zero somewhere on the grid. Mixing the two points there, so
    that the expected E is zero, leaves the adversary no outcome that adds much to the sum of E^2.

    Parameters
    ----------
    grid
        The number k of divisions in the grid {0, 1/k, ..., 1}. By default round(T^(1/3)).

    Examples
    --------
    After one of each outcome, 0 has been too low and 1 too high. It tries the point between.

    >>> forecaster = FosterHart(horizon=1000, grid=2)
    >>> forecaster.observe(0.0, 1)
    >>> forecaster.observe(1.0, 0)
    >>> forecaster.predict()
    Mix(points=(0.0, 0.5), weights=(0.0, 1.0))

    References
    ----------
    The idea is credited to Foster (1999), and to Foster and Hart. Their texts were not consulted.
    """

    horizon: int
    grid: Grid = attrs.field(default=None, validator=DIVISIONS)
    hedges: Hedges = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.grid = self.grid or cube_root(self.horizon)
        self.hedges = Hedges(1, self.grid)

    def predict(self) -> arena.Mix:
        return self.hedges.mix(0)

    def observe(self, prediction: float, outcome: int) -> None:
        self.hedges.add(0, prediction, outcome)
