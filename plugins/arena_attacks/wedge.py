"""Another adversary, drifting into the gaps between the forecaster's points."""

import math
from typing import Annotated

import arena
from arena.exceptions import ParameterError
from arena_attacks.pusher import PATH

_STEPS_TO_THE_END = 32


@arena.compiled
class Wedge:
    """Moves another adversary's mean away from each prediction, and so settles between two points.

    There the lower point is too low and the higher too high, which is the one pattern of errors
    that cannot be undone. It is made for `split_hedge`, and needs to know neither the grid nor the
    mix, so it meets informed forecasters too.

    Parameters
    ----------
    inner
        The blind adversary whose mean is moved.
    reach
        The farthest that it is moved, in units of T^(-1/3).

    Examples
    --------
    With points at the tenths, it finds the middle of a gap.

    >>> match = arena.play("hart(grid=10)", "wedge(bernoulli(mean=0.32))", horizon=1000)
    >>> round(float(match.means[-1]), 2)
    0.35
    """

    def __init__(
        self,
        horizon: int,
        inner: arena.Factory[arena.Adversary] = PATH,
        reach: Annotated[float, arena.Range(0.05, 4, log=True)] = 0.5,
    ) -> None:
        if not reach >= 0:
            raise ParameterError(f"reach must be at least 0, got {reach}")
        self.adversary = inner()
        self.announces_mean = getattr(self.adversary, "announces_mean", True)
        self.reach = reach / math.cbrt(horizon)
        self.shift = self.mean = 0.0

    def choose(self) -> float:
        self.mean = min(max(self.adversary.choose() + self.shift, 0.0), 1.0)
        return self.mean

    def observe(self, prediction: float, outcome: int) -> None:
        step = self.reach / _STEPS_TO_THE_END
        moved = self.shift + (step if prediction <= self.mean else -step)
        self.shift = min(max(moved, -self.reach), self.reach)
        self.adversary.observe(prediction, outcome)
