"""The simulated games of Algorithm 1, with their signs and bias counters, in flat arrays.

Level i cuts [0, 1] into 2^(i+1) intervals. A *tier* is a pair (i, j), and holds two games: number
2 * tier for the even intervals and 2 * tier + 1 for the odd ones. A *slot* is one cell of one game.

An interval is only ever used after the interval above it has filled up, so slots hang in a binary
tree that grows on first use. That keeps memory near 2^((tau - h) / 2) rather than 2^tau.
"""

from collections.abc import Sequence

import numpy as np

import arena
from arena_paper.reduced import ReducedGames

NONE = -1
PLUS, MINUS = 0, 1  # the two sides of a board, as indices
_BEYOND = 2**62

# The columns of `slots`.
GAME, INTERVAL, SIGN, OUTER, ASKED_AT, ANSWER = range(6)
# In an interval's first slot only: its first slot under the cap, and the first slots of its halves.
OPEN_SLOT, FIRST_CHILD, SECOND_CHILD = range(6, 9)


def log2_ceiling(horizon: int) -> int:
    return (horizon - 1).bit_length()


def interval_of(mean: float, level: int) -> int:
    """The paper's m."""
    intervals = 2 << level
    return min(int(mean * intervals), intervals - 1)


@arena.compiled
class Games:
    """The games for `levels`, consecutive pairs of i and its values of j.

    A sign predicts `margin` intervals beyond its own interval's end: plus to the left, minus to
    the right. A round is `propose`d any number of times, and then the last proposal is committed.
    """

    def __init__(
        self,
        levels: Sequence[tuple[int, range]],
        margin: int,
        horizon: int,
        labeler: arena.Factory[arena.Labeler],
    ) -> None:
        tiers = [(i, j) for i, js in levels for j in js]
        budgets = [horizon if j == i + 1 else -(-4 * horizon // 2**j) for i, j in tiers]
        boards = [(2**i, budget) for (i, _), budget in zip(tiers, budgets, strict=True)]
        self.labelers = ReducedGames(labeler, [board for board in boards for _parity in (0, 1)])
        self.margin = margin
        self.first_level = levels[0][0]
        self.level_of = np.array([i for i, _ in tiers])
        self.cap_of = np.array([2.0 ** (j - i) for i, j in tiers])
        self.level_starts = np.cumsum([0, *(len(js) for _, js in levels)])
        self.levels_in_use = 0

        # With full removal a board is pluses and then minuses: two stacks, linked through OUTER.
        self.innermost = np.full((2 * len(tiers), 2), NONE)
        self.changes = np.ones(2 * len(tiers), np.int64)
        # The intervals of the rightmost plus and the leftmost minus whose bias exceeds 1.
        self.last_big_plus = np.full(2 * len(tiers), NONE)
        self.first_big_minus = np.full(2 * len(tiers), _BEYOND)
        # Their extremes over each level's even and odd games, so that a search can skip the level.
        self.level_big_plus = np.full((len(levels), 2), NONE)
        self.level_big_minus = np.full((len(levels), 2), _BEYOND)

        # Filling an interval's last tier takes at least 2^j rounds, which bounds the next level.
        intervals, capacity = 2 << self.first_level, 0
        for _, js in levels:
            capacity += intervals * len(js)
            intervals = 2 * min(intervals, horizon >> js[-1])
        self.slots = np.zeros((capacity, 9), np.int64)
        self.counters = np.zeros((capacity, 2))
        # The counter of the sign in the slot, or 0. The paper's bias is the larger counter, but
        # its lemma on signs and bias shows that the two differ only where both are at most 1.
        self.bias = np.zeros(capacity)
        self.slots_in_use = 0
        for interval in range(2 << self.first_level):
            self._add_interval(0, interval)

        self.proposed_slot = NONE
        self.proposed_gain = 0.0

    def placement_slot(self, mean: float) -> int:
        """The mean's cell in the first tier where its bias is under the cap, or NONE."""
        slots = self.slots
        slot = interval_of(mean, self.first_level) * int(self.level_starts[1])
        for depth in range(1, len(self.level_starts) - 1):
            if slots[slot, OPEN_SLOT] != NONE:
                break
            interval = interval_of(mean, self.first_level + depth)
            child = FIRST_CHILD + interval % 2
            if slots[slot, child] == 0:
                slots[slot, child] = self._add_interval(depth, interval)
            slot = int(slots[slot, child])
        return int(slots[slot, OPEN_SLOT])

    def nearest_big(self, game: int, side: int, interval: int) -> int:
        """The nearest slot among the signs with bias above 1 that the interval would erase."""
        slots, sign = self.slots, 1 - 2 * side
        nearest, slot = NONE, int(self.innermost[game, side])
        while slot != NONE and sign * (slots[slot, INTERVAL] - interval) > 0:
            if self.bias[slot] > 1:
                nearest = slot
            slot = int(slots[slot, OUTER])
        return nearest

    def propose(self, slot: int, mean: float) -> float:
        """The prediction for the slot's sign, or for the sign that its labeler would put there."""
        slots = self.slots
        game, interval = int(slots[slot, GAME]), int(slots[slot, INTERVAL])
        sign = int(slots[slot, SIGN])
        if sign == 0:
            if slots[slot, ASKED_AT] != self.changes[game]:
                slots[slot, ANSWER] = self.labelers.sign_for(game, interval // 2 + 1)
                slots[slot, ASKED_AT] = self.changes[game]
            sign = int(slots[slot, ANSWER])
        intervals = 2 << int(self.level_of[game // 2])
        end = interval - self.margin if sign > 0 else interval + 1 + self.margin
        prediction = min(max(end, 0), intervals) / intervals
        self.proposed_slot = slot
        self.proposed_gain = sign * (mean - prediction)
        return prediction

    def withdraw(self) -> None:
        """Let this round change no counter."""
        self.proposed_slot = NONE

    def commit(self) -> None:
        slot = self.proposed_slot
        if slot == NONE:
            return
        if self.slots[slot, SIGN] == 0:
            self._simulate_game(slot)
        side = PLUS if self.slots[slot, SIGN] > 0 else MINUS
        game, before = int(self.slots[slot, GAME]), self.bias[slot]
        after = self.counters[slot, side] + self.proposed_gain
        self.bias[slot] = self.counters[slot, side] = after
        if (before > 1) != (after > 1):
            self._find_big(game, side)
        if (before < self.cap_of[game // 2]) != (after < self.cap_of[game // 2]):
            self._find_open_slot(slot, game)
        self.proposed_slot = NONE

    def _depth_of(self, game: int) -> int:
        return int(self.level_of[game // 2]) - self.first_level

    def _find_open_slot(self, changed: int, game: int) -> None:
        depth = self._depth_of(game)
        first_tier, end = self.level_starts[depth], self.level_starts[depth + 1]
        first = changed - (game // 2 - first_tier)
        self.slots[first, OPEN_SLOT] = NONE
        for offset in range(end - first_tier):
            if self.bias[first + offset] < self.cap_of[first_tier + offset]:
                self.slots[first, OPEN_SLOT] = first + offset
                break

    def _simulate_game(self, slot: int) -> None:
        slots = self.slots
        game, interval = int(slots[slot, GAME]), int(slots[slot, INTERVAL])
        # Removal came first and found nothing, so no sign erased here has a bias above 1.
        for side in (PLUS, MINUS):
            inner = self.innermost[game, side]
            while inner != NONE and (1 - 2 * side) * (slots[inner, INTERVAL] - interval) > 0:
                slots[inner, SIGN] = 0
                self.bias[inner] = 0.0
                inner = slots[inner, OUTER]
            self.innermost[game, side] = inner
        sign = self.labelers.play(game, interval // 2 + 1)
        side = PLUS if sign > 0 else MINUS
        slots[slot, SIGN] = sign
        slots[slot, OUTER] = self.innermost[game, side]
        self.innermost[game, side] = slot
        self.changes[game] += 1
        self.levels_in_use = max(self.levels_in_use, self._depth_of(game) + 1)

    def _find_big(self, game: int, side: int) -> None:
        slot = self.innermost[game, side]
        while slot != NONE and self.bias[slot] <= 1:
            slot = self.slots[slot, OUTER]
        if side == PLUS:
            self.last_big_plus[game] = NONE if slot == NONE else self.slots[slot, INTERVAL]
        else:
            self.first_big_minus[game] = _BEYOND if slot == NONE else self.slots[slot, INTERVAL]
        depth, parity = self._depth_of(game), game % 2
        plus, minus = NONE, _BEYOND
        for tier in range(self.level_starts[depth], self.level_starts[depth + 1]):
            plus = max(plus, self.last_big_plus[2 * tier + parity])
            minus = min(minus, self.first_big_minus[2 * tier + parity])
        self.level_big_plus[depth, parity], self.level_big_minus[depth, parity] = plus, minus

    def _add_interval(self, depth: int, interval: int) -> int:
        """Give the interval one slot for each tier of its level, and return the first."""
        first = self.slots_in_use
        for tier in range(self.level_starts[depth], self.level_starts[depth + 1]):
            self.slots[self.slots_in_use, GAME] = 2 * tier + interval % 2
            self.slots[self.slots_in_use, INTERVAL] = interval
            self.slots_in_use += 1
        self.slots[first, OPEN_SLOT] = first
        return first
