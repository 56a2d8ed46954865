"""Perfect play on small boards."""

from functools import lru_cache
from typing import NamedTuple

import attrs

import arena
from arena.exceptions import ParameterError
from arena_followups.solver import Layer, layers

# Players keep a layer for each round, and there is a player in each worker.
MAX_CELLS = 18


@lru_cache(maxsize=8)
def _solution(cells: int, rounds: int, reuse: bool) -> list[Layer]:
    return [
        {length: values.copy() for length, values in layer.items()}
        for layer in layers(cells, rounds, reuse)
    ]


class Position(NamedTuple):
    """The signs by cell. Without reuse, erased cells are left out."""

    signs: dict[int, int]
    reuse: bool

    def after(self, cell: int, sign: int) -> "Position":
        erased = {other for other, held in self.signs.items() if held * (other - cell) > 0}
        signs = {
            other: 0 if other in erased else held
            for other, held in self.signs.items()
            if self.reuse or other not in erased
        }
        return Position(signs | {cell: sign}, self.reuse)

    def value(self, solution: list[Layer], rounds_left: int) -> int:
        signs = list(self.signs.values())
        occupied = sum(1 << place for place, sign in enumerate(reversed(signs)) if sign)
        split = max((place for place, sign in enumerate(signs, 1) if sign > 0), default=0)
        return int(solution[min(rounds_left, len(solution) - 1)][len(signs)][split, occupied])


def _refuse_large(cells: int) -> None:
    if cells > MAX_CELLS:
        raise ParameterError(
            f"optimal plays boards of up to {MAX_CELLS} cells, not {cells}; in a tournament, give "
            f"it max_size = {MAX_CELLS}"
        )


@attrs.define
class OptimalLabeler:
    """Never lets more signs survive than the position's value.

    It solves the whole game by backward induction, and then takes the sign that leaves the lower
    value; plus on a tie. The board may have up to 18 cells.

    Examples
    --------
    >>> arena.play("optimal", "optimal", cells=8, rounds=8).preserved
    4
    """

    cells: int
    rounds: int

    def __attrs_post_init__(self) -> None:
        _refuse_large(self.cells)

    def label(self, board: arena.Board, cell: int) -> int:
        solution = _solution(self.cells, self.rounds, board.reuse)
        signs = {c: board[c] for c in range(1, self.cells + 1) if board[c] or board.is_legal(c)}
        position = Position(signs, board.reuse)
        return min(
            (1, -1), key=lambda s: position.after(cell, s).value(solution, board.rounds_left - 1)
        )


@attrs.define
class OptimalPointer:
    """Keeps at least the game's value against any labeler.

    It plays a game of its own in which every removable sign is removed. Where that game points at
    a sign that the labeler has kept, the sign serves as the answer and no real round is spent. The
    real board always holds every sign of its own game, which is why keeping signs gains nothing.
    The board may have up to 18 cells.

    Examples
    --------
    The value of this game is 4.

    >>> arena.play("optimal", "greedy", cells=8, rounds=8).preserved >= 4
    True
    """

    cells: int
    rounds: int
    reuse: bool
    position: Position = attrs.field(init=False)
    pending: int | None = attrs.field(init=False, default=None)

    def __attrs_post_init__(self) -> None:
        _refuse_large(self.cells)
        self.position = Position(dict.fromkeys(range(1, self.cells + 1), 0), self.reuse)

    def point(self, board: arena.Board) -> int | None:
        solution = _solution(self.cells, self.rounds, self.reuse)
        rounds_left = min(board.rounds_left, len(solution) - 1)
        while True:
            if self.pending is not None:
                self.position = self.position.after(self.pending, board[self.pending])
            self.pending = self._quickest_move(solution, rounds_left)
            if self.pending is None or not board[self.pending]:
                return self.pending

    def _quickest_move(self, solution: list[Layer], rounds_left: int) -> int | None:
        """A move that secures the position's value in the fewest rounds, so play cannot circle."""
        position = self.position
        target = position.value(solution, rounds_left)
        needed = next(r for r in range(rounds_left + 1) if position.value(solution, r) == target)
        if needed == 0:
            return None
        return next(
            cell
            for cell, held in position.signs.items()
            if not held
            if all(position.after(cell, s).value(solution, needed - 1) >= target for s in (1, -1))
        )
