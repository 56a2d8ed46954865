"""What a match gives away about where a forecaster is weak.

Weak spots are narrow, and a search would seldom hit them by chance. But they tend to lie halfway
between two predictions, at the fineness of the forecaster's grid, or at means that it missed.
"""

from typing import NamedTuple

import numpy as np

from arena._games.buckets import Buckets
from arena._games.columns import Block, RoundBlock

_BINS, _ROUNDS_SAMPLED, _KEPT = 200, 4096, 3


class Landmarks(NamedTuple):
    means: tuple[float, ...] = ()
    counts: tuple[int, ...] = ()


class Survey:
    """Follows a match's blocks, and sums the forecaster's bias by the adversary's mean."""

    def __init__(self) -> None:
        self._sums = np.zeros((3, _BINS + 1))  # rounds, means, predictions

    def add(self, block: Block) -> None:
        if isinstance(block, RoundBlock):
            stride = len(block) // _ROUNDS_SAMPLED | 1
            means, predictions = block.means[::stride], block.predictions[::stride]
            bins = (means * _BINS).astype(np.intp)
            self._sums += [np.bincount(bins, w, _BINS + 1) for w in (None, means, predictions)]

    def landmarks(self, buckets: Buckets) -> Landmarks:
        rounds, means, predictions = self._sums[:, self._sums[0] > 0]
        missed = (means / rounds)[_largest(np.abs(means - predictions) / np.sqrt(rounds))]
        points, gaps = buckets.prediction, np.diff(buckets.prediction)
        use = np.minimum(buckets.rounds[:-1], buckets.rounds[1:])
        halfway = (points[:-1] + gaps / 2)[_largest(use * gaps)]
        counts = {round(1 / gap) for gap in gaps[_largest(use)].tolist() if gap > 1e-6}
        return Landmarks(tuple(np.round([*missed, *halfway], 6).tolist()), tuple(sorted(counts)))


def _largest(values: np.ndarray) -> np.ndarray:
    return np.argsort(-values, kind="stable")[:_KEPT]
