"""What a strategy must offer, and the values that pass between it and the referee."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]


class Mix(NamedTuple):
    """A distribution over predictions. The referee makes the draw."""

    points: Sequence[float] | Floats
    weights: Sequence[float] | Floats


class Move(NamedTuple):
    """A sign to place, and the cells whose removable signs are spared."""

    sign: int
    keep: Collection[int] = ()


class Board(Protocol):
    """A read-only view of a sign game. Cells count from 1."""

    @property
    def cells(self) -> int:
        """The number of cells."""

    @property
    def preserved(self) -> int:
        """The number of signs on the board."""

    @property
    def rounds_left(self) -> int:
        """The rounds still to play, the current one included."""

    @property
    def reuse(self) -> bool:
        """Whether an erased cell may be pointed at again."""

    def __getitem__(self, cell: int) -> int:
        """+1, -1, or 0 when the cell is empty."""

    def is_legal(self, cell: int) -> bool:
        """Whether the pointer may choose this cell."""

    def legal_cells(self) -> list[int]:
        """The cells that the pointer may choose, from left to right."""

    def count_legal(self, first: int, last: int) -> int:
        """How many of the cells first..last are legal, in logarithmic time."""


class Forecaster(Protocol):
    """Predicts without knowing the adversary's mean."""

    def predict(self) -> float | Mix:
        """A probability, or a distribution over probabilities."""

    def observe(self, prediction: float, outcome: int) -> None:
        """Learn the drawn prediction and the outcome."""


class InformedForecaster(Protocol):
    """Is told the adversary's mean before it predicts."""

    def predict(self, mean: float) -> float | Mix:
        """May be asked several times in a round, and so must commit to nothing."""

    def observe(self, prediction: float, outcome: int) -> None:
        """Commit the last `predict`."""


class Adversary(Protocol):
    """Chooses the outcome's probability without seeing this round's forecast."""

    def choose(self) -> float:
        """P(outcome = 1); 0 or 1 for a certain outcome."""

    def observe(self, prediction: float, outcome: int) -> None:
        """Learn the drawn prediction and the outcome."""


class InformedAdversary(Protocol):
    """Is told the forecaster's mix, but never its draw."""

    def choose(self, mix: Mix) -> float:
        """P(outcome = 1). A plain prediction arrives as a mix of one point."""

    def observe(self, prediction: float, outcome: int) -> None:
        """Learn the drawn prediction and the outcome."""


class Pointer(Protocol):
    """Wants many signs to survive."""

    def point(self, board: Board) -> int | None:
        """A legal cell, or None to stop."""


class Labeler(Protocol):
    """Wants few signs to survive."""

    def label(self, board: Board, cell: int) -> int | Move:
        """+1 or -1. Removal happens after this returns."""
