"""How long a search may go on."""

import math
import time
from typing import Any

import attrs

from arena._games.roles import Size
from arena._input import located, number_in_range, positive
from arena._limits import MAX_MATCHES

DEFAULT_TRIALS = 1000
_SHORTEST, _LONGEST = 45.0, 540.0  # the default's seconds, up to 2^12 rounds and from 2^20


@attrs.frozen
class Budget:
    """A number of candidates and of seconds; the first to run out ends the search."""

    trials: float = math.inf
    seconds: float = math.inf
    started: float = attrs.Factory(time.monotonic)

    def at(self, share: float) -> float:
        """The moment at which this share of the time has gone."""
        return self.started + share * self.seconds

    def share_used(self, trials: int) -> float:
        return min(1.0, max(trials / self.trials, (time.monotonic() - self.started) / self.seconds))


def budget_for(size: Size, trials: Any, minutes: Any) -> Budget:
    if trials is None and minutes is None:
        seconds = _SHORTEST * math.sqrt(size.rounds / 2**12)
        return Budget(DEFAULT_TRIALS, min(max(seconds, _SHORTEST), _LONGEST))
    with located("trials"):
        trials = math.inf if trials is None else number_in_range(trials, 1, MAX_MATCHES)
    with located("minutes"):
        return Budget(trials, math.inf if minutes is None else 60 * positive(minutes, "a number"))
