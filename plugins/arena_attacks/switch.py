"""Two adversaries, one after the other."""

from typing import Annotated

import arena
from arena.exceptions import ParameterError
from arena_attacks.edge import Edge
from arena_attacks.pusher import PATH

EDGE = arena.Factory(Edge)


@arena.compiled
class Switch:
    """One adversary, and then another.

    It catches a forecaster that trusts a long past, or has a plan for the end. Each of the two
    takes its own rounds for the horizon, and sees no others.

    Parameters
    ----------
    first, second
        Blind adversaries.
    at
        The share of the horizon that the first plays.

    Examples
    --------
    >>> switch = "switch(bernoulli(mean=0), bernoulli(mean=1), at=0.25)"
    >>> arena.play("constant", switch, horizon=4).outcomes.tolist()
    [0, 1, 1, 1]
    """

    def __init__(
        self,
        horizon: int,
        first: arena.Factory[arena.Adversary] = PATH,
        second: arena.Factory[arena.Adversary] = EDGE,
        at: Annotated[float, arena.Range(0.02, 0.98)] = 0.5,
    ) -> None:
        if not 0 <= at <= 1:
            raise ParameterError(f"at must be from 0 to 1, got {at}")
        self.left_to_first = round(at * horizon)
        self.first = first(horizon=max(self.left_to_first, 1))
        self.second = second(horizon=max(horizon - self.left_to_first, 1))
        both = self.first, self.second
        self.announces_mean = all(getattr(inner, "announces_mean", True) for inner in both)

    def choose(self) -> float:
        return float(self.first.choose()) if self.left_to_first else float(self.second.choose())

    def observe(self, prediction: float, outcome: int) -> None:
        if self.left_to_first:
            self.first.observe(prediction, outcome)
            self.left_to_first -= 1
        else:
            self.second.observe(prediction, outcome)
