"""Algorithms 2 and 3: the labeler that keeps O(n^(1 - epsilon)) signs.

The paper's A and B call each other down a binary tree. Here an `Interval` is an A together with
its recent B, and one loop walks down the tree, since a call costs more than a step.

    s  cell      countHalf[half]      here       b  bias
    m  middle    countHalf[1 - half]  other      M  guess
"""

from typing import Annotated, ClassVar

import attrs
from attrs.validators import ge, gt, le, lt

import arena

_LEFT, _RIGHT = -1, 1  # also the shift of a half's bias, when it starts again


@attrs.define(on_setattr=attrs.setters.NO_OP)
class Recursive:
    """Algorithms 2 and 3: halve the board, and bias a half that starts late.

    Each half of the board has a labeler of the same kind, down to single cells, which answer by
    their bias. A request in one half erases the pluses of the right half or the minuses of the
    left. So once a neglected half is catching up with the other, it starts again, biased towards
    the sign that the other cannot erase. An interval guesses how many requests each half gets, and
    starts again with a larger guess when it is wrong. The board is padded to a power of two. The
    proved bound is for the defaults.

    Parameters
    ----------
    lead
        A half is neglected once the other has had more than this many times its requests. At
        least 1.
    catch_up
        It starts again once it has had more than this share of the other's requests, in (0, 1).
    first_guess
        The guess of a new interval. At least 1.
    growth
        The next guess, as a multiple of the requests made under the wrong one. Above 0.

    Examples
    --------
    A coin would let about half of these signs survive.

    >>> arena.play("sweep", "recursive", cells=1024, rounds=1024).preserved
    179

    References
    ----------
    Dagan, Daskalakis, Fishelson, Golowich, Kleinberg and Okoroafor, "Breaking the T^(2/3) Barrier
    for Sequential Calibration", arXiv 2406.13668, Algorithms 2 (A) and 3 (B).
    """

    ignores_board: ClassVar[bool] = True

    cells: int
    lead: Annotated[float, arena.Range(1, 32, log=True)] = attrs.field(
        default=2.0, validator=[ge(1), le(2**32)]
    )
    catch_up: Annotated[float, arena.Range(0.005, 0.95, log=True)] = attrs.field(
        default=0.5, validator=[gt(0), lt(1)]
    )
    first_guess: Annotated[int, arena.Range(1, 16, log=True)] = attrs.field(
        default=1, validator=ge(1)
    )
    growth: Annotated[float, arena.Range(0.01, 4, log=True)] = attrs.field(
        default=1.0, validator=[gt(0), le(2**32)]
    )
    root: "Interval" = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        half = (1 << (self.cells - 1).bit_length()) // 2
        self.root = Interval(half, half, 0, self.first_guess)

    def label(self, board: arena.Board, cell: int) -> int:
        return 1 if self.request(cell) <= 0 else -1

    def request(self, cell: int) -> int:
        """Count a request for the cell, and give the bias of the labeler that answers it."""
        node = self.root
        while node.half:
            if cell <= node.middle:
                here = node.left_count = node.left_count + 1
                other, child = node.right_count, node.left
            else:
                here = node.right_count = node.right_count + 1
                other, child = node.left_count, node.right
            phase = node.phase
            if phase == 1:  # until both halves have reached the guess
                if here == node.guess and other >= here:
                    node.phase = 2 if other <= self.lead * here else 3
                    node.growing = node.side_of(cell)
            elif phase == 3:  # until the neglected half is catching up
                if here <= other and here > self.catch_up * other:
                    node.phase = 4
                    child = node.start_half(cell, node.bias + node.side_of(cell), self.first_guess)
            elif here > other if phase == 4 else node.side_of(cell) != node.growing:
                # B returns bottom, and A puts the same request to a new B.
                node.start_again(guess=max(1, int(self.growth * (here + other))))
                continue
            elif phase == 2 and here > self.lead * other:  # one half has pulled ahead
                node.phase = 3
            if child is None:
                if node.half == 1:
                    break
                child = node.start_half(cell, node.bias, self.first_guess)
            node = child
        return node.bias

    def branch(self, cell: int) -> "Recursive":
        """A copy that can label this cell while this one stays as it is. Only a path is copied."""
        other = object.__new__(Recursive)
        other.cells, other.lead, other.catch_up = self.cells, self.lead, self.catch_up
        other.first_guess, other.growth = self.first_guess, self.growth
        other.root = node = self.root.copy()
        while child := node.left if cell <= node.middle else node.right:
            if cell <= node.middle:
                node.left = node = child.copy()
            else:
                node.right = node = child.copy()
        return other


class Interval:
    """Answers for `half` cells up to `middle` and as many after it; a single cell has half 0.

    A positive bias leans to minus. A half is made on first use, and a single cell only once its
    bias differs from its parent's.
    """

    __slots__ = (
        *("middle", "half", "bias", "guess", "phase", "growing"),
        *("left", "right", "left_count", "right_count"),
    )
    left: "Interval | None"
    right: "Interval | None"

    def __init__(self, middle: int, half: int, bias: int, guess: int) -> None:
        self.middle, self.half, self.bias = middle, half, bias
        self.guess, self.phase = guess, 1
        self.growing = 0  # the side that began phase 2, and so the paper's prevHalf within it
        self.left = self.right = None
        self.left_count = self.right_count = 0

    def side_of(self, cell: int) -> int:
        return _LEFT if cell <= self.middle else _RIGHT

    def start_half(self, cell: int, bias: int, guess: int) -> "Interval":
        quarter = self.half // 2
        if cell <= self.middle:
            self.left = child = Interval(self.middle - quarter, quarter, bias, guess)
        else:
            self.right = child = Interval(self.middle + quarter, quarter, bias, guess)
        return child

    def start_again(self, guess: int) -> None:
        self.guess, self.phase = guess, 1
        self.left = self.right = None
        self.left_count = self.right_count = 0

    def copy(self) -> "Interval":
        other = object.__new__(Interval)
        other.middle, other.half, other.bias = self.middle, self.half, self.bias
        other.guess, other.phase, other.growing = self.guess, self.phase, self.growing
        other.left, other.right = self.left, self.right
        other.left_count, other.right_count = self.left_count, self.right_count
        return other
