"""One small strategy for each role."""

from typing import Annotated

import attrs
from attrs.validators import ge

import arena


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Laplace:
    """The smoothed frequency of ones, rounded to a grid."""

    grid: Annotated[int, arena.Range(2, 1024, log=True)] = attrs.field(default=20, validator=ge(1))
    ones: int = attrs.field(default=0, init=False)
    seen: int = attrs.field(default=0, init=False)

    def predict(self) -> float:
        return round(self.grid * (self.ones + 1) / (self.seen + 2)) / self.grid

    def observe(self, prediction: float, outcome: int) -> None:
        self.ones += outcome
        self.seen += 1


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Seasons:
    """A mean that rises from 0 to 1 and falls again, once in each period."""

    period: Annotated[int, arena.Range(2, 2**24, log=True)] = attrs.field(
        default=365, validator=ge(2)
    )
    day: int = attrs.field(default=0, init=False)

    def choose(self) -> float:
        return 1 - abs(1 - 2 * self.day / self.period)

    def observe(self, prediction: float, outcome: int) -> None:
        self.day = (self.day + 1) % self.period


@attrs.define
class Outward:
    """From the middle, right after a plus and left after a minus, until it meets an edge."""

    cells: int
    left: int = attrs.field(init=False, default=0)
    right: int = attrs.field(init=False, default=0)
    last: int = attrs.field(init=False, default=0)

    def point(self, board: arena.Board) -> int | None:
        if not self.last:
            self.last = self.left = self.right = (self.cells + 1) // 2
        elif board[self.last] > 0:
            self.last = self.right = self.right + 1
        else:
            self.last = self.left = self.left - 1
        return self.last if board.is_legal(self.last) else None


@attrs.define
class Alternating:
    """Plus, minus, plus, and so on."""

    sign: int = attrs.field(init=False, default=-1)

    def label(self, board: arena.Board, cell: int) -> int:
        self.sign = -self.sign
        return self.sign
