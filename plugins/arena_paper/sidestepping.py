"""Algorithm 4: the adaptive adversary that turns a pointer into calibration error."""

import math
from typing import Annotated, Literal

import attrs
from attrs.validators import gt, optional

import arena
from arena.exceptions import ParameterError
from arena_paper.oblivious import BOARD_SIZE, TREE, Cells, Rounds, working_shape

STOPPED = 0
_THRESHOLD_SCALE = 1.5  # docs/strategies.md says how it was chosen


@arena.stays_python
@attrs.define
class PointerGame:
    """The sign game in which the adversary is the labeler."""

    pointer: arena.Pointer
    game: arena.SignGame

    def next_cell(self) -> int:
        if self.game.over:
            return STOPPED
        return self.game.checked_cell(self.pointer.point(self.game.board)) or STOPPED

    def place(self, cell: int, sign: int) -> None:
        self.game.place(cell, sign)


def paper_constants(horizon: int, alpha: float) -> tuple[int, int, float]:
    """Cells, rounds and threshold as the paper sets them, with at least one cell."""
    log = max(1.0, math.log(horizon))
    cells = max(1, math.floor((horizon / log**5) ** (1 / (alpha + 2))))
    rounds = math.floor(cells**alpha)
    return cells, rounds, math.sqrt(horizon / (rounds * log)) / 1440


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Sidestepping:
    """Algorithm 4: stay on a pointer's cell until enough error builds up, then step aside.

    The cells divide [1/3, 2/3], and the mean is the middle of the pointer's cell. Either the
    forecaster predicts inside the cell and collects noise there, or it predicts outside and
    collects bias. The kind of error that results is the sign that the pointer is shown. When the
    game is over, the adversary plays the one outcome that adds to the larger part of the error.

    Parameters
    ----------
    pointer
        Chooses the cell of each epoch.
    constants
        `paper` takes the board and threshold of the asymptotic proof, which has a single cell at
        T = 2^20. It allows none of the next three.
    cells, rounds
        The pointer's board. By default, that of the tree for which the lower bound on `oblivious`
        is largest at this horizon.
    threshold
        The error that ends an epoch, theta. By default 1.5 sqrt(T / rounds).
    alpha
        With `constants=paper` only: a board of n cells gets n^alpha rounds.

    Examples
    --------
    Predicting 0 soon earns an error of 5 in each of the two cells. Then come ones to the end.

    >>> adversary = "sidestepping(sweep, cells=2, rounds=2, threshold=5)"
    >>> means = arena.play("constant(value=0)", adversary, horizon=100).means
    >>> list(dict.fromkeys(means.round(3).tolist()))
    [0.417, 0.583, 1.0]

    References
    ----------
    Dagan, Daskalakis, Fishelson, Golowich, Kleinberg and Okoroafor, "Breaking the T^(2/3) Barrier
    for Sequential Calibration", arXiv 2406.13668, Algorithm 4.
    """

    horizon: int
    pointer: arena.Factory[arena.Pointer] = TREE
    constants: Literal["working", "paper"] = "working"
    cells: Cells = attrs.field(default=None, validator=BOARD_SIZE)
    rounds: Rounds = attrs.field(default=None, validator=BOARD_SIZE)
    threshold: Annotated[float | None, arena.Range(1, 8192, log=True)] = attrs.field(
        default=None, validator=optional(gt(0))
    )
    alpha: float = attrs.field(default=1.0, validator=gt(0))

    game: PointerGame = attrs.field(init=False)
    width: int = attrs.field(init=False)  # n
    theta: float = attrs.field(init=False)
    errors: dict[float, float] = attrs.field(init=False, factory=dict)  # E(p)
    cell: int = attrs.field(init=False, default=STOPPED)
    mean: float = attrs.field(init=False, default=0.0)
    # The positive and the negative error inside the cell's interval.
    inside_positive: float = attrs.field(init=False, default=0.0)
    inside_negative: float = attrs.field(init=False, default=0.0)
    # This epoch's growth of the potential: negative error to the left, positive to the right.
    left_growth: float = attrs.field(init=False, default=0.0)
    right_growth: float = attrs.field(init=False, default=0.0)

    def __attrs_post_init__(self) -> None:
        if self.constants == "paper":
            if self.cells or self.rounds or self.threshold:
                raise ParameterError("constants=paper fixes cells, rounds and threshold")
            self.width, rounds, self.theta = paper_constants(self.horizon, self.alpha)
        elif self.alpha != 1:
            raise ParameterError("alpha applies only with constants=paper")
        else:
            shape = working_shape(self.horizon)
            self.width, rounds = self.cells or shape.cells, self.rounds or shape.rounds
            self.theta = self.threshold or _THRESHOLD_SCALE * math.sqrt(self.horizon / rounds)
        self.cells, self.rounds, self.threshold = self.width, rounds, float(self.theta)
        pointer = self.pointer(cells=self.width, rounds=rounds, reuse=True)
        self.game = PointerGame(pointer, arena.SignGame(self.width, rounds))
        self._start_epoch()

    def choose(self) -> float:
        return self.mean

    def observe(self, prediction: float, outcome: int) -> None:
        if self.cell == STOPPED:
            return
        before = self.errors.get(prediction, 0.0)
        after = before + (prediction - outcome)
        self.errors[prediction] = after
        positive_change = max(after, 0.0) - max(before, 0.0)
        negative_change = max(-after, 0.0) - max(-before, 0.0)
        if prediction < self._edge(self.cell - 1):
            self.left_growth += negative_change
        elif prediction >= self._edge(self.cell):
            self.right_growth += positive_change
        else:
            self.inside_positive += positive_change
            self.inside_negative += negative_change
        # An epoch can be over before its first draw, so several may end here.
        while self.cell != STOPPED and self._earned_sign() != 0:
            self.game.place(self.cell, self._earned_sign())
            self._start_epoch()

    def _edge(self, cell: int) -> float:
        """Where this cell's interval ends and the next one's begins."""
        return (self.width + cell) / (3 * self.width)

    def _earned_sign(self) -> int:
        """The sign to place once Condition 1 or Condition 2 holds; until then 0."""
        if self.inside_positive + self.inside_negative >= self.theta:
            return 1 if self.inside_negative >= self.inside_positive else -1
        if self.left_growth + self.right_growth >= self.theta:
            return 1 if self.left_growth >= self.right_growth else -1
        return 0

    def _start_epoch(self) -> None:
        self.cell = self.game.next_cell()
        self.left_growth = self.right_growth = 0.0
        self.inside_positive = self.inside_negative = 0.0
        total = 0.0
        for prediction, error in self.errors.items():
            total += error
            if self._edge(self.cell - 1) <= prediction < self._edge(self.cell):
                self.inside_positive += max(error, 0.0)
                self.inside_negative += max(-error, 0.0)
        if self.cell == STOPPED:
            self.mean = 0.0 if total >= 0 else 1.0  # the final run adds to the larger part
        else:
            self.mean = (2 * (self.width + self.cell) - 1) / (6 * self.width)
