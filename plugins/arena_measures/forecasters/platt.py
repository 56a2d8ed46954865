"""Online Platt scaling."""

import math
from typing import Annotated

import attrs
import numpy as np
from attrs.validators import ge, le

import arena
from arena_baselines.forecasters import Frequency

_FREQUENCY = arena.Factory(Frequency)
_CLIP = 1e-5  # of the base forecast, away from 0 and 1
_RADIUS = 100.0  # of the disc in which (slope, intercept) stays
_MOST_LOG_ODDS = 36.0  # any more would round to certainty


@arena.compiled(pays_from=2**19)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Platt:
    """Recalibrates a blind forecaster online, by a logistic regression on its log odds.

    It predicts sigmoid(slope * logit(base) + intercept). Both numbers start at 0 and take an
    online Newton step after each outcome, so the log loss stays near that of the best fixed pair.
    It promises no calibration against an adversary. A round costs O(1).

    Parameters
    ----------
    base
        The forecaster to improve. If it gives a mix, one point is drawn from it.
    step
        The length of the Newton step.
    prior
        The curvature assumed at the start; more makes the first steps shorter.

    Examples
    --------
    >>> from arena_baselines.forecasters import Constant
    >>> forecaster = Platt(np.random.default_rng(0), arena.Factory(Constant, value=0.8))
    >>> forecaster.observe(forecaster.predict(), 1)
    >>> round(forecaster.predict(), 10)
    0.5361943838

    References
    ----------
    Gupta and Ramdas, "Online Platt Scaling with Calibeating" (2023), as their published code has
    it.
    """

    rng: np.random.Generator
    base: arena.Factory[arena.Forecaster] = _FREQUENCY
    step: Annotated[float, arena.Range(0.1, 100, log=True)] = attrs.field(
        default=10.0, validator=[ge(1e-6), le(1e6)]
    )
    prior: Annotated[float, arena.Range(1, 10_000, log=True)] = attrs.field(
        default=100.0, validator=[ge(1e-3), le(1e12)]
    )
    forecaster: arena.Forecaster = attrs.field(init=False)
    base_prediction: float = attrs.field(init=False, default=0.0)
    log_odds: float = attrs.field(init=False, default=0.0)  # of the base prediction
    slope: float = attrs.field(init=False, default=0.0)
    intercept: float = attrs.field(init=False, default=0.0)
    # The sums of r^2 x^2, r^2 x and r^2, for residuals r and log odds x: the curvature A.
    curvature: tuple[float, float, float] = attrs.field(init=False, default=(0.0, 0.0, 0.0))

    def __attrs_post_init__(self) -> None:
        self.forecaster = self.base()

    def predict(self) -> float:
        self.base_prediction = arena.draw(self.forecaster.predict(), self.rng.random())
        clipped = min(max(self.base_prediction, _CLIP), 1 - _CLIP)
        self.log_odds = math.log(clipped / (1 - clipped))
        scaled = self.slope * self.log_odds + self.intercept
        return 1 / (1 + math.exp(-min(max(scaled, -_MOST_LOG_ODDS), _MOST_LOG_ODDS)))

    def observe(self, prediction: float, outcome: int) -> None:
        self.forecaster.observe(self.base_prediction, outcome)
        by_intercept = prediction - outcome
        by_slope = by_intercept * self.log_odds
        first, cross, second = self.curvature
        self.curvature = (
            first + by_slope * by_slope,
            cross + by_slope * by_intercept,
            second + by_intercept * by_intercept,
        )
        slope_change, intercept_change = self._solve(by_slope, by_intercept, 0.0)
        self.slope -= self.step * slope_change
        self.intercept -= self.step * intercept_change
        if _outside(self.slope, self.intercept):
            self._project()

    def _solve(self, one: float, other: float, damping: float) -> tuple[float, float]:
        """The inverse of A + (prior + damping) I, applied to the vector (one, other)."""
        first, cross, second = self.curvature
        extra = self.prior + damping
        determinant = max(first * second - cross * cross, 0.0) + extra * (first + second + extra)
        return (
            ((second + extra) * one - cross * other) / determinant,
            ((first + extra) * other - cross * one) / determinant,
        )

    def _project(self) -> None:
        """To the disc's nearest point in the curvature's norm, by bisecting on its multiplier."""
        trace = self.curvature[0] + self.curvature[2]
        low, slope, intercept = 0.0, self.slope, self.intercept
        high = (trace + self.prior) * (abs(slope) + abs(intercept)) / _RADIUS
        for _ in range(64):
            damping = (low + high) / 2
            one, other = self._solve(slope, intercept, damping)
            self.slope, self.intercept = slope - damping * one, intercept - damping * other
            if _outside(self.slope, self.intercept):
                low = damping
            else:
                high = damping


def _outside(slope: float, intercept: float) -> bool:
    return slope * slope + intercept * intercept > _RADIUS * _RADIUS
