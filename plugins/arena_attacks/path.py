"""Means that follow a broken line."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

import arena
from arena.exceptions import ParameterError
from arena_attacks.stretches import Stretches, count_or_default

Order = Literal["rising", "falling", "inward", "outward", "shuffled"]


@arena.compiled
class Path:
    """Equal stretches whose means lie along a broken line, played in any of five orders.

    Every stretch leaves its coin's noise on other predictions, and the order decides how much of
    that a forecaster can still cancel.

    Parameters
    ----------
    knots
        The line's heights at evenly spaced places from 0 to 1.
    steps
        The number of stretches, T^(1/3) by default. Stretch i has the height at (i + 1/2) / steps.
    order
        `inward` plays the stretch farthest from the line's middle first, `outward` the nearest.

    Examples
    --------
    >>> arena.play("constant", "path(steps=4, order=inward)", horizon=4).means.tolist()
    [0.125, 0.875, 0.375, 0.625]
    """

    def __init__(
        self,
        horizon: int,
        rng: np.random.Generator,
        knots: Annotated[Sequence[float], arena.Range(0, 1, length=6)] = (0.0, 1.0),
        steps: Annotated[int | None, arena.Range(2, 4096, log=True)] = None,
        order: Order = "rising",
    ) -> None:
        if not knots or not all(0 <= knot <= 1 for knot in knots):
            raise ParameterError(f"knots must be one or more means from 0 to 1, got {list(knots)}")
        steps = count_or_default("steps", steps, horizon)
        places = np.arange(steps)
        from_middle = np.abs(2 * places + 1 - steps)
        keys = {"rising": places, "falling": -places, "inward": -from_middle}
        keys |= {"outward": from_middle, "shuffled": rng.permutation(steps)}
        heights = np.interp((places + 0.5) / steps, np.linspace(0, 1, len(knots)), knots)
        self.means = heights.clip(0, 1)[np.argsort(keys[order], kind="stable")]
        self.stretches = Stretches(steps, horizon)

    def choose(self) -> float:
        return float(self.means[self.stretches.current])

    def observe(self, prediction: float, outcome: int) -> None:
        self.stretches.advance()
