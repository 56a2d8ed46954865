"""Forecasters that charge most for the errors that cannot be undone."""

import arena
from arena_champions.potential import Potential


@arena.compiled(pays_from=2**16)
class SplitHedge:
    """Plays the mix that adds least to a potential, whichever the outcome."""

    def __init__(self, horizon: int) -> None:
        self.potential = Potential(horizon)

    def predict(self) -> arena.Mix:
        points = self.potential.points
        if_zero, if_one = self.potential.if_zero, self.potential.if_one
        low, high = 0, len(points) - 1
        while True:
            rise, fall = if_one[low] - if_zero[low], if_zero[high] - if_one[high]
            mean = (if_zero[high] - if_zero[low]) / (rise + fall)
            best, least = -1, if_zero[low] + mean * rise - 1e-12
            for k in range(len(points)):
                cost = if_zero[k] + mean * (if_one[k] - if_zero[k])
                if cost < least:
                    best, least = k, cost
            if best < 0:
                share = float(fall / (rise + fall))
                return arena.Mix((float(points[low]), float(points[high])), (share, 1 - share))
            if if_one[best] == if_zero[best]:
                return arena.Mix((float(points[best]), float(points[best])), (1.0, 0.0))
            if if_one[best] > if_zero[best]:
                low = best
            else:
                high = best

    def observe(self, prediction: float, outcome: int) -> None:
        self.potential.add(prediction, outcome)


@arena.compiled(pays_from=2**16)
class SplitRounding:
    """Told the mean, plays the point that is expected to add least to the same potential."""

    def __init__(self, horizon: int) -> None:
        self.potential = Potential(horizon)

    def predict(self, mean: float) -> float:
        costs = (1 - mean) * self.potential.if_zero + mean * self.potential.if_one
        return float(self.potential.points[costs.argmin()])

    def observe(self, prediction: float, outcome: int) -> None:
        self.potential.add(prediction, outcome)
