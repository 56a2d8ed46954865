"""Simple adversaries."""

import math
from typing import Annotated

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena_baselines.grids import DIVISIONS, PROBABILITY, cube_root


@arena.compiled
@attrs.define
class Bernoulli:
    """One mean for the whole match; drawn uniformly unless it is given.

    Coin flips alone force an error of order sqrt(T). A mean halfway between two points of a grid
    adds the most rounding error, and a mean on the grid flatters a forecaster.

    Parameters
    ----------
    mean
        The chance of a one, from 0 to 1.

    Examples
    --------
    >>> arena.play("constant", "bernoulli(mean=0.3)", horizon=3).means.tolist()
    [0.3, 0.3, 0.3]
    """

    rng: np.random.Generator
    mean: Annotated[float | None, arena.Range(0, 1)] = attrs.field(
        default=None, validator=optional(PROBABILITY)
    )
    chosen: float = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.mean = self.chosen = self.rng.random() if self.mean is None else float(self.mean)

    def choose(self) -> float:
        return self.chosen

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Ramp:
    """A staircase of means from 0 to 1, by default of floor(sqrt(T)) + 1 equal steps.

    Each step leaves its noise on other predictions, and the means never come back to cancel it.

    Parameters
    ----------
    steps
        The number of means, at least 2. There are never more than rounds.

    Examples
    --------
    >>> arena.play("constant", "ramp(steps=3)", horizon=6).means.tolist()
    [0.0, 0.0, 0.5, 0.5, 1.0, 1.0]
    """

    horizon: int
    steps: Annotated[int | None, arena.Range(2, 2**16, log=True)] = attrs.field(
        default=None, validator=optional([ge(2), le(2**24)])
    )
    stairs: int = attrs.field(init=False)
    stair: int = attrs.field(init=False, default=-1)
    mean: float = attrs.field(init=False)
    left_on_stair: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.steps = self.stairs = min(self.steps or math.isqrt(self.horizon) + 1, self.horizon)
        self._climb()

    def choose(self) -> float:
        return self.mean

    def observe(self, prediction: float, outcome: int) -> None:
        self.left_on_stair -= 1
        if not self.left_on_stair:
            self._climb()

    def _climb(self) -> None:
        """Round t, counted from 0, is on the stair floor(t stairs / T)."""
        self.stair += 1
        self.mean = self.stair / (self.stairs - 1 or 1)
        self.left_on_stair = self._first_round(self.stair + 1) - self._first_round(self.stair)

    def _first_round(self, stair: int) -> int:
        return (stair * self.horizon + self.stairs - 1) // self.stairs


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Epochs:
    """A fresh uniform mean in each of `epochs` equal stretches, by default T^(1/3) of them.

    It lies between `bernoulli`, with one stretch, and `uniform`, with T.

    Parameters
    ----------
    epochs
        The number of stretches. There are never more than rounds.

    Examples
    --------
    >>> means = arena.play("constant", "epochs(epochs=4)", horizon=100).means
    >>> len(set(means)), len(set(means[:25]))
    (4, 1)
    """

    horizon: int
    rng: np.random.Generator
    epochs: Annotated[int | None, arena.Range(1, 2**16, log=True)] = attrs.field(
        default=None, validator=DIVISIONS
    )
    means: np.ndarray = attrs.field(init=False)
    round: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.epochs = min(self.epochs or cube_root(self.horizon), self.horizon)
        self.means = self.rng.random(self.epochs)

    def choose(self) -> float:
        return float(self.means[self.round * len(self.means) // self.horizon])

    def observe(self, prediction: float, outcome: int) -> None:
        self.round += 1


@arena.compiled
@attrs.define
class Uniform:
    """A fresh uniform mean every round.

    A blind forecaster sees a fair coin. An informed one is tempted to follow the means, and so to
    spread the noise over many predictions.

    Examples
    --------
    >>> len(set(arena.play("constant", "uniform", horizon=100).means))
    100
    """

    rng: np.random.Generator

    def choose(self) -> float:
        return self.rng.random()

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define
class Contrarian:
    """1 when the mix's mean is below 1/2, else 0. It costs a deterministic forecaster T/2.

    Against such a forecaster every prediction below 1/2 meets a one and every other a zero, so no
    two errors cancel. This is why a blind forecaster must randomise.

    Examples
    --------
    >>> arena.play("constant", "contrarian", horizon=100).calibration_error
    50.0
    """

    def choose(self, mix: arena.Mix) -> float:
        mean = 0.0
        for index in range(len(mix.points)):
            mean += mix.points[index] * mix.weights[index]
        return 1.0 if mean < 0.5 else 0.0

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define
class Greedy:
    """The outcome that leaves the larger expected calibration error; 0 on a tie.

    It sees the mix but not the draw, keeps each prediction's error so far, and looks one round
    ahead. It never flips a coin, so what it forces is bias rather than noise.

    Examples
    --------
    >>> arena.play("constant(value=0.25)", "greedy", horizon=4).outcomes.tolist()
    [1, 1, 1, 1]
    """

    errors: dict[float, float] = attrs.field(init=False, factory=dict)

    def choose(self, mix: arena.Mix) -> float:
        return 1.0 if self.advantage_of_one(mix) > 0 else 0.0

    def advantage_of_one(self, mix: arena.Mix) -> float:
        """The mix's expected |E| after a one, less that after a zero."""
        advantage = 0.0
        for index in range(len(mix.points)):
            point = float(mix.points[index])
            after_zero = self.errors.get(point, 0.0) + point
            advantage += mix.weights[index] * (abs(after_zero - 1) - abs(after_zero))
        return advantage

    def observe(self, prediction: float, outcome: int) -> None:
        self.errors[prediction] = self.errors.get(prediction, 0.0) + (prediction - outcome)
