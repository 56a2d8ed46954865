"""The labeler of Dai and Fishelson, arXiv 2610.07623."""

import math
from copy import copy

import attrs

import arena
from arena_paper.recursive import LEFT, half_of, padded

RHO, KAPPA, DELTA = 0.0164237243, 0.4148723339, 9.4880928733


@attrs.define
class TwoPhase:
    """Dai and Fishelson: once both halves are in use, play a biased stretch and start again."""

    cells: int
    root: "Node" = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.root = Node(1, padded(self.cells), bias=0)

    def label(self, board: arena.Board, cell: int) -> int:
        return self.root.answer(cell)

    def branch(self, cell: int) -> "TwoPhase":
        """A copy that can label this cell while this one stays as it is."""
        other = copy(self)
        other.root = self.root.branch(cell)
        return other


class Node:
    """Answers for the cells first..last. Unlike in `recursive`, a positive bias leans to plus."""

    halves: dict[int, "Node"]
    shifted: "Node | None"  # answers during the second phase
    shifted_requests: int

    def __init__(self, first: int, last: int, bias: int) -> None:
        self.first, self.last, self.bias = first, last, bias
        self.answered = 0
        self._open_epoch()

    def answer(self, cell: int) -> int:
        if self.first == self.last:
            return 1 if self.bias >= 0 else -1
        if self.shifted is not None and self.shifted.answered == self.shifted_requests:
            self._open_epoch()
        self.answered += 1
        if self.shifted is not None:
            return self.shifted.answer(cell)
        middle = (self.first + self.last) // 2
        half = half_of(cell, self.first, self.last)
        if half not in self.halves:
            first, last = (self.first, middle) if half == LEFT else (middle + 1, self.last)
            self.halves[half] = Node(first, last, self.bias)
        sign = self.halves[half].answer(cell)
        self.counts[half] += 1
        light, heavy = sorted(self.counts)
        if DELTA * light >= self.before and light >= RHO * heavy:
            self.shifted = Node(self.first, self.last, self.bias + (1 if half == LEFT else -1))
            self.shifted_requests = math.floor(KAPPA * heavy)
        return sign

    def branch(self, cell: int) -> "Node":
        """Shares all but the nodes that a request for the cell passes through."""
        other = copy(self)
        other.halves, other.counts = self.halves.copy(), self.counts.copy()
        if self.shifted is not None:
            other.shifted = self.shifted.branch(cell)
        elif (half := half_of(cell, self.first, self.last)) in self.halves:
            other.halves[half] = self.halves[half].branch(cell)
        return other

    def _open_epoch(self) -> None:
        self.before = self.answered
        self.halves = {}
        self.counts = [0, 0]
        self.shifted = None
        self.shifted_requests = 0
