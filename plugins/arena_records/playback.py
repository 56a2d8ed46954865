"""The two sides of a record."""

from typing import ClassVar

import attrs
import numpy as np

import arena
from arena_baselines.grids import DIVISIONS, nearest_on_grid


@arena.compiled
@attrs.define
class Replay:
    """Plays a record's outcomes, in order."""

    announces_mean: ClassVar[bool] = False  # its mean is the answer itself

    horizon: int
    record: arena.Record
    outcomes: np.ndarray = attrs.field(init=False)
    round: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.record.require_rows(self.horizon)
        self.outcomes = self.record.outcomes

    def choose(self) -> float:
        return float(self.outcomes[self.round])

    def observe(self, prediction: float, outcome: int) -> None:
        self.round += 1


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Recorded:
    """Plays one of a record's forecast columns, rounded to a grid if one is given."""

    horizon: int
    record: arena.Record
    column: str | None = None
    grid: int | None = attrs.field(default=None, validator=DIVISIONS)
    divisions: int = attrs.field(init=False)
    forecasts: np.ndarray = attrs.field(init=False)
    round: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.record.require_rows(self.horizon)
        self.forecasts = self.record.forecast(self.column)
        self.divisions = self.grid or 0

    def predict(self) -> float:
        forecast = float(self.forecasts[self.round])
        return nearest_on_grid(forecast, self.divisions) if self.divisions else forecast

    def observe(self, prediction: float, outcome: int) -> None:
        self.round += 1
