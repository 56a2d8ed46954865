"""A forecaster with low regret under every bounded proper loss at once."""

import math
from typing import Annotated

import attrs
import numpy as np

import arena
from arena_baselines.grids import DIVISIONS
from arena_measures.forecasters.hedging import square_root

_TAIL = 20  # in log odds; the mass beyond it, 2e-9, joins the mix's last point


@arena.compiled(pays_from=2**16)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class ForecastHedge:
    """Spreads its prediction around the past frequency: U-calibration O(sqrt T).

    For every threshold v at once it runs Hedge on "predict above v" against "predict below v".
    After t rounds with frequency b, that makes the chance of a prediction up to v equal to
    1 / (1 + exp(-2 t (v - b) / sqrt T)). The mass beyond the ends goes to 0 and 1, and that within
    a cell of the grid to its midpoint. The first prediction is 1/2.

    The whole mix is handed to the referee, since an informed adversary would see a private draw.
    It has about 20 T / t points, so a round costs O(log T) on average.

    Parameters
    ----------
    grid
        The number of cells; ceil(sqrt T) by default.

    Examples
    --------
    >>> forecaster = ForecastHedge(horizon=4)
    >>> forecaster.observe(0.5, 0)
    >>> points, weights = forecaster.predict()
    >>> points.tolist(), weights.round(3).tolist()
    ([0.0, 0.25, 0.75, 1.0], [0.5, 0.122, 0.109, 0.269])

    References
    ----------
    Kleinberg, Paes Leme, Schneider and Teng, "U-Calibration" (2023), in the account of Frongillo,
    Luo, Mehta and Schneider (2026).
    """

    horizon: int
    grid: Annotated[int | None, arena.Range(2, 4096, log=True)] = attrs.field(
        default=None, validator=DIVISIONS
    )
    cells: int = attrs.field(init=False)
    points: np.ndarray = attrs.field(init=False)  # 0, the midpoints, 1, and the first prediction
    weights: np.ndarray = attrs.field(init=False)
    ones: int = attrs.field(init=False, default=0)
    seen: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.cells = self.grid or square_root(self.horizon)
        self.points = np.concatenate(([0], (np.arange(self.cells) + 0.5) / self.cells, [1, 0.5]))
        self.weights = np.ones(len(self.points))

    def predict(self) -> arena.Mix:
        if self.seen == 0:
            return arena.Mix(self.points[-1:], self.weights[-1:])
        # Point i takes the mass between the edges i - 1 and i, in units of a cell.
        slope = 2 * self.seen / math.sqrt(self.horizon) / self.cells
        centre = self.ones / self.seen * self.cells
        first = max(math.ceil(centre - _TAIL / slope), 0)
        last = min(math.ceil(centre + _TAIL / slope), self.cells + 1)
        odds_above, decay, before = math.exp(slope * (centre - first)), math.exp(-slope), 0.0
        for edge in range(first, last):
            up_to = 1 / (1 + odds_above)
            self.weights[edge] = up_to - before
            before, odds_above = up_to, odds_above * decay
        self.weights[last] = 1 - before
        return arena.Mix(self.points[first : last + 1], self.weights[first : last + 1])

    def observe(self, prediction: float, outcome: int) -> None:
        self.ones += outcome
        self.seen += 1
