"""The potential that `split_hedge` and `split_rounding` keep small.

With E_k the sum of prediction less outcome at the k-th point, the potential is

    sum over k of sqrt(E_k^2 + s_k^2)  +  weight * theta * log(sum over j of exp(A_j / theta))

where A_j is the sum of E_k over k >= j, less that over k < j. The first term is the calibration
error, with its corner rounded. The second is the error that no play can undo: too low below some
split j, and too high above it. docs/champion.md has the proof of the bound.
"""

import math

import numpy as np

import arena
from arena.exceptions import ParameterError


@arena.compiled
class Potential:
    """Prices the points on a shortlist: at most what each would add after either outcome."""

    def __init__(
        self,
        horizon: int,
        fineness: float,
        warp: float,
        softness: float,
        weight: float,
        temperature: float,
        ending: float,
    ) -> None:
        if not (0 <= warp <= 1 and min(weight, ending) >= 0):
            raise ParameterError("warp must be from 0 to 1, and weight and ending at least 0")
        if not all(0.1 <= value <= 100 for value in (fineness, softness, temperature)):
            raise ParameterError("fineness, softness and temperature must be from 0.1 to 100")
        unit = math.cbrt(horizon)
        gaps = math.ceil(fineness * unit)
        even = np.arange(gaps + 1) / gaps
        self.points = even + warp * even * (1 - even) * (2 * even - 1)  # finer near 0 and 1
        self.widest_gap = (1 + warp / 2) / gaps
        self.horizon = self.rounds_left = horizon
        self.unit, self.ending = unit, ending * unit**2
        self.first_softness, self.first_weight = softness * unit, float(weight)
        self.theta = temperature * unit
        # How much the split term's curvature can grow within one round.
        self.slack = math.exp(2 / self.theta)
        self.errors, self.above, self.if_zero, self.if_one = np.zeros((4, gaps + 1))
        self.own_if_zero, self.own_if_one, self.costs = np.zeros((3, gaps + 1))
        self.shortlist, self.listed = np.arange(gaps + 1), 0
        self.softness = self.weight = self.allowance = 0.0
        self.stale_in = 0
        self.refresh()

    def refresh(self) -> None:
        """Move the constants on to the present round, and list and price every point afresh."""
        left, errors, above = max(self.rounds_left, 1), self.errors, self.above
        self.softness = self.first_softness * math.sqrt(left / self.horizon)
        fading = left / self.ending - 1 if self.ending else 1.0
        self.weight = self.first_weight * min(max(fading, 0.0), 1.0)
        gap = self.widest_gap
        self.allowance = (
            (1 + self.weight) * gap / 2
            + 1 / (8 * self.softness)
            + self.weight * self.slack * (0.25 + gap) / (2 * self.theta)
        )
        self.stale_in = int(min(self.unit / 2, 1 + 2 * left / (self.unit * self.unit)))
        below = lowest = 0.0
        for k in range(len(errors)):
            self.shortlist[k] = k
            self._price_own_term(k)
            below += errors[k]
            lowest = min(lowest, below)
        below = total = 0.0
        for k in range(len(errors)):
            total += math.exp(2 * (lowest - below) / self.theta)
            above[k] = total
            below += errors[k]
        total += math.exp(2 * (lowest - below) / self.theta)
        self.listed = len(errors)
        for k in range(len(errors)):
            self._price(k, float(above[k]) / total)

    def add(self, played: int, outcome: int) -> None:
        """Take in a round. It scales the softmax weights on either side of the point played."""
        step = float(self.points[played]) - outcome
        self.errors[played] += step
        self.rounds_left -= 1
        self.stale_in -= 1
        if self.stale_in <= 0:
            self.refresh()
            return
        self._price_own_term(played)
        factor = math.exp(2 * step / self.theta)
        shrink = 1 / (1 + (factor - 1) * float(self.above[played]))
        for place in range(self.listed):
            k = int(self.shortlist[place])
            above = float(self.above[k])
            self._price(k, above * factor * shrink if k <= played else 1 - (1 - above) * shrink)

    def cost(self, k: int, mean: float) -> float:
        return float(self.if_zero[k] + mean * (self.if_one[k] - self.if_zero[k]))

    def cheapest(self, mean: float) -> int:
        """The listed point whose expected price is least."""
        best, least = 0, math.inf
        for place in range(self.listed):
            cost = self.cost(int(self.shortlist[place]), mean)
            if cost < least:
                best, least = int(self.shortlist[place]), cost
        return best

    def shorten(self, mean: float, low: int, high: int, count: int) -> None:
        """Keep 0, 1, these two points and the next cheapest at this mean, `count` in all."""
        shortlist, costs, last, listed = self.shortlist, self.costs, len(self.points) - 1, 0
        for k in range(last + 1):
            cost = -math.inf if k in (0, low, high, last) else self.cost(k, mean)
            place = listed
            while place > 0 and costs[place - 1] > cost:
                shortlist[place], costs[place] = shortlist[place - 1], costs[place - 1]
                place -= 1
            shortlist[place], costs[place] = k, cost
            listed = min(listed + 1, count)
        self.listed = listed

    def _price_own_term(self, k: int) -> None:
        point, error = float(self.points[k]), float(self.errors[k])
        soft = 4 * self.softness * (point * (1 - point) + self.widest_gap)  # s_k
        floor, raised, lowered = soft * soft, error + point, error + point - 1
        now = math.sqrt(error * error + floor)
        self.own_if_zero[k] = math.sqrt(raised * raised + floor) - now
        self.own_if_one[k] = math.sqrt(lowered * lowered + floor) - now

    def _price(self, k: int, above: float) -> None:
        """`above` is the softmax probability that the point lies above the split."""
        point, self.above[k] = float(self.points[k]), above
        slope = self.weight * (2 * above - 1)
        curvature = 2 * self.weight * self.slack / self.theta * above * (1 - above)
        self.if_zero[k] = self.own_if_zero[k] + point * (slope + curvature * point)
        self.if_one[k] = self.own_if_one[k] + (point - 1) * (slope + curvature * (point - 1))
