"""Forecasters that fit in a few lines."""

from typing import Annotated

import attrs

import arena
from arena_baselines.grids import DIVISIONS, PROBABILITY, Grid, cube_root, nearest_on_grid


@arena.compiled
@attrs.define
class Hart:
    """Hart's rounding: the grid point nearest to the announced mean."""

    horizon: int
    grid: Grid = attrs.field(default=None, validator=DIVISIONS)
    divisions: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.grid = self.divisions = self.grid or cube_root(self.horizon)

    def predict(self, mean: float) -> float:
        return nearest_on_grid(mean, self.divisions)

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define
class Truthful:
    """The announced mean itself."""

    def predict(self, mean: float) -> float:
        return mean

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define
class Constant:
    """The same prediction every round."""

    value: Annotated[float, arena.Range(0, 1)] = attrs.field(default=0.5, validator=PROBABILITY)

    def predict(self) -> float:
        return self.value

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Frequency:
    """The running mean of the outcomes, on the grid; 1/2 stands in before the first."""

    horizon: int
    grid: Grid = attrs.field(default=None, validator=DIVISIONS)
    divisions: int = attrs.field(init=False)
    ones: int = attrs.field(init=False, default=0)
    seen: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.grid = self.divisions = self.grid or cube_root(self.horizon)

    def predict(self) -> float:
        frequency = self.ones / self.seen if self.seen else 0.5
        return round(frequency * self.divisions) / self.divisions

    def observe(self, prediction: float, outcome: int) -> None:
        self.ones += outcome
        self.seen += 1
