"""Algorithms 1 and 2 of Dai and Fishelson: their labeler.

Their A and B call each other down a tree. Here a `Node` is an A together with its current B, and
one loop walks down the tree, since a call costs more than a step.
"""

from typing import Annotated, ClassVar

import attrs
from attrs.validators import gt, le

import arena

RHO, KAPPA, DELTA = 0.0164237243, 0.4148723339, 9.4880928733
_SHARE = [gt(0.0), le(1.0)]


@attrs.define(on_setattr=attrs.setters.NO_OP)
class TwoPhase:
    """Dai and Fishelson: once both halves are in use, play a biased stretch and start again.

    In an epoch's first phase each half of the board has a labeler of the same kind, down to single
    cells, which answer by their bias. Once the lighter half has had enough requests, a fresh
    labeler with a shifted bias answers for the whole interval for a while. Then a new epoch
    begins. The board is padded to a power of two. The proved bound is for the defaults.

    Parameters
    ----------
    rho
        The share of the heavier half's requests that the lighter must reach, in (0, 1].
    kappa
        The length of the second phase, as a share of the heavier half's requests, in (0, 1].
    delta
        The lighter half must also reach 1 / delta of the requests in earlier epochs.

    Examples
    --------
    A coin would let about half of these signs survive.

    >>> arena.play("sweep", "two_phase", cells=1024, rounds=1024).preserved
    361

    References
    ----------
    Dai and Fishelson, "Explicit Asymptotic Bounds for Sequential Calibration Beyond T^(2/3)",
    arXiv 2610.07623, Algorithms 1 (A) and 2 (B).
    """

    ignores_board: ClassVar[bool] = True

    cells: int
    rho: Annotated[float, arena.Range(0.001, 1, log=True)] = attrs.field(
        default=RHO, validator=_SHARE
    )
    kappa: Annotated[float, arena.Range(0.05, 1)] = attrs.field(default=KAPPA, validator=_SHARE)
    delta: Annotated[float, arena.Range(0.5, 100, log=True)] = attrs.field(
        default=DELTA, validator=gt(0)
    )
    root: "Node" = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        half = (1 << (self.cells - 1).bit_length()) // 2
        self.root = Node(half, half, 0)

    def label(self, board: arena.Board, cell: int) -> int:
        node = self.root
        while node.half:
            if node.shifted_requests:  # phase 2
                node.shifted_requests -= 1
                node = node.shifted
                continue
            if cell <= node.middle:
                here = node.left_count = node.left_count + 1
                other, child = node.right_count, node.left
            else:
                here = node.right_count = node.right_count + 1
                other, child = node.left_count, node.right
            if child is None and node.half > 1:
                child = node.start_half(cell)
            # Only a request to the lighter half can make the trigger's two conditions come true.
            if here <= other and here >= self.rho * other and self.delta * here >= node.earlier:
                node.trigger(cell, int(self.kappa * other))
            if child is None:
                break
            node = child
        return 1 if node.bias >= 0 else -1

    def branch(self, cell: int) -> "TwoPhase":
        """A copy that can label this cell while this one stays as it is. Only a path is copied."""
        other = object.__new__(TwoPhase)
        other.cells, other.rho = self.cells, self.rho
        other.kappa, other.delta = self.kappa, self.delta
        other.root = node = self.root.copy()
        while True:
            if node.shifted_requests:
                node.shifted = node = node.shifted.copy()
            elif cell <= node.middle and node.left:
                node.left = node = node.left.copy()
            elif cell > node.middle and node.right:
                node.right = node = node.right.copy()
            else:
                return other


class Node:
    """Answers for `half` cells up to `middle` and as many after it. Halves are made on first use.

    Unlike in `recursive`, a positive bias leans to plus. `earlier` is the paper's tau.
    """

    __slots__ = (
        *("middle", "half", "bias", "earlier", "shifted", "shifted_requests"),
        *("left", "right", "left_count", "right_count"),
    )
    left: "Node | None"
    right: "Node | None"
    shifted: "Node"  # set while there are `shifted_requests` to go

    def __init__(self, middle: int, half: int, bias: int) -> None:
        self.middle, self.half, self.bias = middle, half, bias
        self.left = self.right = None
        self.left_count = self.right_count = self.earlier = self.shifted_requests = 0

    def start_half(self, cell: int) -> "Node":
        quarter = self.half // 2
        if cell <= self.middle:
            self.left = child = Node(self.middle - quarter, quarter, self.bias)
        else:
            self.right = child = Node(self.middle + quarter, quarter, self.bias)
        return child

    def trigger(self, cell: int, requests: int) -> None:
        """Begin a second phase of this many requests, and make ready the epoch after it."""
        if requests:
            shift = 1 if cell <= self.middle else -1
            self.shifted = Node(self.middle, self.half, self.bias + shift)
            self.shifted_requests = requests
        self.earlier += self.left_count + self.right_count + requests
        self.left = self.right = None
        self.left_count = self.right_count = 0

    def copy(self) -> "Node":
        other = object.__new__(Node)
        other.middle, other.half, other.bias = self.middle, self.half, self.bias
        other.earlier, other.shifted_requests = self.earlier, self.shifted_requests
        other.left, other.right = self.left, self.right
        other.left_count, other.right_count = self.left_count, self.right_count
        if self.shifted_requests:
            other.shifted = self.shifted
        return other
