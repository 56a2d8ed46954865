"""A deterministic forecaster with a small distance to calibration."""

from typing import Annotated

import attrs
import numpy as np

import arena
from arena_baselines.grids import DIVISIONS
from arena_measures.forecasters.hedging import square_root


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class OneStepAhead:
    """Stays beside a shadow forecaster that sees each outcome first: distance O(sqrt T).

    The shadow takes two neighbours of the grid, the lower not too high so far and the upper not
    too low, and predicts the one nearer to the outcome. So no bias of its exceeds 1. Both are
    known beforehand, and this forecaster predicts between them. On every sequence its distance
    to calibration is at most T / 2k + k + 1. A round costs O(1).

    Parameters
    ----------
    grid
        k, the number of divisions; ceil(sqrt T) by default.
    midpoint
        False predicts the lower neighbour, which doubles the bound's first term.

    Examples
    --------
    >>> forecaster = OneStepAhead(horizon=16)
    >>> for outcome in (1, 1, 0, 1, 0):
    ...     forecaster.observe(forecaster.predict(), outcome)
    >>> forecaster.predict()
    0.375

    References
    ----------
    Arunachaleswaran, Collina, Roth and Shi (arXiv 2402.11410), from a secondary account.
    """

    horizon: int
    grid: Annotated[int | None, arena.Range(2, 8192, log=True)] = attrs.field(
        default=None, validator=DIVISIONS
    )
    midpoint: bool = True
    divisions: int = attrs.field(init=False)
    excesses: np.ndarray = attrs.field(init=False)  # k times the shadow's sum of (point - outcome)
    low: int = attrs.field(init=False, default=0)  # the last negative excess, or 0

    def __attrs_post_init__(self) -> None:
        self.divisions = self.grid or square_root(self.horizon)
        self.excesses = np.zeros(self.divisions + 1, np.int64)

    def predict(self) -> float:
        return (self.low + 0.5 * self.midpoint) / self.divisions

    def observe(self, prediction: float, outcome: int) -> None:
        shadow = self.low + outcome
        self.excesses[shadow] += shadow - outcome * self.divisions
        self.low = shadow if self.excesses[shadow] < 0 else max(shadow - 1, 0)
