"""The two sides of a record."""

from typing import ClassVar

import attrs
import numpy as np

import arena
from arena_baselines.grids import DIVISIONS, Grid


@arena.compiled
@attrs.define
class Replay:
    """Plays a record's outcomes, in order.

    It ignores the forecaster, so every forecaster meets the same history. Its mean is the outcome
    itself, which is why informed forecasters do not meet it.

    record: the rows to play. A shorter horizon plays the first of them; a longer one is refused.

    >>> adversary = Replay(2, arena.read_record({"won": ["yes", "no"]}, outcome="won"))
    >>> adversary.choose()
    1.0
    >>> adversary.observe(0.5, 1)
    >>> adversary.choose()
    0.0

    Source: none is needed; this is a backtest.
    """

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
    """Plays one of a record's forecast columns, rounded to a grid if one is given.

    It learns nothing. It enters real forecasts in a tournament, alone or as the base of a
    forecaster that recalibrates them.

    record: the rows to play.
    column: which of its forecasts; it may be left out if there is only one.
    grid: round to multiples of 1 / grid. A half goes to the even multiple.

    >>> record = arena.read_record({"p": ["65%"], "won": [1]}, outcome="won", forecasts="p")
    >>> Recorded(1, record).predict(), Recorded(1, record, grid=10).predict()
    (0.65, 0.6)

    Source: none is needed; this is a backtest.
    """

    horizon: int
    record: arena.Record
    column: str | None = None
    grid: Grid = attrs.field(default=None, validator=DIVISIONS)
    forecasts: np.ndarray = attrs.field(init=False)
    round: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        self.record.require_rows(self.horizon)
        self.forecasts = self.record.forecast(self.column, self.grid)

    def predict(self) -> float:
        return float(self.forecasts[self.round])

    def observe(self, prediction: float, outcome: int) -> None:
        self.round += 1
