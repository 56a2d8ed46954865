"""How far the predictions would have to move to be perfectly calibrated."""

import numpy as np

import arena
from arena_measures.measures.common import Floats, biases, refuse_more_than, total

_ALWAYS_FITS = 512  # rounds
_MOST_BUCKETS = 4096
_TOLERANCE = 1e-10  # for each round
_PARTS = 8  # into which a gap is cut when it hides a better place


@total(unit="outcomes", cost=f"O(T^4); up to {_ALWAYS_FITS} rounds")
def distance_to_calibration(buckets: arena.Buckets) -> float:
    """The least sum of |p - q| over perfectly calibrated sequences q."""
    if (one_sided := _one_sided_error(buckets)) is not None:
        return one_sided
    prediction, rounds, ones, _ = buckets
    zeros = rounds - ones
    if (int(ones.sum()) + 1) * (int(zeros.sum()) + 1) > (_ALWAYS_FITS // 2 + 1) ** 2:
        raise arena.exceptions.InputError(
            f"it takes about {_ALWAYS_FITS} rounds at most. Use lower_distance_to_calibration, "
            "or for many distinct predictions smooth_calibration_error"
        )
    if ones.sum() < zeros.sum():  # the mirror image needs less memory
        prediction, ones, zeros = 1 - prediction[::-1], zeros[::-1], ones[::-1]
    return _best_blocks(prediction.repeat(ones), prediction.repeat(zeros))


def _one_sided_error(buckets: arena.Buckets) -> float | None:
    """Both distances lie between |the total bias| and the l1 error, so they may be forced."""
    own = biases(buckets)
    return abs(float(own.sum())) if own.min() >= 0 or own.max() <= 0 else None


def _best_blocks(of_ones: Floats, of_zeros: Floats) -> float:
    """Cut both sorted lists into blocks; a ones and b zeros move together to a / (a + b)."""
    a, b = np.ogrid[: len(of_ones) + 1, : len(of_zeros) + 1]
    targets = a / np.maximum(a + b, 1)
    price_ones, price_zeros = _Prices(of_ones, a, targets), _Prices(of_zeros, b, targets)
    zero_prices = [price_zeros.ending_at(j, np.s_[:, : j + 1]) for j in range(b.size)]
    best = np.full(targets.shape, np.inf)  # for the first i ones and j zeros
    best[0, 0] = 0.0
    for i in range(a.size):
        one_prices = price_ones.ending_at(i, np.s_[: i + 1, :])
        for j in range(b.size):
            costs = one_prices[:, : j + 1] + zero_prices[j][: i + 1]
            costs += best[i::-1, j::-1]
            best[i, j] = costs.min()
    return max(0.0, float(best[-1, -1]))


class _Prices:
    """The cost of moving a run of sorted predictions to a block's target, by prefix sums."""

    def __init__(self, predictions: Floats, lengths: np.ndarray, targets: Floats) -> None:
        self._sums = np.concatenate(([0.0], predictions.cumsum()))
        self._lengths, self._targets = lengths, targets
        self._below = predictions.searchsorted(targets)

    def ending_at(self, end: int, blocks: tuple[slice, slice]) -> Floats:
        start, sums = end - self._lengths[blocks], self._sums
        middle = np.clip(self._below[blocks], start, end)
        prices: Floats = self._targets[blocks] * (2 * middle - start - end)
        prices += sums[start] + sums[end] - 2 * sums[middle]
        return prices


@total(unit="outcomes", cost=f"linear programs; B up to {_MOST_BUCKETS:,}")
def lower_distance_to_calibration(buckets: arena.Buckets) -> float:
    """The distance to calibration when a round may be split among several values."""
    if (one_sided := _one_sided_error(buckets)) is not None:
        return one_sided
    refuse_more_than(
        _MOST_BUCKETS, buckets, "smooth_calibration_error, which is within a factor of 2"
    )
    places = np.union1d(buckets.prediction, [0.0, 1.0])
    while True:
        distance, for_one, for_zero = _best_prices(buckets, places)
        # Only one kind of place inside a gap can beat both ends: one that takes its ones from
        # the left and its zeros from the right. Its gain is a parabola, with its peak here.
        left, right = places[:-1], places[1:]
        one, zero = for_one[:-1] + left, for_zero[1:] - right
        peaks = np.clip((one - zero + 1) / 4, left, right)
        gains = peaks * (one - peaks) + (1 - peaks) * (zero + peaks)
        hiding = (gains > _TOLERANCE) & ((right - left) ** 2 / 2 > _TOLERANCE)
        if not hiding.any():
            return distance
        places = np.union1d(places, np.linspace(left[hiding], right[hiding], _PARTS + 1))


def _best_prices(buckets: arena.Buckets, places: Floats) -> tuple[float, Floats, Floats]:
    """The dual of moving rounds to these places: a 1-Lipschitz price for ones and for zeros,
    such that a calibrated mixture is worth nothing anywhere. Its value, and the two prices.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    size, gaps = len(places), np.diff(places)
    counts = np.zeros((2, size))
    counts[:, places.searchsorted(buckets.prediction)] = buckets.ones, buckets.rounds - buckets.ones
    steps = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(size - 1, size))
    slopes = sparse.block_diag([steps, steps])
    mixtures = sparse.hstack([sparse.diags_array(places), sparse.diags_array(1 - places)])
    solved = linprog(
        -counts.ravel(),
        sparse.vstack([slopes, -slopes, mixtures]),
        np.concatenate((np.tile(gaps, 4), np.zeros(size))),
        bounds=(-1, 1),
        options={"primal_feasibility_tolerance": _TOLERANCE},
    )
    if not solved.success:
        raise RuntimeError(solved.message)
    return max(0.0, -float(solved.fun)), solved.x[:size], solved.x[size:]
