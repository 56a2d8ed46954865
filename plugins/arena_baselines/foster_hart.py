"""Forecast hedging, after Foster (1999) and Foster and Hart."""

import attrs
import numpy as np

import arena
from arena_baselines.grids import DIVISIONS, cube_root


def hedge(errors: np.ndarray) -> arena.Mix:
    """The mix under which the expected error of the predicted point is zero.

    `errors[i]` is k E(i/k), an integer, so that comparing it with zero is exact.
    """
    grid = len(errors) - 1
    if errors[0] == 0:
        return arena.Mix((0.0, 0.0), (1.0, 0.0))
    if errors[grid] == 0:
        return arena.Mix((1.0, 1.0), (1.0, 0.0))
    low, high = 0, grid
    while high - low > 1:
        middle = (low + high) // 2
        if errors[middle] < 0:
            low = middle
        else:
            high = middle
    weight = int(errors[high]) / int(errors[high] - errors[low])
    return arena.Mix((low / grid, high / grid), (weight, 1 - weight))


def add_error(errors: np.ndarray, prediction: float, outcome: int) -> None:
    grid = len(errors) - 1
    point = round(prediction * grid)
    errors[point] += point - grid * outcome


@arena.compiled(pays_from=2**20)
@attrs.define
class FosterHart:
    """Forecast hedging: mix two neighbours whose errors have opposite signs."""

    horizon: int
    grid: int | None = attrs.field(default=None, validator=DIVISIONS)
    errors: np.ndarray = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.errors = np.zeros((self.grid or cube_root(self.horizon)) + 1, np.int64)

    def predict(self) -> arena.Mix:
        return hedge(self.errors)

    def observe(self, prediction: float, outcome: int) -> None:
        add_error(self.errors, prediction, outcome)
