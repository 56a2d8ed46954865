"""Simple adversaries."""

import math

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena_baselines.grids import DIVISIONS, PROBABILITY, cube_root


@arena.compiled
@attrs.define
class Bernoulli:
    """One mean for the whole match; drawn uniformly unless it is given."""

    rng: np.random.Generator
    mean: float | None = attrs.field(default=None, validator=optional(PROBABILITY))
    chosen: float = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.chosen = self.rng.random() if self.mean is None else self.mean

    def choose(self) -> float:
        return self.chosen

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Ramp:
    """A staircase of means from 0 to 1, by default of floor(sqrt(T)) + 1 equal steps."""

    horizon: int
    steps: int | None = attrs.field(default=None, validator=optional([ge(2), le(2**24)]))
    stairs: int = attrs.field(init=False)
    round: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.stairs = min(self.steps or math.isqrt(self.horizon) + 1, self.horizon)

    def choose(self) -> float:
        return (self.round * self.stairs // self.horizon) / (self.stairs - 1 or 1)

    def observe(self, prediction: float, outcome: int) -> None:
        self.round += 1


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Epochs:
    """A fresh uniform mean in each of `epochs` equal stretches, by default T^(1/3) of them."""

    horizon: int
    rng: np.random.Generator
    epochs: int | None = attrs.field(default=None, validator=DIVISIONS)
    means: np.ndarray = attrs.field(init=False)
    round: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.means = self.rng.random(min(self.epochs or cube_root(self.horizon), self.horizon))

    def choose(self) -> float:
        return float(self.means[self.round * len(self.means) // self.horizon])

    def observe(self, prediction: float, outcome: int) -> None:
        self.round += 1


@arena.compiled
@attrs.define
class Uniform:
    """A fresh uniform mean every round."""

    rng: np.random.Generator

    def choose(self) -> float:
        return self.rng.random()

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define
class Contrarian:
    """1 when the mix's mean is below 1/2, else 0. It costs a deterministic forecaster T/2."""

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
    """The outcome that leaves the larger expected calibration error; 0 on a tie."""

    errors: dict[float, float] = attrs.field(init=False, factory=dict)

    def choose(self, mix: arena.Mix) -> float:
        advantage_of_one = 0.0
        for index in range(len(mix.points)):
            point = float(mix.points[index])
            after_zero = self.errors.get(point, 0.0) + point
            advantage_of_one += mix.weights[index] * (abs(after_zero - 1) - abs(after_zero))
        return 1.0 if advantage_of_one > 0 else 0.0

    def observe(self, prediction: float, outcome: int) -> None:
        self.errors[prediction] = self.errors.get(prediction, 0.0) + (prediction - outcome)
