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

_BARE_MOVES = {sign: Move(sign, frozenset()) for sign in (1, -1)}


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
        cell = answer if type(answer) is int else _plain_integer(answer, "a cell number or None")
        if not 1 <= cell <= self.cells:
            raise IllegalMoveError(f"cell {brief(cell)} is outside 1..{self.cells}")
        if cell in self._signs:
            raise IllegalMoveError(f"cell {cell} is occupied")
        if self._spent and _count_between(self._spent, cell, cell):
            raise IllegalMoveError(f"cell {cell} has been used, and this game has no reuse")
        return cell

    def checked_move(self, answer: Any, cell: int) -> Move:
        """A labeler's answer for `cell` as a plain legal Move; raises IllegalMoveError."""
        if type(answer) is int and answer in _BARE_MOVES:
            return _BARE_MOVES[answer]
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
        signs, pluses, negated_minuses = self._signs, self._pluses, self._negated_minuses
        removed = []
        while negated_minuses and negated_minuses[-1] > -cell:
            removed.append(-negated_minuses.pop())
        if pluses and pluses[-1] > cell:
            start = bisect_right(pluses, cell)
            removed += pluses[start:]
            del pluses[start:]
        if keep:
            removed = self._put_back(removed, keep)
            insort(pluses if sign > 0 else negated_minuses, sign * cell)
        else:
            (pluses if sign > 0 else negated_minuses).append(sign * cell)
        signs[cell] = sign
        self.rounds_left -= 1
        for erased in removed:
            del signs[erased]
            if not self.reuse:
                insort(self._spent, erased)
        return removed

    def _put_back(self, removed: list[int], keep: Collection[int]) -> list[int]:
        """Return the spared cells to their lists, and give the others."""
        spared = [cell for cell in removed if cell in keep]
        self._pluses += [cell for cell in spared if self._signs[cell] > 0]
        self._negated_minuses += [-cell for cell in reversed(spared) if self._signs[cell] < 0]
        return [cell for cell in removed if cell not in keep]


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
