"""The oblivious pointer of the paper's lemma on the tree strategy."""

import itertools
from collections.abc import Iterator, Sequence
from math import comb
from typing import Annotated, NamedTuple

import attrs
import numpy as np

import arena
from arena.exceptions import ParameterError

_MAX_DEPTH = 64


class Shape(NamedTuple):
    """The paper's (d, k)."""

    depth: int
    zeros: int

    @property
    def rounds(self) -> int:
        return comb(self.depth, self.zeros) if self.zeros >= 0 else 0

    @property
    def cells(self) -> int:
        """The number of strings over -1, 0, 1 of this length with this many zeros."""
        return self.rounds << max(self.depth - self.zeros, 0)

    @property
    def survival(self) -> float:
        """The least chance that any one sign survives."""
        return 0.5**self.zeros


def shapes_within(cells: int) -> Iterator[Shape]:
    """Every shape that needs at most this many cells, but for all-zero strings longer than 1."""
    for depth in range(min(cells, _MAX_DEPTH) + 1):
        shapes = (Shape(depth, zeros) for zeros in range(max(depth, 2)) if zeros <= depth)
        yield from (shape for shape in shapes if shape.cells <= cells)


def rank(string: Sequence[int]) -> int:
    """The string's cell: its place in lexicographic order among those with as many zeros."""
    before, zeros = 0, string.count(0)
    for position, symbol in enumerate(string):
        rest = len(string) - position - 1
        if symbol > -1:
            before += Shape(rest, zeros).cells
        if symbol > 0:
            before += Shape(rest, zeros - 1).cells
        zeros -= symbol == 0
    return before + 1


@attrs.define
class Tree:
    """Ignores the labeler; each sign survives with probability at least 2^-zeros.

    A cell is a string of d symbols from -1, 0 and 1 with k zeros, in lexicographic order. Each
    round takes the next way to place the zeros, and fills the other places with coins that are
    shared by rounds with the same pattern so far. Whether later cells lie left or right of this one
    then hangs on k coins that the labeler has not seen. It needs C(d, k) 2^(d - k) cells and
    C(d, k) rounds. What is not given is chosen to fit the board and maximise C(d, k) / 2^k.

    Parameters
    ----------
    depth
        d, the length of the strings.
    zeros
        k, from 0 to d.

    Examples
    --------
    >>> match = arena.play("tree(depth=3, zeros=1)", "constant", cells=12, rounds=12)
    >>> len(match.transcript.cells)
    3

    References
    ----------
    Dagan, Daskalakis, Fishelson, Golowich, Kleinberg and Okoroafor, "Breaking the T^(2/3) Barrier
    for Sequential Calibration", arXiv 2406.13668, section "Oblivious lower bound for the Sign
    Preservation Game".
    """

    cells: int
    rounds: int
    rng: np.random.Generator
    depth: Annotated[int | None, arena.Range(1, 14)] = None
    zeros: Annotated[int | None, arena.Range(0, 8)] = None
    shape: Shape = attrs.field(init=False)
    _zero_patterns: Iterator[tuple[int, ...]] = attrs.field(init=False)
    _coins: dict[tuple[bool, ...], int] = attrs.field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        self.shape = self._choose_shape()
        self._zero_patterns = itertools.combinations(range(self.shape.depth), self.shape.zeros)

    def point(self, board: arena.Board) -> int | None:
        zero_positions = next(self._zero_patterns, None)
        if zero_positions is None:
            return None
        word = tuple(position not in zero_positions for position in range(self.shape.depth))
        return rank([self._coin(word[:place]) if bit else 0 for place, bit in enumerate(word)])

    def _coin(self, prefix: tuple[bool, ...]) -> int:
        if prefix not in self._coins:
            self._coins[prefix] = 1 if self.rng.random() < 0.5 else -1
        return self._coins[prefix]

    def _choose_shape(self) -> Shape:
        board = f"{self.cells} cells and {self.rounds} rounds"
        if self.depth is not None and self.zeros is not None:
            if not 0 <= self.zeros <= self.depth <= _MAX_DEPTH:
                raise ParameterError(f"expected 0 <= zeros <= depth <= {_MAX_DEPTH}")
            shape = Shape(self.depth, self.zeros)
            if shape.cells > self.cells or shape.rounds > self.rounds:
                raise ParameterError(
                    f"this tree needs {shape.cells} cells and {shape.rounds} rounds, not {board}"
                )
            return shape
        fitting = [
            shape
            for shape in shapes_within(self.cells)
            if shape.rounds <= self.rounds
            if self.depth in (None, shape.depth) and self.zeros in (None, shape.zeros)
        ]
        if not fitting:
            raise ParameterError(f"no tree with this depth or these zeros fits {board}")
        return max(fitting, key=lambda s: (s.rounds * s.survival, s.rounds, s.cells))
