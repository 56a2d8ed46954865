"""The rules of the sign-preservation game."""

import operator
from bisect import bisect_left, bisect_right, insort
from collections.abc import Collection, Iterator
from typing import Any

import attrs
import numpy as np

from arena._games.protocols import Board, Move
from arena._text import brief
from arena.exceptions import IllegalMoveError


class SignGame:
    """A game in progress. Strategies that simulate a pointer or a labeler use it too."""

    def __init__(self, cells: int, rounds: int, reuse: bool = True) -> None:
        self.cells = cells
        self.rounds_left = rounds
        self.reuse = reuse
        self._signs: dict[int, int] = {}
        # Both lists are sorted and minus cells are negated, so what a move removes is a tail.
        self._pluses: list[int] = []
        self._negated_minuses: list[int] = []
        self._spent: list[int] = []  # erased cells, when there is no reuse
        self.board: Board = _BoardView(self)

    @property
    def over(self) -> bool:
        """Whether the rounds or the legal cells have run out."""
        return self.rounds_left <= 0 or len(self._signs) + len(self._spent) == self.cells

    def copy(self) -> "SignGame":
        """The same position, to be played on separately."""
        other = SignGame(self.cells, self.rounds_left, self.reuse)
        other._signs, other._spent = self._signs.copy(), self._spent.copy()
        other._pluses, other._negated_minuses = self._pluses.copy(), self._negated_minuses.copy()
        return other

    def checked_cell(self, answer: Any) -> int | None:
        """A pointer's answer as a plain legal cell or None; raises IllegalMoveError."""
        if answer is None:
            return None
        cell = _plain_integer(answer, "a cell number or None")
        if not 1 <= cell <= self.cells:
            raise IllegalMoveError(f"cell {brief(cell)} is outside 1..{self.cells}")
        if cell in self._signs:
            raise IllegalMoveError(f"cell {cell} is occupied")
        if not self.board.is_legal(cell):
            raise IllegalMoveError(f"cell {cell} has been used, and this game has no reuse")
        return cell

    def checked_move(self, answer: Any, cell: int) -> Move:
        """A labeler's answer for `cell` as a plain legal Move; raises IllegalMoveError."""
        sign, keep = answer if isinstance(answer, Move) else (answer, ())
        sign = _plain_integer(sign, "the sign +1 or -1")
        if sign not in (1, -1):
            raise IllegalMoveError(f"expected the sign +1 or -1, got {brief(sign)}")
        if not hasattr(keep, "__iter__"):
            raise IllegalMoveError(f"keep must be a collection of cells, got {brief(keep)}")
        kept = frozenset([_plain_integer(spared, "cell numbers in keep") for spared in keep])
        if kept and not self.reuse:
            raise IllegalMoveError("keep is not allowed in the game without reuse")
        for spared in kept:
            if spared not in self._signs:
                raise IllegalMoveError(f"keep names cell {brief(spared)}, which holds no sign")
        return Move(sign, kept)

    def place(self, cell: int, sign: int, keep: Collection[int] = ()) -> list[int]:
        """Make a checked move, and return the erased cells from left to right."""
        removed = _cut_tail(self._negated_minuses, -1, cell, keep)[::-1]
        removed += _cut_tail(self._pluses, 1, cell, keep)
        for erased in removed:
            del self._signs[erased]
            if not self.reuse:
                insort(self._spent, erased)
        self._signs[cell] = sign
        insort(self._pluses if sign > 0 else self._negated_minuses, sign * cell)
        self.rounds_left -= 1
        return removed


def _cut_tail(signed_cells: list[int], sign: int, cell: int, keep: Collection[int]) -> list[int]:
    if not signed_cells or signed_cells[-1] < sign * cell:
        return []
    start = bisect_right(signed_cells, sign * cell)
    tail = [sign * signed for signed in signed_cells[start:]]
    signed_cells[start:] = [sign * spared for spared in tail if spared in keep]
    return [erased for erased in tail if erased not in keep]


def _plain_integer(value: Any, expected: str) -> int:
    kind = type(value)
    if issubclass(kind, int) and kind is not bool:
        return int.__index__(value)
    if issubclass(kind, np.integer):
        return operator.index(value)
    raise IllegalMoveError(f"expected {expected}, got {brief(value)}")


def _count_between(ordered: list[int], low: int, high: int) -> int:
    return bisect_right(ordered, high) - bisect_left(ordered, low)


@attrs.frozen(eq=False, repr=False)
class _BoardView:
    _game: SignGame

    @property
    def cells(self) -> int:
        return self._game.cells

    @property
    def preserved(self) -> int:
        return len(self._game._signs)

    @property
    def rounds_left(self) -> int:
        return self._game.rounds_left

    @property
    def reuse(self) -> bool:
        return self._game.reuse

    def __getitem__(self, cell: int) -> int:
        if not 1 <= cell <= self._game.cells:
            raise IndexError(f"cell {cell} is outside 1..{self._game.cells}")
        return self._game._signs.get(cell, 0)

    def __iter__(self) -> Iterator[int]:
        # Without this, Python would iterate from cell 0 and find the board silently empty.
        return (self[cell] for cell in range(1, self.cells + 1))

    def is_legal(self, cell: int) -> bool:
        game = self._game
        if not 1 <= cell <= game.cells or cell in game._signs:
            return False
        return game.reuse or not _count_between(game._spent, cell, cell)

    def legal_cells(self) -> list[int]:
        taken = self._game._signs.keys() | self._game._spent
        return [cell for cell in range(1, self.cells + 1) if cell not in taken]

    def count_legal(self, first: int, last: int) -> int:
        game = self._game
        first, last = max(first, 1), min(last, game.cells)
        if first > last:
            return 0
        pluses = _count_between(game._pluses, first, last)
        minuses = _count_between(game._negated_minuses, -last, -first)
        return last - first + 1 - pluses - minuses - _count_between(game._spent, first, last)

    def __repr__(self) -> str:
        return f"<Board: {self.preserved} signs in {self.cells} cells>"
