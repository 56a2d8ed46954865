"""Blocks of consecutive rounds, as columns."""

from functools import cached_property
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from arena._games.protocols import Floats, Ints

BLOCK_ROUNDS = 2**16

_SORT_UP_TO = 4096
_HASH_BITS = 16
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Coded(NamedTuple):
    """A column as its distinct values, in order, and an index into them for each round."""

    values: Floats
    codes: Ints


def factorize(column: Floats) -> Coded:
    """What np.unique gives, but by hashing: sorting a block costs more than playing it."""
    if len(column) <= _SORT_UP_TO:
        values = np.sort(column)
        values = np.concatenate((values[:1], values[1:][values[1:] != values[:-1]]))
        return Coded(values, values.searchsorted(column))
    changes = column[1:] != column[:-1]
    if np.count_nonzero(changes) < _SORT_UP_TO:
        starts = np.concatenate(([0], np.flatnonzero(changes) + 1))
        values, codes = factorize(column[starts])
        return Coded(values, np.repeat(codes, np.diff(starts, append=len(column))))
    hashes = column.view(np.uint64) * _HASH_MULTIPLIER
    hashes >>= np.uint64(64 - _HASH_BITS)
    slots = hashes.view(np.int64)
    table = np.full(1 << _HASH_BITS, -1.0)
    table[slots] = column
    evicted = np.flatnonzero(table.take(slots) != column)
    used = np.flatnonzero(table >= 0)
    values, ranks = np.unique(np.concatenate((table[used], column[evicted])), return_inverse=True)
    code_of_slot = np.empty(len(table), np.int64)
    code_of_slot[used] = ranks[: len(used)]
    codes = code_of_slot.take(slots)
    codes[evicted] = ranks[len(used) :]
    return Coded(values, codes)


@attrs.frozen(slots=False, eq=False)
class RoundBlock:
    """Rounds of the calibration game."""

    means: Floats
    predictions: Floats
    outcomes: NDArray[np.int8]

    @cached_property
    def coded_predictions(self) -> Coded:
        return factorize(self.predictions)

    def __len__(self) -> int:
        return len(self.outcomes)

    def part(self, start: int, stop: int) -> "RoundBlock":
        kept = slice(start, stop)
        return RoundBlock(self.means[kept], self.predictions[kept], self.outcomes[kept])


@attrs.frozen(eq=False)
class MoveBlock:
    """Moves of the sign game. `removed` holds every move's erased cells, end to end."""

    cells: Ints
    signs: NDArray[np.int8]
    removed_counts: Ints
    removed: Ints

    def __len__(self) -> int:
        return len(self.cells)

    def part(self, start: int, stop: int) -> "MoveBlock":
        counts = self.removed_counts[start:stop]
        skipped = self.removed_counts[:start].sum()
        removed = self.removed[skipped : skipped + counts.sum()]
        return MoveBlock(self.cells[start:stop], self.signs[start:stop], counts, removed)

    def removed_by_move(self) -> list[list[int]]:
        removed = self.removed.tolist()
        ends = np.cumsum(self.removed_counts).tolist()
        return [removed[start:end] for start, end in zip([0, *ends], ends, strict=False)]


Block: TypeAlias = RoundBlock | MoveBlock
