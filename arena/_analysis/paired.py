"""Comparing two forecasts of the same outcomes, row by row."""

import math
from typing import NamedTuple

from arena._games.protocols import Floats, Ints


class Comparison(NamedTuple):
    """The first's Brier score less the second's, with a 95% interval. Below 0 favours the first."""

    first: str
    second: str
    difference: float
    low: float
    high: float

    @property
    def better(self) -> str | None:
        """None if the interval holds 0."""
        return self.first if self.high < 0 else self.second if self.low > 0 else None

    def swapped(self) -> "Comparison":
        return Comparison(self.second, self.first, -self.difference, -self.high, -self.low)


def compare(names: tuple[str, str], first: Floats, second: Floats, outcomes: Ints) -> Comparison:
    """Student's interval, but never narrower than if the truth lay midway between the two.

    That is where they are equally good. Without this floor, rows in which a rare event has not
    happened yet would seem to prove that the lower forecast is better.
    """
    from scipy.special import stdtrit

    rows, gaps, sums = len(outcomes), first - second, first + second
    differences = gaps * (sums - 2 * outcomes)
    mean = float(differences.mean())
    if rows < 2:
        return Comparison(*names, mean, -1.0, 1.0)
    midway = float((gaps**2 * sums * (2 - sums)).mean())
    variance = max(float(differences.var(ddof=1)), midway)
    reach = float(stdtrit(rows - 1, 0.975)) * math.sqrt(variance / rows)
    return Comparison(*names, mean, max(mean - reach, -1.0), min(mean + reach, 1.0))
