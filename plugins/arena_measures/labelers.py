"""The bar that any serious labeler must clear."""

import arena


class Paired:
    """Pairs neighbouring cells, and keeps at most one sign in each pair.

    It writes minus in the left cell of a pair and plus in the right. Pointing at either cell then
    removes its partner's sign, so no pointer preserves more than ceil(cells / 2) signs, however
    many rounds it has. A round costs O(1).

    Examples
    --------
    >>> game, labeler = arena.SignGame(cells=4, rounds=4), Paired()
    >>> for cell in (2, 1, 3, 4):
    ...     _ = game.place(cell, labeler.label(game.board, cell))
    >>> [game.board[cell] for cell in (1, 2, 3, 4)]
    [0, 0, 0, 1]

    References
    ----------
    The argument above is the whole proof. It is known from a public Lean formalisation of the
    bound, which was not consulted.
    """

    def label(self, board: arena.Board, cell: int) -> int:
        return -1 if cell % 2 else 1
