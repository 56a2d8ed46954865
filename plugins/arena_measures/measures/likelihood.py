"""Measures built on the log loss. Each is infinite once a prediction of 0 or 1 has been wrong."""

import math

import arena
from arena_measures.measures.common import Floats, mean, total


@mean(unit="nats", cost="O(B)")
def log_loss(buckets: arena.Buckets) -> float:
    """The mean of -ln(the probability given to the outcome)."""
    return _surprise(buckets, buckets.prediction) / float(buckets.rounds.sum())


@total(unit="nats", cost="O(B)")
def kl_calibration_error(buckets: arena.Buckets) -> float:
    """The log loss that predicting each bucket's own frequency would have saved."""
    best = _surprise(buckets, buckets.ones / buckets.rounds)
    return max(0.0, _surprise(buckets, buckets.prediction) - best)


@total(unit="nats", cost="O(B)", least=-math.inf)
def log_e_value(buckets: arena.Buckets) -> float:
    """The log of the wealth won by betting on each bucket's past frequency; 3 refutes at 5%."""
    from scipy.special import betaln

    _, rounds, ones, _ = buckets
    log_chances = betaln(ones + 0.5, rounds - ones + 0.5) - math.log(math.pi)
    return float(log_chances.sum()) + _surprise(buckets, buckets.prediction)


def _surprise(buckets: arena.Buckets, chances: Floats) -> float:
    """The total log loss of giving each bucket this chance, with 0 ln 0 = 0."""
    from scipy.special import xlog1py, xlogy

    _, rounds, ones, _ = buckets
    return abs(float(xlogy(ones, chances).sum() + xlog1py(rounds - ones, -chances).sum()))
