"""Two classic forecasters for the l1 error, both from Blackwell's approachability theorem."""

import math
from typing import Annotated

import attrs
import numpy as np
from attrs.validators import gt, le

import arena
from arena_baselines.grids import DIVISIONS, cube_root
from arena_measures.forecasters.hedging import Hedge, hedge, on_grid


@arena.compiled(pays_from=2**19)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Blackwell:
    """Approachability through gradient descent: l1 error O(T^(2/3)).

    The l1 error is the most that a bet of up to 1 on each grid point could have won. Online
    gradient ascent learns such bets, and the forecaster hedges so that they win next to nothing.
    With buckets filled by the weights, the error is at most T / 2k + sqrt((k + 1) T) on every
    sequence. A round costs O(log k).

    Parameters
    ----------
    grid
        k, the number of divisions; round(T^(1/3)) by default.
    rate
        The step, as a multiple of sqrt((k + 1) / T), for which the bound is stated.

    Examples
    --------
    >>> forecaster = Blackwell(horizon=8)
    >>> for outcome in (1, 1):
    ...     forecaster.observe(forecaster.predict().points[0], outcome)
    >>> forecaster.predict()
    Mix(points=(1.0, 1.0), weights=(1.0, 0.0))

    References
    ----------
    Abernethy, Bartlett and Hazan, "Blackwell Approachability and No-Regret Learning are Equivalent"
    (2011), Algorithms 3 to 5.
    """

    horizon: int
    grid: Annotated[int | None, arena.Range(2, 4096, log=True)] = attrs.field(
        default=None, validator=DIVISIONS
    )
    rate: Annotated[float, arena.Range(0.01, 10, log=True)] = attrs.field(
        default=1.0, validator=[gt(0), le(1e6)]
    )
    divisions: int = attrs.field(init=False)
    eta: float = attrs.field(init=False)
    bets: np.ndarray = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.divisions = self.grid or cube_root(self.horizon)
        self.eta = self.rate * math.sqrt((self.divisions + 1) / self.horizon)
        self.bets = np.zeros(self.divisions + 1)

    def predict(self) -> arena.Mix:
        return on_grid(hedge(self.bets), self.divisions, 0.0)

    def observe(self, prediction: float, outcome: int) -> None:
        low, high, weight = hedge(self.bets)
        for point, share in ((low, weight), (high, 1 - weight)):
            raised = self.bets[point] + self.eta * share * (outcome - point / self.divisions)
            self.bets[point] = min(max(raised, -1.0), 1.0)


@arena.compiled(pays_from=2**19)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Foster1999:
    """Foster's bins: stay in one that holds its own frequency, or else mix two neighbours.

    An unused bin counts as holding its frequency. When none does, some bin's frequency exceeds its
    right edge by e while the next falls short of its left edge by d, and the lower is played with
    chance d / (d + e). It predicts midpoints. For fixed k the l1 error is T / 2k + O(sqrt T), up
    to a logarithm unless weighted. A round costs O(log k).

    Parameters
    ----------
    bins
        k; round(T^(1/3)) by default.
    weighted
        Multiply d and e by their bins' numbers of rounds.

    Examples
    --------
    >>> forecaster = Foster1999(horizon=8)
    >>> for outcome in (1, 0):
    ...     forecaster.observe(forecaster.predict().points[0], outcome)
    >>> forecaster.predict()
    Mix(points=(0.25, 0.75), weights=(0.5, 0.5))

    References
    ----------
    Foster (1999), in the account of Gupta and Ramdas (2022).
    """

    horizon: int
    bins: Annotated[int | None, arena.Range(2, 4096, log=True)] = attrs.field(
        default=None, validator=DIVISIONS
    )
    weighted: bool = False
    rounds: np.ndarray = attrs.field(init=False)
    ones: np.ndarray = attrs.field(init=False)
    pulls: np.ndarray = attrs.field(init=False)  # e, or -d, or 0 where the frequency is inside
    candidate: int = attrs.field(init=False, default=0)  # the lowest bin that may have no pull

    def __attrs_post_init__(self) -> None:
        count = self.bins or cube_root(self.horizon)
        self.rounds, self.ones = np.zeros((2, count), np.int64)
        self.pulls = np.zeros(count)

    def predict(self) -> arena.Mix:
        settled = self.pulls[self.candidate] == 0
        mix = Hedge(self.candidate, self.candidate, 1.0) if settled else hedge(self.pulls)
        return on_grid(mix, len(self.pulls), 0.5)

    def observe(self, prediction: float, outcome: int) -> None:
        count = len(self.pulls)
        drawn = int(prediction * count)
        self.rounds[drawn] += 1
        self.ones[drawn] += outcome
        rounds = int(self.rounds[drawn])
        past_left_edge = int(self.ones[drawn]) * count - rounds * drawn
        outside = past_left_edge - min(max(past_left_edge, 0), rounds)
        self.pulls[drawn] = outside / (1 if self.weighted else rounds)
        # Only the bin just played can gain or lose its pull; unused ones are taken in order.
        moves_on = outside != 0 and drawn + 1 < count and self.rounds[drawn + 1] == 0
        self.candidate = drawn + moves_on
