"""Algorithm 5: the oblivious adversary that forces an error of order T^0.54389."""

import math
from functools import cache
from typing import Annotated, Literal, TypeAlias

import attrs
import numpy as np
from attrs.validators import ge, le, optional

import arena
from arena.exceptions import ParameterError
from arena_paper.tree import Shape, Tree, shapes_within

TREE = arena.Factory(Tree)
BOARD_SIZE = optional([ge(1), le(2**24)])
Cells: TypeAlias = Annotated[int | None, arena.Range(2, 4096, log=True)]
Rounds: TypeAlias = Annotated[int | None, arena.Range(1, 1024, log=True)]
_LAMBDA = 0.15229


@cache
def working_shape(horizon: int) -> Shape:
    """The tree with at least one zero for which the theorem's lower bound is largest."""

    def bound(shape: Shape) -> float:
        return shape.survival * min(math.sqrt(horizon * shape.rounds), horizon / shape.cells)

    return max((shape for shape in shapes_within(horizon) if shape.zeros >= 1), key=bound)


def paper_shape(horizon: int) -> Shape:
    """The deepest tree with floor(lambda depth) zeros and cells^2 rounds <= T."""
    shapes = (Shape(depth, math.floor(_LAMBDA * depth)) for depth in range(64))
    return max(shape for shape in shapes if shape.cells**2 * shape.rounds <= horizon)


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Oblivious:
    """Algorithm 5: equal batches whose means follow a pointer's cells, all fixed beforehand.

    The cell k of n stands for the mean 1/4 + k / (2n). A batch's noise leaves an error near its
    mean, of one sign or the other, and only later means on one side can cancel it. So errors
    survive as signs do. The pointer plays once, against fair coins and without reuse.

    Parameters
    ----------
    pointer
        Chooses the cell of each batch.
    constants
        `paper` takes the board of the asymptotic proof, which has one constant mean below about
        T = 2^20.4. It allows neither `cells` nor `rounds`.
    cells, rounds
        The pointer's board. By default, that of the tree for which the lower bound on `oblivious`
        is largest at this horizon.

    Examples
    --------
    >>> match = arena.play("constant", "oblivious(sweep, cells=2, rounds=2)", horizon=4)
    >>> match.means.tolist()
    [0.5, 0.5, 0.75, 0.75]

    References
    ----------
    Dagan, Daskalakis, Fishelson, Golowich, Kleinberg and Okoroafor, "Breaking the T^(2/3) Barrier
    for Sequential Calibration", arXiv 2406.13668, Algorithm 5.
    """

    horizon: int
    rng: np.random.Generator
    pointer: arena.Factory[arena.Pointer] = TREE
    constants: Literal["working", "paper"] = "working"
    cells: Cells = attrs.field(default=None, validator=BOARD_SIZE)
    rounds: Rounds = attrs.field(default=None, validator=BOARD_SIZE)
    batch_means: np.ndarray = attrs.field(init=False)
    batch: int = attrs.field(init=False, default=-1)
    left_in_batch: int = attrs.field(init=False, default=0)

    def __attrs_post_init__(self) -> None:
        if self.constants == "paper" and (self.cells or self.rounds):
            raise ParameterError("constants=paper fixes cells and rounds; leave them out")
        shape = (paper_shape if self.constants == "paper" else working_shape)(self.horizon)
        self.cells, self.rounds = self.cells or shape.cells, self.rounds or shape.rounds
        pointed = self._pointed_cells(self.cells, self.rounds)
        if 1 <= len(pointed) <= self.horizon:
            self.batch_means = 1 / 4 + np.array(pointed) / (2 * self.cells)
        else:
            self.batch_means = np.array([0.5])
        self._next_batch()

    def choose(self) -> float:
        return float(self.batch_means[self.batch])

    def observe(self, prediction: float, outcome: int) -> None:
        self.left_in_batch -= 1
        if self.left_in_batch == 0 and self.batch + 1 < len(self.batch_means):
            self._next_batch()

    def _next_batch(self) -> None:
        self.batch += 1
        batches = len(self.batch_means)
        self.left_in_batch = self.horizon // batches + int(self.batch < self.horizon % batches)

    def _pointed_cells(self, cells: int, rounds: int) -> list[int]:
        """The pointer's play, without reuse, against fair coins."""
        pointer = self.pointer(cells=cells, rounds=rounds, reuse=False)
        game = arena.SignGame(cells, rounds, reuse=False)
        pointed = []
        while not game.over and (cell := game.checked_cell(pointer.point(game.board))):
            game.place(cell, 1 if self.rng.random() < 0.5 else -1)
            pointed.append(cell)
        return pointed
