"""Measures of the bias over a stretch of predictions. They need no bins, and take one pass.

Summing the biases from the lowest prediction upwards draws a path. For a calibrated forecaster it
is a random walk; these measures say in different ways how far it strays.
"""

import math

import numpy as np

import arena
from arena_measures.measures.common import mean, running_biases, total

_p_value = arena.metric(unit="probability", cost="O(B)", least=0, on_demand=True, ranks=False)
# Below this many deviations both p-values are 1 to sixteen digits; above it 200 terms suffice.
_SURELY_EXCEEDED, _TERMS = 0.15, 200


@total(unit="outcomes", cost="O(B)")
def step_calibration_error(buckets: arena.Buckets) -> float:
    """The largest bias of the predictions up to a threshold: unscaled Kolmogorov-Smirnov."""
    return float(np.abs(running_biases(buckets)).max())


@total(unit="outcomes", cost="O(B)")
def kuiper(buckets: arena.Buckets) -> float:
    """The largest bias of the predictions within an interval."""
    return float(np.ptp(running_biases(buckets)))


@mean(unit="squared bias", cost="O(B)")
def two_bin_error(buckets: arena.Buckets) -> float:
    """The squared mean biases on either side of a uniform threshold, added and averaged."""
    below = running_biases(buckets) / buckets.rounds.sum()
    widths = np.diff(buckets.prediction, prepend=0.0, append=1.0)
    return float((widths * (below**2 + (below[-1] - below) ** 2)).sum())


@_p_value
def step_p_value(buckets: arena.Buckets) -> float:
    """The asymptotic chance of so large a step error, if outcomes were drawn as predicted."""
    x = _in_deviations(step_calibration_error(buckets), buckets)
    return _alternating_tails([(2, (2 * k + 1) * x) for k in range(_TERMS)], x)


@_p_value
def kuiper_p_value(buckets: arena.Buckets) -> float:
    """The asymptotic chance of so large a Kuiper error, if outcomes were drawn as predicted."""
    x = _in_deviations(kuiper(buckets), buckets)
    return _alternating_tails([(4 * k, k * x) for k in range(1, _TERMS)], x)


def _in_deviations(error: float, buckets: arena.Buckets) -> float:
    deviation = math.sqrt((buckets.rounds * buckets.prediction * (1 - buckets.prediction)).sum())
    if deviation == 0:  # every prediction was certain
        return math.inf if error else 0.0
    return error / deviation


def _alternating_tails(terms: list[tuple[int, float]], x: float) -> float:
    """The reflection principle's series of normal tails, which keeps small p-values accurate."""
    if x < _SURELY_EXCEEDED:
        return 1.0
    tails = [factor * math.erfc(level / math.sqrt(2)) for factor, level in terms]
    return min(1.0, math.fsum(tails[::2]) - math.fsum(tails[1::2]))
