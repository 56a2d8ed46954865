"""A forecaster with a small step calibration error."""

import math
from typing import Annotated

import attrs
import numpy as np
from attrs.validators import gt, le

import arena
from arena_baselines.grids import DIVISIONS
from arena_measures.forecasters.hedging import hedge, on_grid, square_root


@arena.compiled(pays_from=2**15)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class StepHedge:
    """Hedges against every threshold's running bias: step error O(sqrt(T log T)).

    Let C(i) be the sum of outcome - prediction over the predictions up to point i. Exponential
    weights on the tests +C(i) and -C(i) pull point j by the sum of sinh(eta C(i)) over i >= j, and
    the forecaster mixes two neighbours whose pulls cancel. With n = k + 1 points, its expected
    step calibration error is at most T / k + sqrt(2 T ln 2n). A round costs O(k).

    Parameters
    ----------
    grid
        k, the number of divisions; ceil(sqrt T) by default.
    rate
        eta, as a multiple of sqrt(2 ln(2n) / T), for which the bound is stated.

    Examples
    --------
    >>> forecaster = StepHedge(horizon=16)
    >>> forecaster.observe(0.0, 1)
    >>> forecaster.predict()
    Mix(points=(1.0, 1.0), weights=(1.0, 0.0))

    References
    ----------
    Qiao and Zhao, "Truthfulness of Decision-Theoretic Calibration Measures" (2025), Algorithm 1,
    which takes T points.
    """

    horizon: int
    grid: Annotated[int | None, arena.Range(2, 1024, log=True)] = attrs.field(
        default=None, validator=DIVISIONS
    )
    rate: Annotated[float, arena.Range(0.1, 10, log=True)] = attrs.field(
        default=1.0, validator=[gt(0), le(1e6)]
    )
    divisions: int = attrs.field(init=False)
    eta: float = attrs.field(init=False)
    running: np.ndarray = attrs.field(init=False)  # k C(i), an integer, so that zero is exact
    pulls: np.ndarray = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.divisions = self.grid or square_root(self.horizon)
        points = self.divisions + 1
        self.eta = self.rate * math.sqrt(2 * math.log(2 * points) / self.horizon)
        self.running, self.pulls = np.zeros(points, np.int64), np.zeros(points)

    def predict(self) -> arena.Mix:
        return on_grid(hedge(self.pulls), self.divisions, 0.0)

    def observe(self, prediction: float, outcome: int) -> None:
        drawn, largest = round(prediction * self.divisions), 0
        for point in range(len(self.running)):
            if point >= drawn:
                self.running[point] += outcome * self.divisions - drawn
            largest = max(largest, abs(int(self.running[point])))
        # Every sinh is scaled by the same factor, so that none overflows.
        unit, pull, bias, term = self.eta / self.divisions, 0.0, 0, 0.0
        for point in range(self.divisions, -1, -1):
            if self.running[point] != bias:
                bias = int(self.running[point])
                term = math.exp(unit * (bias - largest)) - math.exp(unit * (-bias - largest))
            self.pulls[point] = pull = pull + term
