"""Forecasts against how often the event happened: in bins, as a curve, and in order of play."""

from typing import NamedTuple

import numpy as np

from arena._analysis.chance import TAILS, Pools, bin_starts, drawn_ones, pooled_at
from arena._games.buckets import Buckets, calibration_error, frozen_buckets
from arena._games.protocols import Floats, Ints

_BAND_DRAWS = 400
_MOST_POINTS = 2000  # of a course in time


def buckets_of(forecasts: Floats, outcomes: Ints) -> Buckets:
    """The buckets that `recorded` has against `replay`, whose mean is the outcome itself."""
    # The bits of a probability sort as it does, and leave room for its outcome at the end.
    keys = forecasts.view(np.int64) << 1
    keys |= outcomes
    keys.sort()
    happened = keys & 1
    keys >>= 1
    starts = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
    ones, values = np.add.reduceat(happened, starts), keys[starts].view(float)
    del keys, happened
    rounds = np.diff(starts, append=len(forecasts))
    return frozen_buckets(values, rounds, ones, ones)


def in_bins(buckets: Buckets, bins: int) -> Pools:
    return pooled_at(buckets, bin_starts(buckets.prediction, bins))


def binned_error(buckets: Buckets, bins: int) -> float:
    """The mean over rows of |their bin's mean forecast - its frequency|."""
    return calibration_error(in_bins(buckets, bins).buckets) / int(buckets.rounds.sum())


def _isotonic(ones: Ints, rounds: Ints) -> Floats:
    from scipy.optimize import isotonic_regression

    fitted: Floats = isotonic_regression(ones / rounds, weights=rounds).x
    return fitted


def isotonic_curve(buckets: Buckets) -> tuple[Floats, Floats]:
    """The corners of the rising curve that fits the outcomes best."""
    fitted = _isotonic(buckets.ones, buckets.rounds)
    steps = fitted[1:] != fitted[:-1]
    corners = np.concatenate(([True], steps)) | np.concatenate((steps, [True]))
    return buckets.prediction[corners], fitted[corners]


def consistency_band(buckets: Buckets) -> tuple[Floats, Floats]:
    """At each forecast, the range in which a calibrated forecaster's curve mostly lies."""
    curves = [_isotonic(ones, buckets.rounds) for ones in drawn_ones(buckets, _BAND_DRAWS)]
    low, high = np.quantile(curves, TAILS, axis=0, method="inverted_cdf")
    return low, high


class Course(NamedTuple):
    """After some numbers of rows: the events less those forecast, and its standard deviation."""

    rows: Ints
    surplus: Floats
    deviation: Floats


def course_of(forecasts: Floats, outcomes: Ints) -> Course:
    starts = np.arange(0, len(forecasts), 1 + len(forecasts) // _MOST_POINTS)
    surplus, variance = (
        np.append(0, np.add.reduceat(column, starts).cumsum())
        for column in (outcomes - forecasts, forecasts * (1 - forecasts))
    )
    return Course(np.append(starts, len(forecasts)), surplus, np.sqrt(variance))
