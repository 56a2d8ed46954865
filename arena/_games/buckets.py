"""Scoring the calibration game: rounds are grouped by their exact prediction."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from arena._games.columns import RoundBlock
from arena._games.protocols import Floats, Ints


class Buckets(NamedTuple):
    """One entry for each distinct prediction, in increasing order. The arrays are read-only."""

    prediction: Floats
    rounds: Ints
    ones: Ints
    mean_sum: Floats

    def __reduce__(self) -> tuple[Any, ...]:
        """Bytes cross between processes faster than four small arrays do."""
        return _from_bytes, _to_bytes(self)


_COLUMN_TYPES = np.float64, np.int64, np.int64, np.float64


def _to_bytes(columns: Iterable[Floats | Ints]) -> tuple[bytes, ...]:
    return tuple(map(np.ndarray.tobytes, map(np.asarray, columns, _COLUMN_TYPES)))


def _from_bytes(*columns: bytes) -> Buckets:
    return Buckets._make(map(np.frombuffer, columns, _COLUMN_TYPES))


def frozen_buckets(*columns: Floats | Ints) -> Buckets:
    """Buckets backed by bytes, which no metric can make writable."""
    return _from_bytes(*_to_bytes(columns))


def calibration_error(buckets: Buckets) -> float:
    """The l1 error: the sum over predictions p of |rounds(p) p - ones(p)|."""
    return float(_error(buckets.prediction, buckets.rounds, buckets.ones))


def brier(buckets: Buckets) -> float:
    """The mean of (prediction - outcome)^2."""
    prediction, rounds, ones, _ = buckets
    losses = ones * (1 - prediction) ** 2 + (rounds - ones) * prediction**2
    return float(losses.sum() / rounds.sum())


def _error(prediction: Floats, rounds: Floats | Ints, ones: Floats | Ints) -> Floats:
    errors: Floats = np.abs(rounds * prediction - ones).sum(axis=-1)
    return errors


class Tally:
    """Running buckets for a stream of blocks, with the error at each power of two.

    Memory grows with the number of distinct predictions, not with the number of rounds.
    """

    def __init__(self) -> None:
        self.rounds = 0
        self._checkpoints: dict[int, float] = {}
        self._column_of: dict[float, int] = {}
        self._table = np.zeros((4, 0))  # rows: prediction, rounds, ones, mean_sum

    def add(self, block: RoundBlock) -> None:
        values, codes = block.coded_predictions
        columns = self._columns_for(values)
        self._note_checkpoints(block, columns)
        # Counting zeros and ones apart takes one pass, and shortens the chain of additions.
        paired = codes + codes
        paired += block.outcomes
        counts, sums = (np.bincount(paired, w, 2 * len(values)) for w in (None, block.means))
        self._table[1:, columns] += counts[::2] + counts[1::2], counts[1::2], sums[::2] + sums[1::2]
        self.rounds += len(block)

    def buckets(self) -> Buckets:
        table = self._table[:, : len(self._column_of)]
        return frozen_buckets(*table[:, table[0].argsort()])

    def checkpoints(self, final_error: float) -> dict[int, float]:
        """The error after rounds 1, 2, 4, ... and after the last round."""
        return self._checkpoints | {self.rounds: final_error}

    def _columns_for(self, values: Floats) -> Ints:
        known = self._column_of
        columns = np.array([known.setdefault(value, len(known)) for value in values.tolist()])
        if len(known) > self._table.shape[1]:
            grown = np.zeros((4, max(len(known), self._table.shape[1] * 3 // 2)))
            grown[:, : self._table.shape[1]] = self._table
            self._table = grown
        self._table[0, columns] = values
        return columns

    def _note_checkpoints(self, block: RoundBlock, columns: Ints) -> None:
        powers = range(self.rounds.bit_length(), (self.rounds + len(block)).bit_length())
        if not powers:
            return
        # Count the stretches between checkpoints all at once: one row of buckets for each.
        ends = [2**power - self.rounds for power in powers]
        width = len(self._column_of)
        stretch = np.array(ends).searchsorted(np.arange(ends[-1]), side="right")
        cells = stretch * width + columns[block.coded_predictions.codes[: ends[-1]]]
        rounds, ones = (
            self._table[row, :width]
            + np.bincount(cells, weights, len(ends) * width).reshape(-1, width).cumsum(axis=0)
            for row, weights in ((1, None), (2, block.outcomes[: ends[-1]]))
        )
        errors = _error(self._table[0, :width], rounds, ones).tolist()
        self._checkpoints.update(zip((2**power for power in powers), errors, strict=True))
