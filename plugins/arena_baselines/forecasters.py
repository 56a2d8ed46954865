"""Forecasters that fit in a few lines."""

from typing import Annotated

import attrs

import arena
from arena_baselines.grids import DIVISIONS, PROBABILITY, Grid, cube_root, nearest_on_grid


@arena.compiled
@attrs.define
class Hart:
    """Hart's rounding: the grid point nearest to the announced mean.

    Rounding costs at most T / (2k), and the coins' noise at k + 1 points about sqrt(k T). The
    default grid balances the two at T^(2/3), the barrier that `spr` breaks.

    Parameters
    ----------
    grid
        The number k of divisions in the grid {0, 1/k, ..., 1}. By default round(T^(1/3)).

    Examples
    --------
    >>> Hart(horizon=1000).predict(0.371)
    0.4

    References
    ----------
    Hart, arXiv 2209.05863, by the account of Dagan et al., arXiv 2406.13668.
    """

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
    """The announced mean itself.

    It has no bias. But noise cancels only among rounds with the same prediction, so means that
    never repeat cost it an error in proportion to T.

    Examples
    --------
    >>> match = arena.play("truthful", "uniform", horizon=3000)
    >>> round(match.calibration_error / 3000, 1)
    0.3
    """

    def predict(self, mean: float) -> float:
        return mean

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define
class Constant:
    """The same prediction every round.

    Its error is the distance of the number of ones from T times its value.

    Parameters
    ----------
    value
        The prediction, from 0 to 1.

    Examples
    --------
    >>> arena.play("constant(value=0.25)", "bernoulli(mean=1)", horizon=100).calibration_error
    75.0
    """

    value: Annotated[float, arena.Range(0, 1)] = attrs.field(default=0.5, validator=PROBABILITY)

    def predict(self) -> float:
        return self.value

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Frequency:
    """The running mean of the outcomes, on the grid; 1/2 stands in before the first.

    It does well against one fixed mean. Being deterministic, it loses T / 2 to `contrarian`.

    Parameters
    ----------
    grid
        The number k of divisions in the grid {0, 1/k, ..., 1}. By default round(T^(1/3)).

    Examples
    --------
    >>> forecaster = Frequency(horizon=1000)
    >>> for outcome in [1, 0, 0]:
    ...     forecaster.observe(forecaster.predict(), outcome)
    >>> forecaster.predict()
    0.3
    """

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
