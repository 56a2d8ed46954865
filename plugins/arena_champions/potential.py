"""The potential that `split_hedge` and `split_rounding` keep small."""

import math

import numpy as np

import arena


@arena.compiled
class Potential:
    """Knows what each point would add to the potential after either outcome."""

    def __init__(self, horizon: int) -> None:
        unit = math.cbrt(horizon)
        self.grid = round(2.5 * unit)
        self.points = np.arange(self.grid + 1) / self.grid
        self.softness, self.temperature, self.weight = 1.2 * unit, 2.5 * unit, 3.0
        self.rounds_left, self.ending = horizon, 3 * unit**2
        self.errors = np.zeros(self.grid + 1)
        self.above = np.zeros(self.grid + 1)
        self.slopes, self.curvatures = np.zeros(self.grid + 1), np.zeros(self.grid + 1)
        self.if_zero, self.if_one = np.zeros(self.grid + 1), np.zeros(self.grid + 1)
        self._refresh()
        self._price()

    def add(self, prediction: float, outcome: int) -> None:
        played = int(prediction * self.grid + 0.5)
        self.errors[played] += prediction - outcome
        self._bend(played)
        self.rounds_left -= 1
        if self.rounds_left % 64 == 0:
            self._refresh()
        else:
            above = self.above
            factor = math.exp(2 * (prediction - outcome) / self.temperature)
            shrink = 1 / (1 + (factor - 1) * above[played])
            for k in range(played + 1):
                above[k] *= factor * shrink
            for k in range(played + 1, len(above)):
                above[k] = 1 - (1 - above[k]) * shrink
        self._price()

    def _bend(self, k: int) -> None:
        length = math.sqrt(self.errors[k] * self.errors[k] + self.softness * self.softness)
        self.slopes[k] = self.errors[k] / length
        self.curvatures[k] = self.softness * self.softness / (2 * length * length * length)

    def _refresh(self) -> None:
        if self.rounds_left < self.ending:
            self.weight = 0.0
        below = lowest = 0.0
        for k in range(len(self.errors)):
            self._bend(k)
            below += self.errors[k]
            lowest = min(lowest, below)
        below = total = 0.0
        for k in range(len(self.errors)):
            total += math.exp(2 * (lowest - below) / self.temperature)
            self.above[k] = total
            below += self.errors[k]
        self.above /= total + math.exp(2 * (lowest - below) / self.temperature)

    def _price(self) -> None:
        points, above, if_zero, if_one = self.points, self.above, self.if_zero, self.if_one
        slopes, curvatures, weight = self.slopes, self.curvatures, self.weight
        bend = 2 * weight / self.temperature
        for k in range(len(points)):
            slope = slopes[k] + weight * (2 * above[k] - 1)
            curvature = curvatures[k] + bend * above[k] * (1 - above[k])
            if_zero[k] = points[k] * (slope + curvature * points[k])
            if_one[k] = (points[k] - 1) * (slope + curvature * (points[k] - 1))
