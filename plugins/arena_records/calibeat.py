"""Calibeating, after Foster and Hart (2023)."""

from typing import Annotated

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena_baselines.foster_hart import Hedges
from arena_baselines.grids import cube_root

# 0.29 * 100 falls just short of 29, but belongs in the bin that starts at 0.29.
_EDGE_SLACK = 1e-9


@arena.compiled(pays_from=2**20)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Calibeat:
    """Recalibrates a blind forecaster online: the past frequency of ones in its forecast's bin.

    It keeps what the base knows, which is how it sorts the rounds, and replaces what it says of
    them. On any sequence its Brier score exceeds the refinement of the binned base by at most
    bins (ln T + 1) / T. An empty bin predicts its centre. A round costs O(1).

    base: the forecaster to improve. If it gives a mix, one point is drawn from it.
    bins: how many bins of equal width. More lose less of the base's detail, and learn more slowly.
    hedge: play `foster_hart` within each bin instead, which is itself calibrated.
    grid: the divisions of that hedging; by default the cube root of the horizon.

    >>> from arena_baselines.forecasters import Constant
    >>> forecaster = Calibeat(3, np.random.default_rng(0), arena.Factory(Constant, value=0.9))
    >>> for outcome in (1, 0, 0):
    ...     print(prediction := arena.draw(forecaster.predict(), 0.5))
    ...     forecaster.observe(prediction, outcome)
    0.95
    1.0
    0.5

    Source: Foster and Hart, "'Calibeating': Beating Forecasters at Their Own Game" (2023).
    """

    horizon: int
    rng: np.random.Generator
    base: arena.Factory[arena.Forecaster]
    bins: Annotated[int, arena.Range(1, 100, log=True)] = attrs.field(
        default=10, validator=[ge(1), le(10_000)]
    )
    hedge: bool = False
    # It has no range, since a search would then try it without `hedge`.
    grid: int | None = attrs.field(default=None, validator=optional([ge(1), le(4096)]))
    forecaster: arena.Forecaster = attrs.field(init=False)
    seen: np.ndarray = attrs.field(init=False)
    ones: np.ndarray = attrs.field(init=False)
    hedges: Hedges = attrs.field(init=False)  # a stream for each bin
    base_prediction: float = attrs.field(init=False, default=0.0)
    bin: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        if self.grid and not self.hedge:
            raise arena.exceptions.ParameterError("grid applies only with hedge=true")
        self.forecaster = self.base()
        self.seen, self.ones = np.zeros((2, self.bins), np.int64)
        self.hedges = Hedges(self.bins * self.hedge, self.grid or cube_root(self.horizon))

    def predict(self) -> arena.Mix:
        self.base_prediction = arena.draw(self.forecaster.predict(), self.rng.random())
        self.bin = min(int(self.base_prediction * self.bins + _EDGE_SLACK), self.bins - 1)
        if self.hedge:
            return self.hedges.mix(self.bin)
        seen = int(self.seen[self.bin])
        frequency = int(self.ones[self.bin]) / seen if seen else (self.bin + 0.5) / self.bins
        return arena.Mix((frequency, frequency), (1.0, 0.0))

    def observe(self, prediction: float, outcome: int) -> None:
        self.forecaster.observe(self.base_prediction, outcome)
        self.seen[self.bin] += 1
        self.ones[self.bin] += outcome
        if self.hedge:
            self.hedges.add(self.bin, prediction, outcome)
