"""Another adversary, leaning towards the outcome that hurts."""

from typing import Annotated

import arena
from arena.exceptions import ParameterError
from arena_attacks.path import Path
from arena_baselines.adversaries import Greedy

PATH = arena.Factory(Path)


@arena.compiled
class Pusher:
    """Moves another adversary's mean a little towards the outcome that adds more error.

    A small lean keeps the coin's noise and adds bias to it. `greedy` is the limit without noise.

    Parameters
    ----------
    inner
        The blind adversary whose mean is moved.
    lean
        The move is this times the mix's expected error after a one, less that after a zero.

    Examples
    --------
    >>> pusher = "pusher(bernoulli(mean=0.5), lean=0.25)"
    >>> arena.play("constant(value=0.25)", pusher, horizon=1).means.tolist()
    [0.625]
    """

    def __init__(
        self,
        inner: arena.Factory[arena.Adversary] = PATH,
        lean: Annotated[float, arena.Range(0.001, 1, log=True)] = 0.02,
    ) -> None:
        if lean < 0:
            raise ParameterError(f"lean must be at least 0, got {lean}")
        self.adversary = inner()
        self.lean = float(lean)
        self.greedy = Greedy()

    def choose(self, mix: arena.Mix) -> float:
        mean = self.adversary.choose() + self.lean * self.greedy.advantage_of_one(mix)
        return min(max(mean, 0.0), 1.0)

    def observe(self, prediction: float, outcome: int) -> None:
        self.greedy.observe(prediction, outcome)
        self.adversary.observe(prediction, outcome)
