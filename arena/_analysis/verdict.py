"""Testing whether outcomes could have been drawn as they were forecast. No bins are chosen.

Kuiper's statistic is the largest surplus or shortfall of events over any interval of forecasts.
It is held against outcomes drawn from the forecasts themselves, so that the test is valid for few
rows and for rare events. It counts events, and so overlooks a few that were called all but
impossible. A second test looks for those, and the two share the level by Bonferroni's inequality.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from arena._analysis.chance import Pools, drawn_ones, pooled
from arena._games.buckets import Buckets
from arena._games.protocols import Floats, Ints

SIGNIFICANCE = 0.05
_KUIPER_SHARE = 0.9  # of the level; the rest goes to upsets
_DRAWS, _POOLS = 1999, 512
_NEAR_CERTAIN = 0.1  # an upset is a wrong forecast at most this far from 0 or 1
# Short of any of these, passing the test says too little.
_FEWEST_ROWS, _FEWEST_EXPECTED, _WIDEST_MARGIN = 30, 3, 0.15
_DEVIATIONS_FOR_POWER = 0.84  # the normal quantile of 80%

Finding = Literal["consistent", "miscalibrated", "too_few_rows"]


class Stretch(NamedTuple):
    """The rows whose forecasts lie in an interval."""

    lowest: float
    highest: float
    rows: int
    mean_forecast: float
    frequency: float

    @property
    def too_high(self) -> bool:
        return self.mean_forecast > self.frequency


class Upsets(NamedTuple):
    """Of the `rows` forecasts `within` this distance of 0 or 1, `wrong` were wrong."""

    within: float
    rows: int
    wrong: int
    expected: float


class Verdict(NamedTuple):
    """`margin` is a shift of all forecasts that the test would catch about four times in five."""

    finding: Finding
    p_value: float
    whole: Stretch
    stretches: list[Stretch]  # those that are off by more than chance explains, the worst first
    upsets: Upsets | None
    margin: float


def verdict_on(buckets: Buckets) -> Verdict:
    pools = pooled(buckets, _POOLS)
    prediction, rounds, ones, _ = pools.buckets
    expected, rows = rounds * prediction, int(rounds.sum())
    variance = float((expected * (1 - prediction)).sum())
    slack = 1e-9 * (1 + math.sqrt(variance))  # so that rounding breaks no tie

    path = _path(ones, expected)
    by_chance = np.ptp(_path(drawn_ones(pools.buckets, _DRAWS), expected), axis=-1) + slack

    def p_value_of(surplus: float) -> float:
        chance = (1 + int((by_chance >= surplus).sum())) / (1 + _DRAWS)
        if surplus > by_chance.max():
            chance = min(chance, 2 * len(rounds) * _bennett_bound(surplus, variance))
        return chance / _KUIPER_SHARE

    rises = sorted((_largest_rise(path), _largest_rise(-path)), reverse=True)
    stretches = [
        _stretch(pools, start, stop)
        for rise, start, stop in rises
        if p_value_of(rise) <= SIGNIFICANCE
    ]
    upset_chance, upsets = _worst_upsets(buckets)
    upset_chance /= 1 - _KUIPER_SHARE
    p_value = min(1.0, p_value_of(rises[0][0]), upset_chance)

    critical = float(np.quantile(by_chance, 1 - _KUIPER_SHARE * SIGNIFICANCE)) - slack
    margin = (critical + _DEVIATIONS_FOR_POWER * math.sqrt(variance)) / rows
    rarer = min(expected.sum(), rows - expected.sum())
    finding: Finding = "consistent"
    if p_value <= SIGNIFICANCE:
        finding = "miscalibrated"
    elif rows < _FEWEST_ROWS or rarer < _FEWEST_EXPECTED or margin > _WIDEST_MARGIN:
        finding = "too_few_rows"
    upsets = upsets if upset_chance <= SIGNIFICANCE else None
    return Verdict(finding, p_value, _stretch(pools, 0, len(rounds)), stretches, upsets, margin)


def _path(ones: Ints, expected: Floats) -> Floats:
    """The running surplus of events from the lowest forecast up, starting at 0."""
    path = np.zeros((*ones.shape[:-1], len(expected) + 1))
    np.cumsum(ones - expected, axis=-1, out=path[..., 1:])
    return path


def _largest_rise(path: Floats) -> tuple[float, int, int]:
    rises = path - np.minimum.accumulate(path)
    stop = int(rises.argmax())
    return float(rises[stop]), stop - int(path[stop::-1].argmin()), stop


def _stretch(pools: Pools, start: int, stop: int) -> Stretch:
    prediction, rounds, ones, _ = (column[start:stop] for column in pools.buckets)
    rows = int(rounds.sum())
    ends = float(pools.lowest[start]), float(pools.highest[stop - 1])
    return Stretch(*ends, rows, float((prediction * rounds).sum()) / rows, int(ones.sum()) / rows)


def _bennett_bound(surplus: float, variance: float) -> float:
    """On the chance that the path ever gains so much from a given start."""
    if variance == 0:
        return 0.0
    log_ratio = math.log(variance + surplus) - math.log(variance)
    return math.exp(surplus - (variance + surplus) * log_ratio)


def _worst_upsets(buckets: Buckets) -> tuple[float, Upsets | None]:
    """From the most certain forecast on, does the k-th upset come too soon, for any k?

    Upsets are no more frequent than the points of a Poisson process, and the k-th look at them
    gets the share 1 / (k (k + 1)) of the level.
    """
    from scipy.special import gammainc

    prediction, rounds, ones, _ = buckets
    low = slice(prediction.searchsorted(_NEAR_CERTAIN, "right"))
    high = slice(prediction.searchsorted(1 - _NEAR_CERTAIN), None)
    doubts = np.concatenate((prediction[low], 1 - prediction[high]))
    wrong = np.concatenate((ones[low], rounds[high] - ones[high]))
    if not wrong.any():
        return 1.0, None
    order = doubts.argsort(kind="stable")
    doubts, wrong = doubts[order], wrong[order]
    rounds = np.concatenate((rounds[low], rounds[high]))[order]
    # Each look takes in all forecasts that are as certain: 0.1 goes with 0.9, whatever the bits.
    looks = np.unique(doubts.searchsorted(doubts[wrong > 0] * (1 + 1e-9), "right")) - 1
    counts = wrong.cumsum()[looks]
    chances = gammainc(counts, (-np.log1p(-doubts) * rounds).cumsum()[looks])
    chances *= counts * (counts + 1.0)
    worst = int(chances.argmin())
    seen = slice(looks[worst] + 1)
    expected = float((doubts[seen] * rounds[seen]).sum())
    upsets = Upsets(float(doubts[seen][-1]), int(rounds[seen].sum()), int(counts[worst]), expected)
    return float(chances[worst]), upsets


def holm_adjusted(p_values: Sequence[float]) -> list[float]:
    """P-values that allow for one another: the chance of any false alarm stays at the level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(1.0, value) for value in adjusted.tolist()]
