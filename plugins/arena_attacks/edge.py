"""Means at the ends of a forecaster's intervals."""

from typing import Annotated

import arena
from arena_attacks.stretches import Stretches, count_or_default

_INSIDE = 1e-6  # how far from the end, in intervals


@arena.compiled
class Edge:
    """Stays just inside an interval, at the end that is farther from the last prediction.

    A forecaster that treats all means in an interval alike is off by most there. The adversary
    needs no mix, so it meets informed forecasters too.

    Parameters
    ----------
    cuts
        The number of equal intervals in [0, 1], T^(1/3) by default.
    visits
        How many evenly spaced ones get a stretch each, from left to right. By default, all.

    Examples
    --------
    >>> arena.play("constant", "edge(cuts=4)", horizon=4).means.round(3).tolist()
    [0.0, 0.25, 0.75, 1.0]
    """

    def __init__(
        self,
        horizon: int,
        cuts: Annotated[int | None, arena.Range(2, 4096, log=True)] = None,
        visits: Annotated[int | None, arena.Range(1, 4096, log=True)] = None,
    ) -> None:
        self.cuts = count_or_default("cuts", cuts, horizon)
        visits = count_or_default("visits", self.cuts if visits is None else visits, horizon)
        self.stretches = Stretches(visits, horizon)
        self.last_prediction = 0.5

    def choose(self) -> float:
        interval = (2 * self.stretches.current + 1) * self.cuts // (2 * self.stretches.count)
        if self.last_prediction * self.cuts < interval + 0.5:
            return (interval + 1 - _INSIDE) / self.cuts
        return (interval + _INSIDE) / self.cuts

    def observe(self, prediction: float, outcome: int) -> None:
        self.last_prediction = prediction
        self.stretches.advance()
