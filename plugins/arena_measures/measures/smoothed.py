"""Measures that fit a curve to the outcomes, and so work when no prediction is ever repeated."""

import math

import numpy as np

import arena
from arena_measures.measures.common import Floats, biases, mean

_APART = 16  # deviations, beyond which two bells do not touch
_CELLS_PER_DEVIATION, _FEWEST_CELLS, _MOST_CELLS = 32, 2**13, 2**22


@mean(unit="squared loss", cost="O(B)")
def miscalibration(buckets: arena.Buckets) -> float:
    """The Brier score that the best increasing recalibration would save (CORP's MCB)."""
    from scipy.optimize import isotonic_regression

    prediction, rounds, ones, _ = buckets
    fitted = isotonic_regression(ones / rounds, weights=rounds).x
    saved = prediction + fitted
    saved *= rounds
    saved -= 2 * ones
    saved *= prediction - fitted
    return max(0.0, float(saved.sum() / rounds.sum()))


@mean(unit="probability", cost="O(B), and some FFTs")
def smooth_ece(buckets: arena.Buckets) -> float:
    """The mean error after Gaussian smoothing, at the width that equals that error."""
    from scipy.optimize import brentq

    shares = biases(buckets) / buckets.rounds.sum()
    places, shares = buckets.prediction[shares != 0], shares[shares != 0]
    gaps = np.diff(places, prepend=0.0, append=1.0)

    def excess(deviation: float) -> float:
        return _smoothed_error(gaps, shares, deviation) - deviation

    # Smoothing only ever lowers the error, so the unsmoothed one is an upper bound.
    low = high = float(np.abs(shares).sum())
    if high < 1e-15:
        return high
    while excess(low) < 0:
        low, high = low / 2, low
    return high if low == high else float(brentq(excess, low, high, xtol=1e-9 * low))


def _smoothed_error(gaps: Floats, shares: Floats, deviation: float) -> float:
    """The integral of |the shares, each spread as a bell that is reflected at 0 and 1|."""
    # Empty stretches add nothing, so they are cut short: a narrow bell needs no huge mesh.
    ends = np.minimum(gaps / deviation, _APART).cumsum()
    length = ends[-1]
    wanted = min(max(_CELLS_PER_DEVIATION * length, _FEWEST_CELLS), _MOST_CELLS)
    cells = 2 ** math.ceil(math.log2(wanted))
    fractions, nodes = np.modf(ends[:-1] * (cells / length))
    # The mesh and its mirror image make a circle, on which smoothing is a product of spectra.
    left = nodes.astype(np.int64)
    masses = np.bincount(left, shares * (1 - fractions), 2 * cells)
    masses += np.bincount(left + 1, shares * fractions, 2 * cells)
    damping = np.exp(-0.5 * (np.pi / length * np.arange(cells + 1)) ** 2)
    return float(np.abs(np.fft.irfft(np.fft.rfft(masses).real * damping)).sum())
