"""A forecaster whose every bucket has a bias of the order of the root of its own size."""

import math
from typing import Annotated

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena_measures.forecasters.hedging import hedge, on_grid

_FASTEST_RATE, _CORRECTION = 1 / 64, 32
_TOLERANCE = 1e-12  # of the sum of the weights


@arena.compiled
class Experts:
    """Multiplicative weights with a rate for each expert, and a correction (MsMwC).

    The regret to an expert grows with the root of that expert's own squared losses. The source is
    Chen, Luo and Wei, "Impossible Tuning Made Possible" (2021), Algorithm 1.
    """

    def __init__(self, count: int, horizon: int) -> None:
        self.floor = 1 / (count * horizon)
        self.weights = np.full(count, 1 / count)
        self.rates = np.full(count, _FASTEST_RATE)
        self.losses, self.squares = np.zeros((2, count))
        self.raw = np.zeros(count)  # the weights before they are made to sum to 1

    def learn(self) -> None:
        """Take in `losses`, and clear them."""
        for expert in range(len(self.weights)):
            loss, rate = float(self.losses[expert]), float(self.rates[expert])
            self.raw[expert] = self.weights[expert]
            if loss != 0:
                self.raw[expert] *= math.exp(-rate * (loss + _CORRECTION * rate * loss * loss))
        self._normalise()
        for expert in range(len(self.weights)):
            if self.losses[expert] != 0:
                self.squares[expert] += self.losses[expert] * self.losses[expert]
                self.losses[expert] = 0.0
                evidence = max(float(self.squares[expert]), 1.0)
                self.rates[expert] = min(_FASTEST_RATE, math.sqrt(-math.log(self.floor) / evidence))

    def _normalise(self) -> None:
        """Newton's method finds the loss that, charged to all alike, brings the sum to 1."""
        charge = 0.0
        while True:
            total = slope = 0.0
            rate, factor = 0.0, 1.0
            for expert in range(len(self.weights)):
                if self.rates[expert] != rate:
                    rate = float(self.rates[expert])
                    factor = math.exp(-rate * charge)
                weight = float(self.raw[expert]) * factor
                slope += rate * weight if weight > self.floor else 0.0
                self.weights[expert] = weight = max(weight, self.floor)
                total += weight
            if abs(total - 1) <= _TOLERANCE or slope == 0:
                return
            charge += (total - 1) / slope


@arena.compiled(pays_from=2**15)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class HuWu:
    """Keeps each bin's bias near the root of its count: decision loss O(sqrt T log T).

    Each of N bins has two experts, which bet that a virtual forecast in it is too low and too
    high. The virtual forecast is 0, 1, or a mix of two points just astride an edge that cancels
    their bets; the prediction is the right edge of its bin. A bucket of n rounds then has a bias
    of at most sqrt n + n / N, up to logarithms. A round costs O(N).

    Parameters
    ----------
    bins
        N; sqrt T / ln T by default. T^(1/3) suits the l2 error instead.

    Examples
    --------
    >>> forecaster = HuWu(horizon=100, bins=4)
    >>> forecaster.observe(forecaster.predict().points[0], 1)
    >>> forecaster.predict().points
    (1.0, 1.0)

    References
    ----------
    Hu and Wu (arXiv 2404.13503), in the account of Hu, Luo, Senapati and Sharan (2026).
    """

    horizon: int
    bins: Annotated[int | None, arena.Range(2, 512, log=True)] = attrs.field(
        default=None, validator=optional([ge(2), le(4096)])
    )
    experts: Experts = attrs.field(init=False)  # for bin i, 2i says too low and 2i + 1 too high
    pulls: np.ndarray = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        count = self.bins or max(2, round(math.sqrt(self.horizon) / math.log(self.horizon + 1)))
        self.experts, self.pulls = Experts(2 * count, self.horizon), np.zeros(count)

    def predict(self) -> arena.Mix:
        return on_grid(hedge(self.pulls), len(self.pulls), 1.0)

    def observe(self, prediction: float, outcome: int) -> None:
        experts, count = self.experts, len(self.pulls)
        low, high, weight = hedge(self.pulls)
        if low == high:
            self._charge(low, min(low, 1) - outcome + 0.0)
        else:
            steps = max(self.horizon, count)
            edge = steps * high // count
            self._charge(low, weight * (edge / steps - outcome))
            self._charge(high, (1 - weight) * ((edge + 1) / steps - outcome))
        experts.learn()
        for place in range(count):
            self.pulls[place] = experts.weights[2 * place] - experts.weights[2 * place + 1]

    def _charge(self, place: int, excess: float) -> None:
        """`excess` is the expected virtual forecast less the outcome, within that bin."""
        self.experts.losses[2 * place], self.experts.losses[2 * place + 1] = excess, -excess
