"""Measures of what a decision maker loses by trusting the predictions.

Every bounded proper loss is a sum of *threshold losses*: acting on a prediction above v costs v
when the outcome is 0, and not acting costs 1 - v when it is 1. A sum with weights w has values in
a range of R if the sums of w v and of w (1 - v) are both at most R. So the worst loss solves a
linear program with two constraints. Its value is 2 R times the height, at v = 1/2, of the concave
envelope of the regret as a function of the threshold.
"""

import numpy as np

import arena
from arena_measures.measures.common import Floats, total


@total(unit="regret", cost="O(B log B)")
def u_calibration(buckets: arena.Buckets) -> float:
    """The worst regret to the base rate over all proper losses with values in [-1, 1]."""
    base_rate = np.full(len(buckets.prediction), buckets.ones.sum() / buckets.rounds.sum())
    return 4 * _envelope_at_half(*_regrets(buckets, base_rate))


@total(unit="regret", cost="O(B log B)")
def decision_loss(buckets: arena.Buckets) -> float:
    """The worst swap regret over all proper losses with values in [0, 1]."""
    return 2 * _envelope_at_half(*_regrets(buckets, buckets.ones / buckets.rounds))


@total(unit="regret", cost="O(B log B)")
def v_decision_loss(buckets: arena.Buckets) -> float:
    """The worst swap regret over the threshold losses alone, each scaled to [0, 1]."""
    thresholds, regrets = _regrets(buckets, buckets.ones / buckets.rounds)
    return float((regrets / np.maximum(thresholds, 1 - thresholds)).max())


def _regrets(buckets: arena.Buckets, instead: Floats) -> tuple[Floats, Floats]:
    """Thresholds, and at each the regret of not having predicted `instead`.

    The regret is linear between the values that occur, so both ends of each gap are given.
    """
    prediction, rounds, ones, _ = buckets
    edges = np.unique(np.concatenate(([0.0, 0.5, 1.0], prediction, instead)))
    starts, ends = edges.searchsorted(prediction), edges.searchsorted(instead)
    # Buckets that a gap parts from their better value count, with a minus if they lie above it.
    rounds_across, ones_across = (
        (np.bincount(starts, n, len(edges)) - np.bincount(ends, n, len(edges))).cumsum()[:-1]
        for n in (rounds, ones)
    )
    thresholds = np.array([edges[:-1], edges[1:]])
    return thresholds.ravel(), np.maximum(ones_across - rounds_across * thresholds, 0).ravel()


def _envelope_at_half(places: Floats, heights: Floats) -> float:
    """The highest chord over 1/2, found by moving each of its ends in turn to the best point."""
    sides = [(np.abs(places[own] - 0.5), heights[own]) for own in (places < 0.5, places > 0.5)]
    highest, reach, height = -1.0, 0.5, 0.0
    while True:
        before = highest
        for reaches, own_heights in sides:
            chords = (own_heights * reach + height * reaches) / (reach + reaches)
            best = chords.argmax()
            highest, reach, height = max(highest, chords[best]), reaches[best], own_heights[best]
        if highest <= before:
            return float(max(highest, heights[places == 0.5].max()))
