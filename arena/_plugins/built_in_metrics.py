"""The built-in metrics, registered as any plugin's are. docs/metrics.md defines them."""

import heapq
from collections.abc import Callable

import numpy as np

from arena._games.buckets import Buckets, brier, calibration_error
from arena._plugins.hooks import hookimpl

# Raise this when a metric's value changes, so that stored values are computed again.
METRICS_REVISION = 1


def l2_calibration_error(buckets: Buckets) -> float:
    """The sum over predictions of rounds * (prediction - frequency)^2."""
    prediction, rounds, ones, _ = buckets
    return float(((rounds * prediction - ones) ** 2 / rounds).sum())


def brier_calibration(buckets: Buckets) -> float:
    """The part of the Brier score that recalibrating would remove."""
    return l2_calibration_error(buckets) / float(buckets.rounds.sum())


def brier_refinement(buckets: Buckets) -> float:
    """The rest of the Brier score: the variance of the outcomes within buckets."""
    _, rounds, ones, _ = buckets
    return float((ones * (1 - ones / rounds)).sum() / rounds.sum())


def smooth_calibration_error(buckets: Buckets) -> float:
    """The largest sum of f(p) (outcome - p) over 1-Lipschitz functions f into [-1, 1]."""
    # Solved through the linear program's dual, which takes n log n steps. With S_i the running sum
    # of residuals and d_i the gap after prediction i, it minimises
    #     sum of d_i |S_i - g_i|  +  sum of |g_i - g_(i-1)|,   g_0 = 0, g_n = S_n.
    # The least cost of reaching g is convex with slopes in [-1, 1]. It is kept as
    #     intercept - g + sum of weight * max(g - kink, 0).
    # Step i adds a kink of weight 2 d_i at S_i, then trims weight d_i from each end.
    prediction, rounds, ones, _ = buckets
    *sums, total = (ones - rounds * prediction).cumsum().tolist()
    kinks, weights = [0.0, *sums], [2.0]
    lowest, highest = [(0.0, 0)], [(0.0, 0)]
    intercept = 0.0
    for index, gap in enumerate((prediction[1:] - prediction[:-1]).tolist(), start=1):
        weights.append(2 * gap)
        heapq.heappush(lowest, (kinks[index], index))
        heapq.heappush(highest, (-kinks[index], index))
        intercept += gap * kinks[index] - _trim(lowest, weights, gap)
        _trim(highest, weights, gap)
    above = sum(w * (total - kink) for kink, w in zip(kinks, weights, strict=True) if kink < total)
    return max(0.0, float(intercept - total + above))


def _trim(heap: list[tuple[float, int]], weights: list[float], amount: float) -> float:
    """Take this much weight from the heap's first kinks; return the sum of weight * place."""
    moment = 0.0
    while True:
        place, index = heap[0]
        if weights[index] >= amount:
            weights[index] -= amount
            return moment + amount * place
        amount -= weights[index]
        moment += weights[index] * place
        weights[index] = 0.0
        heapq.heappop(heap)


def v_calibration(buckets: Buckets) -> float:
    """The worst regret to the best fixed forecast over the losses (y - v) sign(v - p)."""
    # Between two predictions the regret is convex in v, so only the ends of each gap count.
    prediction, rounds, ones, _ = buckets
    rounds_below = np.concatenate(([0], rounds.cumsum()))
    ones_below = np.concatenate(([0], ones.cumsum()))
    edges = np.concatenate(([0.0], prediction, [1.0]))
    thresholds = np.array([edges[:-1], edges[1:]])
    everything = ones_below[-1] - rounds_below[-1] * thresholds
    below = ones_below - rounds_below * thresholds
    return float((2 * below - everything + np.abs(everything)).max())


def bias_term(buckets: Buckets) -> float:
    """The sum over predictions of |sum of (mean - prediction)|."""
    return float(np.abs(buckets.mean_sum - buckets.rounds * buckets.prediction).sum())


def variance_term(buckets: Buckets) -> float:
    """The sum over predictions of |sum of (mean - outcome)|."""
    return float(np.abs(buckets.mean_sum - buckets.ones).sum())


@hookimpl
def arena_metrics() -> dict[str, Callable[[Buckets], float]]:
    metrics = [
        calibration_error,
        l2_calibration_error,
        smooth_calibration_error,
        v_calibration,
        brier,
        brier_calibration,
        brier_refinement,
        bias_term,
        variance_term,
    ]
    return {metric.__name__: metric for metric in metrics}
