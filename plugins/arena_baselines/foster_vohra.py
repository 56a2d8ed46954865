"""Calibration through internal regret, after Foster and Vohra (1998)."""

from typing import Annotated, Literal

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena_baselines.grids import cube_root


@arena.compiled(pays_from=2**18)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class FosterVohra:
    """Foster and Vohra: play the mix that balances the flows of positive regret.

    The regret R[i][j] is the squared loss that predicting the point j would have saved, wherever i
    was played. Let weight flow from i to j at the rate max(R[i][j], 0), and play a mix that this
    flow leaves as it is. Then no outcome makes the regrets grow much, and a point that regrets
    neither of its neighbours is calibrated up to rounding.

    R follows from two sums for each point i, of its weights and of its weighted outcomes. Its
    positive entries are a run of points next to i, so each closed class of the regret graph is an
    interval of the grid.

    Parameters
    ----------
    grid
        The number k of divisions in the grid {0, 1/k, ..., 1}. By default round(T^(1/3)).
    regret
        Between `all` pairs of points, or between `neighbours` only.

    Examples
    --------
    A one at 0.5 sends it up a step, and a zero there leaves each point regretting the other.

    >>> forecaster = FosterVohra(horizon=1000, regret="neighbours")
    >>> for outcome in [1, 0]:
    ...     forecaster.observe(forecaster.predict().points[0], outcome)
    >>> mix = forecaster.predict()
    >>> mix.points.tolist(), mix.weights.round(2).tolist()
    ([0.5, 0.6], [0.55, 0.45])

    References
    ----------
    Foster and Vohra (1998), who first proved the T^(2/3) bound, by the account of Dagan et al.,
    arXiv 2406.13668. Their own text was not consulted.
    """

    horizon: int
    grid: Annotated[int | None, arena.Range(2, 512, log=True)] = attrs.field(
        default=None, validator=optional([ge(1), le(4096)])
    )
    regret: Literal["all", "neighbours"] = "all"
    span: int = attrs.field(init=False)  # R[i][j] counts where j is at most this far from i
    points: np.ndarray = attrs.field(init=False)
    weights: np.ndarray = attrs.field(init=False)
    weight_sums: np.ndarray = attrs.field(init=False)
    outcome_sums: np.ndarray = attrs.field(init=False)
    reach: np.ndarray = attrs.field(init=False)  # the furthest j with R[i][j] > 0, or i
    flows: np.ndarray = attrs.field(init=False)  # this and the next two are scratch space
    starts: np.ndarray = attrs.field(init=False)
    extents: np.ndarray = attrs.field(init=False)
    low: int = attrs.field(init=False)  # the class in play is low..high
    high: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.grid = grid = self.grid or cube_root(self.horizon)
        self.span = 1 if self.regret == "neighbours" else grid
        self.points = np.arange(grid + 1) / grid
        self.weights, self.weight_sums, self.outcome_sums = np.zeros((3, grid + 1))
        self.reach = np.arange(grid + 1)
        self.flows = np.zeros((grid + 1, grid + 1))
        self.starts, self.extents = np.zeros((2, grid + 1), np.int64)
        self.low = self.high = grid // 2

    def predict(self) -> arena.Mix:
        self._find_closed_class()
        self._balance_flows()
        support = slice(self.low, self.high + 1)
        return arena.Mix(self.points[support], self.weights[support])

    def observe(self, prediction: float, outcome: int) -> None:
        for point in range(self.low, self.high + 1):
            self.weight_sums[point] += self.weights[point]
            self.outcome_sums[point] += self.weights[point] * outcome
            reach = int(self.reach[point])
            while reach != point and self._regret(point, reach) <= 0:
                reach += 1 if reach < point else -1
            highest = min(point + self.span, len(self.points) - 1)
            lowest = max(point - self.span, 0)
            while point <= reach < highest and self._regret(point, reach + 1) > 0:
                reach += 1
            while lowest < reach <= point and self._regret(point, reach - 1) > 0:
                reach -= 1
            self.reach[point] = reach

    def _regret(self, source: int, target: int) -> float:
        """R[source][target]: the squared loss saved by moving source's weight to target."""
        played, instead = self.points[source], self.points[target]
        pull = 2 * self.outcome_sums[source] - self.weight_sums[source] * (played + instead)
        return float((instead - played) * pull)

    def _find_closed_class(self) -> None:
        """The first closed class among the points that the last one's lowest point can reach."""
        reach = self.reach
        low = high = lowest_seen = highest_seen = point = self.low
        while True:
            low, high = min(low, int(reach[point])), max(high, int(reach[point]))
            if lowest_seen > low:
                lowest_seen = point = lowest_seen - 1
            elif highest_seen < high:
                highest_seen = point = highest_seen + 1
            else:
                break
        # The closed interval that ends first, and among those the shortest, holds no other. The
        # stack has the starts that no later point reaches below, and how far each run reaches.
        starts, extents, depth = self.starts, self.extents, 0
        for point in range(low, high + 1):
            extent = max(point, reach[point])
            while depth > 0 and starts[depth - 1] > reach[point]:
                depth -= 1
                extent = max(extent, extents[depth])
            if reach[point] >= point:
                starts[depth] = point
                depth += 1
            else:
                extent = max(extent, extents[depth - 1])
            extents[depth - 1] = extent
            if extent == point:
                self.low, self.high = int(starts[depth - 1]), point
                return

    def _balance_flows(self) -> None:
        """State reduction (Grassmann, Taksar and Heyman): it never subtracts, so stays accurate.

        Points are folded away from the top. Only the entries of a row from `leftmost` on are in
        use, and only rows from `first_source` on flow into a column.
        """
        low, high, reach = self.low, self.high, self.reach
        flows, weights = self.flows, self.weights
        leftmost, first_source = self.starts, self.extents
        covered = low
        for source in range(low, high + 1):
            leftmost[source] = min(source, reach[source])
            for target in range(leftmost[source], max(source, reach[source]) + 1):
                flows[source, target] = self._regret(source, target)
            while covered < reach[source]:
                covered += 1
                first_source[covered] = source
        for last in range(high, low, -1):
            outflow = 0.0
            for target in range(leftmost[last], last):
                outflow += flows[last, target]
            for source in range(first_source[last], last):
                if reach[source] >= last:
                    share = flows[source, last] = flows[source, last] / outflow
                    while leftmost[source] > leftmost[last]:
                        leftmost[source] -= 1
                        flows[source, leftmost[source]] = 0.0
                    for target in range(leftmost[last], last):
                        flows[source, target] += share * flows[last, target]
        weights[low] = total = 1.0
        for target in range(low + 1, high + 1):
            inflow = 0.0
            for source in range(first_source[target], target):
                if reach[source] >= target:
                    inflow += weights[source] * flows[source, target]
            weights[target] = inflow
            total += inflow
        for point in range(low, high + 1):
            weights[point] /= total
