"""Algorithms 2 and 3: the labeler that keeps O(n^(1 - epsilon)) signs."""

from copy import copy

import attrs

import arena

LEFT, RIGHT = 0, 1


def padded(cells: int) -> int:
    """The power of two at or above the number of cells."""
    return 1 << (cells - 1).bit_length()


def half_of(cell: int, first: int, last: int) -> int:
    return LEFT if 2 * cell <= first + last else RIGHT


@attrs.define
class Recursive:
    """Algorithms 2 and 3: halve the board, and bias a half that starts late."""

    cells: int
    root: "Interval" = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.root = Interval(1, padded(self.cells), bias=0)

    def label(self, board: arena.Board, cell: int) -> int:
        return self.root.place_sign(cell)

    def branch(self, cell: int) -> "Recursive":
        """A copy that can label this cell while this one stays as it is. Only a path is copied."""
        other = copy(self)
        other.root = interval = copy(self.root)
        while interval.attempt is not None:
            interval.attempt = attempt = copy(interval.attempt)
            attempt.halves, attempt.counts = attempt.halves.copy(), attempt.counts.copy()
            half = half_of(cell, attempt.first, attempt.last)
            if (child := attempt.halves[half]) is None:
                break
            attempt.halves[half] = interval = copy(child)
        return other


class Interval:
    """The paper's A. It answers for the cells first..last; a positive bias leans to minus."""

    __slots__ = ("attempt", "bias", "count", "first", "last")

    def __init__(self, first: int, last: int, bias: int) -> None:
        self.first, self.last, self.bias = first, last, bias
        self.count = 0
        self.attempt = Attempt(first, last, bias, guess=1) if first < last else None

    def place_sign(self, cell: int) -> int:
        if self.attempt is None:
            return 1 if self.bias <= 0 else -1
        self.count += 1
        # An attempt never gives up on its first request, so this repeats at most once.
        while (sign := self.attempt.place_sign(cell)) is None:
            self.attempt = Attempt(self.first, self.last, self.bias, guess=self.count)
            self.count = 1
        return sign


class Attempt:
    """The paper's B, with `guess` for M. It returns None where the paper returns bottom."""

    __slots__ = ("bias", "counts", "first", "guess", "halves", "last", "phase", "previous_half")

    def __init__(self, first: int, last: int, bias: int, guess: int) -> None:
        self.first, self.last, self.bias, self.guess = first, last, bias, guess
        self.halves: list[Interval | None] = [None, None]  # built on first use
        self.counts = [0, 0]
        self.previous_half = -1
        self.phase = 1

    def place_sign(self, cell: int) -> int | None:
        half = half_of(cell, self.first, self.last)
        self.counts[half] += 1
        here, other = self.counts[half], self.counts[1 - half]
        if self.phase == 1:
            if here == self.guess and other >= self.guess:
                self.phase = 2 if other <= 2 * self.guess else 3
        elif self.phase == 2:
            if half != self.previous_half:
                return None
            if here == 2 * other + 1:
                self.phase = 3
        elif self.phase == 3:
            if here == other // 2 + 1:
                self.phase = 4
                self._start(half, self.bias - 1 if half == LEFT else self.bias + 1)
        elif here > other:
            return None
        self.previous_half = half
        return (self.halves[half] or self._start(half, self.bias)).place_sign(cell)

    def _start(self, half: int, bias: int) -> Interval:
        middle = (self.first + self.last) // 2
        first, last = (self.first, middle) if half == LEFT else (middle + 1, self.last)
        self.halves[half] = child = Interval(first, last, bias)
        return child
