"""The exact value of the sign game, by backward induction.

The labeler loses nothing by removing every removable sign (see `OptimalPointer`), so a position is
a set of occupied cells and a `split`: the signs up to that cell are pluses and the rest minuses.
A set is a bit mask whose highest bit is cell 1. Without reuse an erased cell is cut out of the
board, so positions of every shorter length take part.

Pointing at c <= split erases the cells c+1..split. So the best such move from (split, set) is
either the cell `split` itself, or the best from (split - 1, the set without that cell). One sweep
over the splits thus finds every position's best move to the left, and a mirrored one to the right.
"""

import os
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from arena.exceptions import ParameterError

Table: TypeAlias = NDArray[np.uint8]
# For each length of board, the values of its positions, indexed by split and then by set.
Layer: TypeAlias = dict[int, Table]

MAX_ROUNDS = 10_000


def layer_bytes(cells: int, reuse: bool) -> int:
    return ((cells + 1) << cells) * (1 if reuse else 2)


def working_bytes(cells: int, reuse: bool) -> int:
    """The peak while solving: a layer, the values of its moves, and a few rows."""
    return layer_bytes(cells, reuse) * (3 * cells + 9) // (2 * cells + 2)


def memory_budget() -> int:
    """Half of the machine's memory; 4 GB where that cannot be asked."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
    except (AttributeError, ValueError, OSError):
        return 4 * 10**9


def value_table(cells: int, rounds: int, reuse: bool) -> dict[int, list[int]]:
    """For each number of cells up to `cells`, the game's value with 1..rounds rounds."""
    budget = memory_budget()
    largest = max(n for n in range(1, 64) if working_bytes(n, reuse) <= budget)
    if not 1 <= cells <= largest:
        raise ParameterError(
            f"cannot solve {cells} cells: 1 to {largest} fit in {budget / 1e9:.1f} GB, which is "
            "half of this machine's memory"
        )
    if not 1 <= rounds <= MAX_ROUNDS:
        raise ParameterError(f"rounds must be from 1 to {MAX_ROUNDS:,}, got {rounds}")
    table: dict[int, list[int]] = {length: [] for length in range(1, cells + 1)}
    for longest in table if reuse else [cells]:
        for played, layer in enumerate(layers(longest, rounds, reuse)):
            for length in layer.keys() - {0} if played else ():
                table[length].append(int(layer[length][0, 0]))
    return {
        length: (values + (values or [1])[-1:] * rounds)[:rounds]
        for length, values in table.items()
    }


def layers(cells: int, rounds: int, reuse: bool) -> Iterator[Layer]:
    """The values with 0, 1, 2, ... rounds left, in one set of arrays that each step overwrites.

    It ends early once a further round changes nothing.
    """
    layer = {}
    for length in [cells] if reuse else range(cells + 1):
        stop_now = np.bitwise_count(np.arange(2**length, dtype=np.uint32))
        layer[length] = np.tile(stop_now, (length + 1, 1))
    yield layer
    for _ in range(rounds):
        if not _add_a_round(layer, reuse):
            return
        yield layer


def _around(row: Table, cell: int) -> Table:
    """A view indexed by the cells to the left, this cell's bit, and the cells to the right."""
    return row.reshape(2 ** (cell - 1), 2, -1)


def _add_a_round(layer: Layer, reuse: bool) -> bool:
    """Update in place, and say whether any value rose. More rounds never lower one."""
    # after_move[length][cell][left, right]: the labeler picks the worse sign for the pointer.
    after_move = {
        length: {
            cell: np.minimum(
                _around(values[cell], cell)[:, 1], _around(values[cell - 1], cell)[:, 1]
            )
            for cell in range(1, length + 1)
        }
        for length, values in layer.items()
    }
    rose = False
    for leftwards in (True, False):
        best = {length: np.zeros(2**length, np.uint8) for length in layer}
        for step in range(1, max(layer) + 1):
            # Longest first: each length reads the next shorter one as it was before this step.
            for length in sorted((length for length in layer if length >= step), reverse=True):
                cell = step if leftwards else length + 1 - step
                moves = _around(best[length], cell)
                erased = moves[:, 0] if reuse else best[length - 1].reshape(len(moves), -1)
                moves[:, 1] = erased
                np.maximum(moves[:, 0], after_move[length][cell], out=moves[:, 0])
                values = layer[length][cell if leftwards else cell - 1]
                rose = rose or bool((best[length] > values).any())
                np.maximum(values, best[length], out=values)
    return rose
