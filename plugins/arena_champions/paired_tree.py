"""A labeler for boards that people can play."""

from typing import Annotated, ClassVar

import arena
from arena_paper.recursive import Recursive


class PairedTree:
    """The arena's own: the tree of `recursive`, whose unbiased cells are paired.

    Where it has no bias, `recursive` says plus, and a pointer that walks to the right keeps every
    sign. The solver shows that such a walk is worth only half its cells: with minus in the left
    cell of each pair and plus in the right, either cell erases its partner. This labeler does that
    wherever the tree leans neither way. Most of its gain is from tuned constants, with which a
    neglected half is biased almost at once. No bound is proved for them.

    Parameters
    ----------
    lead, catch_up, first_guess, growth
        As in `recursive`.

    Examples
    --------
    >>> [
    ...     arena.play("squeeze(patience=8)", name, cells=256, rounds=256).preserved
    ...     for name in ("paired_tree", "recursive")
    ... ]
    [37, 128]
    """

    ignores_board: ClassVar[bool] = True

    def __init__(
        self,
        cells: int,
        lead: Annotated[float, arena.Range(1, 32, log=True)] = 1.2,
        catch_up: Annotated[float, arena.Range(0.001, 0.95, log=True)] = 0.005,
        first_guess: Annotated[int, arena.Range(1, 16, log=True)] = 1,
        growth: Annotated[float, arena.Range(0.1, 16, log=True)] = 4.0,
    ) -> None:
        self.tree = Recursive(cells, lead, catch_up, first_guess, growth)

    def label(self, board: arena.Board, cell: int) -> int:
        if bias := self.tree.request(cell):
            return -1 if bias > 0 else 1
        return -1 if cell % 2 else 1

    def branch(self, cell: int) -> "PairedTree":
        """A copy that can label this cell while this one stays as it is."""
        other = object.__new__(PairedTree)
        other.tree = self.tree.branch(cell)
        return other
