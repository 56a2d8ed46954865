"""Defensive forecasting."""

import math
from typing import Annotated

import attrs
from attrs.validators import ge, le

import arena
from arena_measures.forecasters.kernel_sums import LEFT, NONE, RIGHT, KernelSums

_STEPS = 2**38  # roots are rounded to multiples of 1 / _STEPS, so that none differ by mere noise
_LONGEST_HORIZON = 2**26  # a round takes 52 bytes


@arena.compiled(pays_from=2**17)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class K29:
    """Defensive forecasting, K29* or plain K29: smooth error O(sqrt T), with no randomness.

    A sceptic would bet S(p) on the outcome 1, where S(p) is the sum of past residuals, weighted by
    the kernel exp(-|p - past prediction| / width). Predicting a root of S leaves the sceptic
    nothing to win. With width 1 the smooth calibration error is at most sqrt(T / 2) for K29*, and
    sqrt(2 T) for K29, on every sequence. A round costs O(log t).

    Parameters
    ----------
    star
        Play K29*, which adds 1/2 - p to S(p).
    width
        How far the kernel reaches.

    Examples
    --------
    >>> forecaster = K29(horizon=3)
    >>> for outcome in (1, 0, 0):
    ...     print(round(prediction := forecaster.predict(), 8))
    ...     forecaster.observe(prediction, outcome)
    0.5
    0.85173371
    0.40942074

    References
    ----------
    Vovk, Takemura and Shafer, "Defensive Forecasting" (2005), whose kernel is Gaussian.
    """

    horizon: int
    star: bool = True
    width: Annotated[float, arena.Range(0.01, 10, log=True)] = attrs.field(
        default=1.0, validator=[ge(0.002), le(1e6)]
    )
    sums: KernelSums = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        if self.horizon > _LONGEST_HORIZON:
            raise arena.exceptions.ParameterError(
                "k29 keeps every round in memory, and so plays at most 2^26 of them"
            )
        self.sums = KernelSums(self.horizon, self.width)

    def predict(self) -> float:
        sums = self.sums
        if self._bet(0.0, 0.0, sums.downward[sums.root]) <= 0:
            return 0.0
        if self._bet(1.0, sums.upward[sums.root], 0.0) >= 0:
            return 1.0
        # Bisect over the past predictions, and then between the two that hold a root.
        low, high, below, above, node = 0.0, 1.0, 0.0, 0.0, sums.root
        while node != NONE:
            point = float(sums.points[node])
            up_to = below + sums.upward[sums.children[node, LEFT]] + sums.own_upward[node]
            beyond = above + sums.downward[sums.children[node, RIGHT]]
            if self._bet(point, up_to, beyond) > 0:
                low, below, side = point, float(up_to), RIGHT
            else:
                high, above, side = point, float(beyond + sums.own_downward[node]), LEFT
            node = int(sums.children[node, side])
        while high - low > 1 / _STEPS:
            middle = math.floor((low + high) / 2 * _STEPS) / _STEPS
            if self._bet(middle, below, above) > 0:
                low = middle
            else:
                high = middle
        return high

    def observe(self, prediction: float, outcome: int) -> None:
        self.sums.add(prediction, outcome - prediction)

    def _bet(self, point: float, below: float, above: float) -> float:
        """S(point), given the scaled sums of the rounds on either side of it."""
        scale = math.exp(point / self.width)
        return below / scale + above * scale + self.star * (0.5 - point)
