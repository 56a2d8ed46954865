"""The simulated games of Algorithm 1, in the words of the paper's "Setup" paragraph.

Level i cuts [0, 1] into 2^(i+1) intervals. For each threshold j of the level, the game G(i, j, 0)
has a cell for each even interval and G(i, j, 1) for each odd one. Games, intervals and cells are
passed about as numbers. A cell's number stands for the paper's pair (c, G).

A bias is *big* if its size exceeds 1. Only those are ever removed.
"""

from collections.abc import Mapping

import numpy as np

import arena
from arena_paper.cells import NONE, Cells, Intervals, side_of
from arena_paper.reduced import ReducedGames

PLUS, MINUS = 1, -1
_PLUSES, _MINUSES = side_of(PLUS), side_of(MINUS)


def log2_ceiling(horizon: int) -> int:
    """The paper's tau."""
    return (horizon - 1).bit_length()


def interval_index(i: int, mean: float) -> int:
    """The paper's m: which interval of level i holds the mean, counted from 0."""
    intervals = 2 << i
    return min(int(mean * intervals), intervals - 1)


@arena.compiled
class Games:
    """The boards, the bias counters and the labelers. `thresholds` gives each level i its j."""

    def __init__(
        self, thresholds: Mapping[int, range], horizon: int, labeler: arena.Factory[arena.Labeler]
    ) -> None:
        self.first_level, self.last_level = min(thresholds), max(thresholds)
        self.first_j, self.end_j, self.game_offset = np.zeros((3, self.last_level + 1), np.int64)
        boards: list[tuple[int, int]] = []
        intervals, cells, at_level = 0, 0, 2 << self.first_level
        for i, js in thresholds.items():
            self.first_j[i], self.end_j[i] = js.start, js.stop
            self.game_offset[i] = len(boards) - 2 * js.start
            for j in js:
                boards += 2 * [(2**i, horizon if j == i + 1 else -(-4 * horizon // 2**j))]
            intervals, cells = intervals + at_level, cells + at_level * len(js)
            # An interval's last cell takes 2^j rounds or more to fill, which bounds the next level.
            at_level = 2 * min(at_level, horizon >> js[-1])
        self.labelers = ReducedGames(labeler, boards)
        self.intervals, self.cells = Intervals(intervals), Cells(cells)
        self.moves = np.zeros(len(boards), np.int64)
        # By game and side: the sign nearest to where pluses and minuses meet, and the nearest big.
        self.innermost = np.full((len(boards), 2), NONE)
        self.innermost_big = np.full((len(boards), 2), NONE)
        # A mean above the first bound and below the second can remove no bias: in any game, and
        # in the games of one level and parity.
        self.quiet_above, self.quiet_below = -np.inf, np.inf
        self.level_quiet_above = np.full((self.last_level + 1, 2), -np.inf)
        self.level_quiet_below = np.full((self.last_level + 1, 2), np.inf)
        self.deepest_big_level = 0
        for index in range(2 << self.first_level):
            self._add_interval(self.first_level, index)

    # The ranges of the loops. Those that depend on the state leave out turns that must fail.

    def levels(self) -> range:
        return range(self.first_level, self.last_level + 1)

    def thresholds(self, i: int) -> range:
        return range(self.first_j[i], self.end_j[i])

    def levels_to_remove_from(self, mean: float) -> range:
        is_quiet = self.quiet_above < mean < self.quiet_below
        return range(self.first_level, 0 if is_quiet else self.deepest_big_level + 1)

    def may_remove(self, i: int, parity: int, point: float) -> bool:
        """Whether one of these games has a big plus right of the point, or a big minus left."""
        return not self.level_quiet_above[i, parity] < point < self.level_quiet_below[i, parity]

    def thresholds_with_room(self, i: int, interval: int) -> range:
        return range(self.intervals.first_with_room[interval], self.end_j[i])

    # Finding games and cells.

    def game(self, i: int, j: int, parity: int) -> int:
        """G(i, j, l)."""
        return int(self.game_offset[i]) + 2 * j + parity

    def interval(self, i: int, mean: float, around: int) -> int:
        """The mean's interval at level i, given its interval at level i - 1, or NONE at first."""
        index = interval_index(i, mean)
        if around == NONE:
            return index + 1
        halves = self.intervals.halves
        if halves[around, index & 1] == NONE:
            halves[around, index & 1] = self._add_interval(i, index)
        return int(halves[around, index & 1])

    def cell(self, interval: int, j: int) -> int:
        """cell(i, j, e), for the interval of level i that holds e."""
        return int(self.intervals.cell_offset[interval]) + j

    def big_plus_right_of(self, game: int, point: float) -> int:
        """The nearest cell with a bias above 1 that starts at or after the point, or NONE."""
        cells = self.cells
        nearest, cell = NONE, int(self.innermost_big[game, _PLUSES])
        while cells.left[cell] >= point:
            if cells.bias[cell] > 1:
                nearest = cell
            cell = int(cells.outer[cell])
        return nearest

    def big_minus_left_of(self, game: int, point: float) -> int:
        """The nearest cell with a bias below -1 that ends at or before the point, or NONE."""
        cells = self.cells
        nearest, cell = NONE, int(self.innermost_big[game, _MINUSES])
        while cells.right[cell] <= point:
            if cells.bias[cell] < -1:
                nearest = cell
            cell = int(cells.outer[cell])
        return nearest

    def first_big_minus(self, game: int) -> int:
        """The leftmost cell with a bias below -1, or NONE."""
        return int(self.innermost_big[game, _MINUSES])

    # Reading a cell.

    def ends(self, cell: int) -> tuple[float, float]:
        """interval(c, G)."""
        return float(self.cells.left[cell]), float(self.cells.right[cell])

    def bias(self, cell: int) -> float:
        """bias(c, G): the counter of the cell's sign, negated for a minus; 0 if it is empty.

        The paper takes the larger counter, but its lemma on signs and bias shows that the two
        differ only where both are at most 1.
        """
        return float(self.cells.bias[cell])

    def is_empty(self, cell: int) -> bool:
        return not self.cells.sign[cell]

    def sign(self, cell: int) -> int:
        """The sign in the cell, or the one that `simulate_game` would put there."""
        cells = self.cells
        if not self.is_empty(cell):
            return int(cells.sign[cell])
        game = int(cells.game[cell])
        if not cells.answer[cell] or cells.answered_after[cell] != self.moves[game]:
            cells.answer[cell] = self.labelers.sign_for(game, int(cells.number[cell]))
            cells.answered_after[cell] = self.moves[game]
        return int(cells.answer[cell])

    # Changing a cell.

    def simulate_game(self, cell: int) -> None:
        """simulateGame(c, G): erase the pluses to the right and minuses to the left, and label."""
        cells = self.cells
        game = int(cells.game[cell])
        # Removal came first and found nothing, so no bias that is erased here is big.
        for side in (_PLUSES, _MINUSES):
            inner = self.innermost[game, side]
            while inner != NONE and (cells.left[inner] > cells.left[cell]) == (side == _PLUSES):
                cells.sign[inner] = 0
                cells.bias[inner] = 0.0
                inner = cells.outer[inner]
            self.innermost[game, side] = inner
        cells.sign[cell] = sign = self.labelers.play(game, int(cells.number[cell]))
        cells.outer[cell] = self.innermost[game, side_of(sign)]
        self.innermost[game, side_of(sign)] = cell
        self.moves[game] += 1

    def add_to_counter(self, cell: int, amount: float) -> None:
        """Add to bias^s(c, G), where s is the sign in the cell."""
        cells = self.cells
        sign, threshold = int(cells.sign[cell]), float(cells.threshold[cell])
        side, before = side_of(sign), abs(float(cells.bias[cell]))
        cells.counters[cell, side] = after = float(cells.counters[cell, side]) + amount
        cells.bias[cell] = sign * after
        if (before > 1) != (after > 1):
            self._find_big(cell, side)
        if (before < threshold) != (after < threshold):
            self._find_room(int(cells.interval[cell]))

    # Keeping the summaries behind the ranges true.

    def _find_room(self, interval: int) -> None:
        cells, intervals = self.cells, self.intervals
        i, offset = intervals.level[interval], intervals.cell_offset[interval]
        j = self.first_j[i]
        while j < self.end_j[i] and abs(cells.bias[offset + j]) >= cells.threshold[offset + j]:
            j += 1
        intervals.first_with_room[interval] = j

    def _find_big(self, changed: int, side: int) -> None:
        cells = self.cells
        game, i = int(cells.game[changed]), int(self.intervals.level[cells.interval[changed]])
        cell = self.innermost[game, side]
        while abs(cells.bias[cell]) <= 1:
            cell = cells.outer[cell]
        if cell == self.innermost_big[game, side]:
            return
        self.innermost_big[game, side] = cell
        self.deepest_big_level = max(self.deepest_big_level, i)

        parity, above, below = game & 1, -np.inf, np.inf
        for j in self.thresholds(i):
            other = self.game(i, j, parity)
            above = max(above, cells.left[self.innermost_big[other, _PLUSES]])
            below = min(below, cells.right[self.innermost_big[other, _MINUSES]])
        self.level_quiet_above[i, parity], self.level_quiet_below[i, parity] = above, below
        for level in range(self.first_level, self.deepest_big_level + 1):
            for parity in range(2):
                above = max(above, self.level_quiet_above[level, parity])
                below = min(below, self.level_quiet_below[level, parity])
        self.quiet_above, self.quiet_below = float(above), float(below)

    def _add_interval(self, i: int, index: int) -> int:
        cells, intervals = self.cells, self.intervals
        intervals.in_use = interval = intervals.in_use + 1
        intervals.level[interval] = i
        intervals.first_with_room[interval] = self.first_j[i]
        intervals.cell_offset[interval] = cells.in_use + 1 - self.first_j[i]
        for j in self.thresholds(i):
            cells.in_use = cell = cells.in_use + 1
            cells.game[cell] = self.game(i, j, index & 1)
            cells.number[cell] = index // 2 + 1
            cells.interval[cell] = interval
            cells.left[cell], cells.right[cell] = index / (2 << i), (index + 1) / (2 << i)
            cells.threshold[cell] = 1 << (j - i)
        return interval
