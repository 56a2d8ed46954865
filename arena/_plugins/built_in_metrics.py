"""The metrics that every match gets, registered as any plugin's are. docs/measures.md has them."""

import heapq
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from arena._games.buckets import Buckets, brier, calibration_error
from arena._plugins.hooks import hookimpl
from arena._plugins.metric import metric

# Raise this when a metric's value changes, so that stored values are computed again.
METRICS_REVISION = 1

_COMPILING_PAYS_FROM = 2**20  # buckets

_error = metric(unit="outcomes", scale="total", cost="O(B)", least=0)
_mean_square = metric(unit="squared loss", scale="mean", cost="O(B)", least=0)


@metric(unit="squared loss", scale="total", cost="O(B)", least=0)
def l2_calibration_error(buckets: Buckets) -> float:
    """The sum over predictions of rounds * (prediction - frequency)^2."""
    prediction, rounds, ones, _ = buckets
    return float(((rounds * prediction - ones) ** 2 / rounds).sum())


@_mean_square
def brier_calibration(buckets: Buckets) -> float:
    """The part of the Brier score that recalibrating would remove."""
    return l2_calibration_error(buckets) / float(buckets.rounds.sum())


@_mean_square
def brier_refinement(buckets: Buckets) -> float:
    """The rest of the Brier score: the variance of the outcomes within buckets."""
    _, rounds, ones, _ = buckets
    return float((ones * (1 - ones / rounds)).sum() / rounds.sum())


@metric(unit="outcomes", scale="total", cost="O(B log B)", least=0)
def smooth_calibration_error(buckets: Buckets) -> float:
    """The largest sum of f(p) (outcome - p) over 1-Lipschitz functions f into [-1, 1]."""
    # With S_i the running sum of residuals and d_i the gap after prediction i, the linear
    # program's dual minimises
    #     sum of d_i |S_i - g_i|  +  sum of |g_i - g_(i-1)|,   g_0 = 0, g_n = S_n.
    # The gaps add up to at most 1, so a detour of g costs more than it saves: g is monotone.
    prediction, rounds, ones, _ = buckets
    sums = (ones - rounds * prediction).cumsum()
    if sums[-1] < 0:
        sums *= -1
    total, sums, gaps = float(sums[-1]), sums[:-1], prediction[1:] - prediction[:-1]
    within = np.minimum(np.maximum(sums, 0), total)
    sums -= within
    beyond = float((np.abs(sums, out=sums) * gaps).sum())
    if len(gaps) < _COMPILING_PAYS_FROM:
        return total + beyond + _distance_to_rising(within.data, gaps.data)
    return total + beyond + float(_compiled(_distance_to_rising)(within, gaps))


def _distance_to_rising(values: Any, weights: Any) -> float:
    """The least weighted l1 distance from the values to a rising sequence, none being negative."""
    # The least cost of ending at or below g is convex in g. The heap has its kinks, highest
    # first, as (-place, change of slope). Each value adds one, and flattens the right end.
    kinks, distance = [(0.0, 1.0)], 0.0
    for index in range(len(values)):
        value, excess = values[index], weights[index]
        heapq.heappush(kinks, (-value, 2 * excess))
        while kinks[0][1] < excess:
            negated, change = heapq.heappop(kinks)
            distance += change * (-negated - value)
            excess -= change
        negated, change = kinks[0]
        kinks[0] = (negated, change - excess)
        distance += excess * (-negated - value)
    return distance


@cache
def _compiled(function: Any) -> Any:
    try:
        import numba
    except Exception:  # missing or broken: Python takes longer, and gives the same
        return function
    return numba.njit(function)


@metric(unit="regret", scale="total", cost="O(B)", least=0)
def v_calibration(buckets: Buckets) -> float:
    """The worst regret to the best fixed forecast over the losses (y - v) sign(v - p)."""
    # It is twice what the rounds on one side of v lose by being there: the sum of y - v below v,
    # or of v - y above it. Within a gap either sum is largest right beside its own predictions.
    prediction, rounds, ones, _ = buckets
    below = (ones.cumsum() - rounds.cumsum() * prediction).max()
    above = (rounds[::-1].cumsum() * prediction[::-1] - ones[::-1].cumsum()).max()
    return 2 * float(max(0.0, below, above))


@_error
def bias_term(buckets: Buckets) -> float:
    """The sum over predictions of |sum of (mean - prediction)|."""
    return float(np.abs(buckets.mean_sum - buckets.rounds * buckets.prediction).sum())


@_error
def variance_term(buckets: Buckets) -> float:
    """The sum over predictions of |sum of (mean - outcome)|."""
    return float(np.abs(buckets.mean_sum - buckets.ones).sum())


@hookimpl
def arena_metrics() -> dict[str, Callable[[Buckets], float]]:
    metrics = [
        _error(calibration_error),
        l2_calibration_error,
        smooth_calibration_error,
        v_calibration,
        _mean_square(brier),
        brier_calibration,
        brier_refinement,
        bias_term,
        variance_term,
    ]
    return {function.__name__: function for function in metrics}
