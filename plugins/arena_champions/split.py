"""Forecasters that charge most for the errors that cannot be undone."""

import math
from typing import Annotated

import arena
from arena_champions.potential import Potential

Fineness = Annotated[float, arena.Range(1.5, 8, log=True)]
Warp = Annotated[float, arena.Range(0, 1)]
Softness = Annotated[float, arena.Range(0.4, 5, log=True)]
Weight = Annotated[float | None, arena.Range(0.3, 6, log=True)]
Temperature = Annotated[float, arena.Range(0.5, 8, log=True)]
Ending = Annotated[float, arena.Range(0.1, 4, log=True)]

_SHORTLIST = 12
_NOISE = 1e-12


def usual_weight(horizon: int) -> float:
    """Longer games leave more time to undo errors. The cap keeps the bound at O(T^(2/3))."""
    return min(math.log2(horizon) / 10, 2.5)


@arena.compiled(pays_from=2**14)
class SplitHedge:
    """The arena's own: hedges between any two points, and so undoes errors where it can.

    If it has been too high at a low point and too low at a higher one, mixing the two shrinks both
    errors whatever the outcome. So its potential charges most for the opposite pattern, and each
    round it plays the mix that adds least to the potential after the worse outcome. The expected
    error is O(T^(2/3)) against any adversary. Below, u is T^(1/3).

    Parameters
    ----------
    fineness
        The grid has this times u gaps.
    warp
        From 0, an even grid, to 1, one that is much finer near 0 and 1.
    softness
        An error at 1/2 is charged in full once it is well past this times u. That distance is
        less where the coin is quieter, and shrinks with the root of the time left.
    weight
        Of the errors that cannot be undone; by default log2(T) / 10, and at most 2.5.
    temperature
        Splits whose errors are within this times u of the worst one's count nearly as much.
    ending
        The weight fades over this times u^2 rounds, and is 0 for as many at the end, in which the
        errors that can be undone are cashed in.

    Examples
    --------
    >>> errors = [
    ...     arena.play(name, "greedy", horizon=1000).calibration_error
    ...     for name in ("split_hedge", "foster_hart")
    ... ]
    >>> errors[0] < errors[1]
    True
    """

    def __init__(
        self,
        horizon: int,
        fineness: Fineness = 3.5,
        warp: Warp = 0.55,
        softness: Softness = 1.8,
        weight: Weight = None,
        temperature: Temperature = 2.4,
        ending: Ending = 0.6,
    ) -> None:
        weight = usual_weight(horizon) if weight is None else weight
        self.potential = Potential(horizon, fineness, warp, softness, weight, temperature, ending)
        self.low = self.high = 0  # the places of the two points in the mix
        self.low_share = self.worst_mean = 0.0

    def predict(self) -> arena.Mix:
        potential = self.potential
        if self._find_mix() > potential.allowance:  # all the points together always meet it
            potential.refresh()
            self._find_mix()
        if potential.listed > _SHORTLIST:
            potential.shorten(self.worst_mean, self.low, self.high, _SHORTLIST)
        points = float(potential.points[self.low]), float(potential.points[self.high])
        return arena.Mix(points, (self.low_share, 1 - self.low_share))

    def observe(self, prediction: float, outcome: int) -> None:
        is_low = prediction == self.potential.points[self.low]
        self.potential.add(self.low if is_low else self.high, outcome)

    def _find_mix(self) -> float:
        """The least price that a mix can guarantee, by the simplex method for two outcomes.

        One point is dearer after a one and the other after a zero. At the mean where they cost the
        same, a cheaper point takes the place of its like, until there is none.
        """
        potential, low, high = self.potential, self.low, self.high
        if_zero, if_one = potential.if_zero, potential.if_one
        if not (if_one[low] > if_zero[low] and if_one[high] <= if_zero[high]):
            low, high = 0, len(if_zero) - 1
        while True:
            rise, fall = float(if_one[low] - if_zero[low]), float(if_zero[high] - if_one[high])
            if rise <= 0 or fall < 0:  # an end of the grid costs nothing after either outcome
                self.low = self.high = low if rise <= 0 else high
                self.low_share, self.worst_mean = 1.0, float(rise > 0)
                return 0.0
            mean = float(if_zero[high] - if_zero[low]) / (rise + fall)
            best = potential.cheapest(mean)
            if potential.cost(best, mean) > potential.cost(low, mean) - _NOISE:
                break
            if if_one[best] > if_zero[best]:
                low = best
            else:
                high = best
        self.low, self.high, self.worst_mean = low, high, mean
        self.low_share = fall / (rise + fall)
        return potential.cost(low, mean)


@arena.compiled(pays_from=2**13)
class SplitRounding:
    """The informed twin of `split_hedge`: plays the point whose expected price is least.

    It has the same potential, parameters and bound. Since it need not hedge, a finer grid pays. A
    round costs O(T^(1/3)).

    Examples
    --------
    >>> match = arena.play("split_rounding", "bernoulli(mean=0.3)", horizon=1000)
    >>> round(float(match.predictions.mean()), 1)
    0.3
    """

    def __init__(
        self,
        horizon: int,
        fineness: Fineness = 4.0,
        warp: Warp = 0.5,
        softness: Softness = 1.6,
        weight: Weight = None,
        temperature: Temperature = 1.5,
        ending: Ending = 2.0,
    ) -> None:
        weight = 0.6 * usual_weight(horizon) if weight is None else weight
        self.potential = Potential(horizon, fineness, warp, softness, weight, temperature, ending)
        self.chosen = 0

    def predict(self, mean: float) -> float:
        self.chosen = self.potential.cheapest(mean)
        return float(self.potential.points[self.chosen])

    def observe(self, prediction: float, outcome: int) -> None:
        self.potential.add(self.chosen, outcome)
