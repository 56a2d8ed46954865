"""How the games' cells are stored: a numbered row each, in named columns that can be compiled.

Nothing here is needed to follow Algorithm 1. An interval is used only after the one around it has
filled up, so intervals hang in a binary tree that grows on first use. That keeps memory near
2^((tau - h) / 2) rather than 2^tau.
"""

import numpy as np

import arena

NONE = 0  # no cell, and no interval


@arena.compiled
class Intervals:
    """The dyadic intervals in use. Each owns a run of cells, one for each j of its level."""

    def __init__(self, capacity: int) -> None:
        self.in_use = 0
        self.halves = np.zeros((capacity + 1, 2), np.int64)
        self.level = np.zeros(capacity + 1, np.int64)  # i
        self.cell_offset = np.zeros(capacity + 1, np.int64)  # add j to get a cell
        self.first_with_room = np.zeros(capacity + 1, np.int64)  # the least j under its threshold


@arena.compiled
class Cells:
    """The cells in use, of all games together."""

    def __init__(self, capacity: int) -> None:
        rows = capacity + 1
        self.in_use = 0
        # Where the cell is.
        self.game = np.zeros(rows, np.int64)
        self.number = np.zeros(rows, np.int64)  # c
        self.interval = np.zeros(rows, np.int64)
        self.left = np.zeros(rows)
        self.right = np.zeros(rows)
        self.threshold = np.zeros(rows)  # 2^(j - i)
        # What it holds.
        self.sign = np.zeros(rows, np.int64)  # 0 when empty
        self.counters = np.zeros((rows, 2))  # by `side_of` the sign
        self.bias = np.zeros(rows)  # the sign times its counter
        # With full removal a board is pluses and then minuses. Each sign links to the next of its
        # kind, away from where the two meet.
        self.outer = np.zeros(rows, np.int64)
        # The labeler's last answer for the cell, and how many moves its game had had by then.
        self.answer = np.zeros(rows, np.int64)
        self.answered_after = np.zeros(rows, np.int64)
        # NONE lies beyond both ends of every board and has a large bias, so each walk ends there.
        self.left[NONE], self.right[NONE], self.bias[NONE] = -np.inf, np.inf, np.inf


def side_of(sign: int) -> int:
    """The index of a sign: 0 for plus and 1 for minus."""
    return 0 if sign > 0 else 1
