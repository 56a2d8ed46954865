"""Forecasters with little swap regret under the squared loss or the log loss."""

import math
from typing import Annotated, Literal

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena_measures.forecasters.stationary import Chain


@arena.compiled(pays_from=2**17)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class SwapRegret:
    """Blum and Mansour's reduction, with rounding: l2 or KL error of order T^(1/3).

    Each point of a grid keeps an estimate of the frequency of ones when it is played, and would
    hand over to the two points around that estimate. The forecaster plays a stationary
    distribution of these handovers, and each point learns in proportion to its weight. With
    loss=l2 and buckets filled by the weights, the l2 error is at most T / 4K^2 + (K + 1)
    (ln(T + 1) + 1) on every sequence. A round costs one solve on the points in reach.

    Parameters
    ----------
    loss
        l2 has an even grid. kl has the points sin^2(pi i / 2K), with both ends moved inwards.
    grid
        K, the number of divisions; (T / ln T)^(1/3) by default.

    Examples
    --------
    >>> forecaster = SwapRegret(horizon=100, grid=2)
    >>> for outcome in (1, 0):
    ...     forecaster.observe(forecaster.predict().points[0], outcome)
    >>> points, weights = forecaster.predict()
    >>> points[weights > 0].tolist()
    [0.0]

    References
    ----------
    Fishelson, Kleinberg, Okoroafor, Paes Leme, Schneider and Teng, "Full Swap Regret and
    Discretized Calibration" (2025), for l2; Luo, Senapati and Sharan (arXiv 2502.16387), for kl.
    """

    horizon: int
    loss: Literal["l2", "kl"] = "l2"
    grid: Annotated[int | None, arena.Range(2, 256, log=True)] = attrs.field(
        default=None, validator=optional([ge(2), le(4096)])
    )
    logarithmic: bool = attrs.field(init=False)
    points: np.ndarray = attrs.field(init=False)
    estimates: np.ndarray = attrs.field(init=False)
    masses: np.ndarray = attrs.field(init=False)  # the weight that each point has had
    chain: Chain = attrs.field(init=False)
    support: np.ndarray = attrs.field(init=False)  # the points of the chain's states
    heaviest: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        grid = self.grid or max(2, round(math.cbrt(self.horizon / math.log(self.horizon + 1))))
        self.logarithmic = self.loss == "kl"
        self.points = np.arange(grid + 1) / grid
        self.estimates = self.points.copy()
        if self.logarithmic:
            steps = [0.5, *range(1, grid), grid - 0.5]
            self.points = np.array([math.sin(math.pi * i / (2 * grid)) ** 2 for i in steps])
            self.estimates[:] = 0.5
        self.masses, self.support = np.zeros((2, grid + 1))
        self.chain, self.heaviest = Chain(grid + 1), grid // 2
        for point in range(grid + 1):
            self._round(point)

    def predict(self) -> arena.Mix:
        chain = self.chain
        chain.solve(self.heaviest)
        for place in range(chain.size):
            self.support[place] = self.points[chain.states[place]]
        return arena.Mix(self.support[: chain.size], chain.weights[: chain.size])

    def observe(self, prediction: float, outcome: int) -> None:
        most = 0.0
        for place in range(self.chain.size):
            point, weight = int(self.chain.states[place]), float(self.chain.weights[place])
            self.masses[point] += weight
            # Under the log loss this is Laplace's rule, (ones + 1) / (mass + 2).
            evidence = self.masses[point] + 2 if self.logarithmic else max(self.masses[point], 1.0)
            self.estimates[point] += weight * (outcome - self.estimates[point]) / evidence
            self._round(point)
            if weight > most:
                most, self.heaviest = weight, point

    def _round(self, point: int) -> None:
        """Split the point's estimate between its neighbours, so that the loss hardly changes."""
        points, below = self.points, int(self.chain.targets[point])
        estimate = min(max(self.estimates[point], points[0]), points[-1])
        while estimate < points[below]:
            below -= 1
        while estimate > points[below + 1]:
            below += 1
        low, high = points[below], points[below + 1]
        down, up = high - estimate, estimate - low
        if self.logarithmic:
            down, up = down / (high * (1 - high)), up / (low * (1 - low))
        self.chain.targets[point], self.chain.shares[point] = below, up / (down + up)
