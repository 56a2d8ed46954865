"""The reduced transcript: a labeler is never charged for a move that the next one cancels.

Such a move is taken back, so the labeler must be rewound. docs/strategies.md says how a labeler
makes that quick, with `branch` and `ignores_board`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import attrs

import arena
from arena.exceptions import IllegalMoveError

Moves: TypeAlias = list[tuple[int, int]]  # cells and their signs
Stack: TypeAlias = tuple[
    int, Any
]  # a cell and the stack under it, so that boards share their signs


def _ask(labeler: arena.Labeler, game: arena.SignGame, cell: int) -> int:
    sign = game.checked_move(labeler.label(game.board, cell), cell).sign
    game.place(cell, sign)  # whatever it asks to keep, every removable sign goes
    return sign


class _Replayed:
    """Rewinds any labeler, by building it again and replaying the moves that are kept."""

    _seen: Moves  # what the labeler at hand has answered; it may be one move ahead

    def __init__(self, build: Callable[[], arena.Labeler], start: arena.SignGame) -> None:
        self._build, self._start = build, start
        self._restart()

    def sign_after(self, played: Moves, kept: int, cell: int) -> int:
        moves = played[:kept]
        if self._seen and self._seen[-1][0] == cell and self._seen[:-1] == moves:
            return self._seen[-1][1]
        if self._seen != moves[: len(self._seen)]:
            self._restart()
        for earlier, sign in moves[len(self._seen) :]:
            if _ask(self._labeler, self._game, earlier) != sign:
                raise IllegalMoveError(
                    f"{type(self._labeler).__name__} answered differently when its moves were "
                    "replayed; a labeler must take all its randomness from `rng`"
                )
        self._seen = [*moves, (cell, _ask(self._labeler, self._game, cell))]
        return self._seen[-1][1]

    def _restart(self) -> None:
        self._labeler: arena.Labeler = self._build()
        self._game: arena.SignGame = self._start.copy()
        self._seen = []


class _Branched:
    """Keeps a labeler that has `branch` as it was after each move, and so replays nothing.

    Under means that jump about, the first game of a level grows to thousands of moves.
    """

    def __init__(self, labeler: Any, start: arena.SignGame, ignores_board: bool) -> None:
        self._states = [(labeler, start)]
        self._tried: dict[int, tuple[Any, arena.SignGame]] = {}
        self._ignores_board = ignores_board

    def sign_after(self, played: Moves, kept: int, cell: int) -> int:
        labeler, game = self._states[kept]
        if not self._ignores_board:
            labeler, game = self._tried[cell] = labeler.branch(cell), game.copy()
            return _ask(labeler, game, cell)
        labeler, game = self._tried[cell] = labeler.branch(cell), game
        sign = labeler.label(None, cell)
        return sign if type(sign) is int and sign in (1, -1) else game.checked_move(sign, cell).sign

    def keep(self, kept: int, cell: int) -> None:
        self._states[kept + 1 :] = [self._tried[cell]]
        self._tried.clear()


class ReducedGame:
    """One simulated game, as its labeler sees it.

    `build` must give a labeler with the same random stream each time.
    """

    def __init__(self, build: Callable[[], arena.Labeler], cells: int, rounds: int) -> None:
        self.moves: Moves = []
        # The pluses and the minuses after 0, 1, 2, ... moves. Each stack ends off the board.
        self._boards: list[tuple[Stack, Stack]] = [((0, None), (cells + 1, None))]
        labeler, start = build(), arena.SignGame(cells, rounds)
        # Its own class must say so: a subclass may add state that a copy would share.
        own = vars(type(labeler))
        self._past: _Branched | _Replayed
        if "branch" in own:
            self._past = _Branched(labeler, start, own.get("ignores_board") is True)
        else:
            self._past = _Replayed(build, start)
        # By cell, since the last move: the sign, how many moves stay, and the board if it is new.
        self._answers: dict[int, tuple[int, int, tuple[Stack, Stack] | None]] = {}

    def sign_for(self, cell: int) -> int:
        """The sign that pointing at the cell would get. The transcript stays as it is."""
        moves, kept = self.moves, len(self.moves)
        while kept:
            pointed, sign = moves[kept - 1]
            if sign * (pointed - cell) <= 0:
                break
            kept -= 1  # the cell cancels the last move
        pluses, minuses = self._boards[kept]
        while pluses[0] > cell:
            pluses = pluses[1]
        while minuses[0] < cell:
            minuses = minuses[1]
        if cell == pluses[0] or cell == minuses[0]:  # taking moves back has restored its sign
            sign, board = 1 if cell == pluses[0] else -1, None
        else:
            sign = self._past.sign_after(moves, kept, cell)
            board = ((cell, pluses), minuses) if sign > 0 else (pluses, (cell, minuses))
        self._answers[cell] = sign, kept, board
        return sign

    def play(self, cell: int) -> int:
        if cell not in self._answers:
            self.sign_for(cell)
        sign, kept, board = self._answers[cell]
        self._answers.clear()
        del self.moves[kept:], self._boards[kept + 1 :]
        if board:
            self.moves.append((cell, sign))
            self._boards.append(board)
            if isinstance(self._past, _Branched):
                self._past.keep(kept, cell)
        return sign


@arena.stays_python
@attrs.define
class ReducedGames:
    """The labelers of all of a forecaster's games, each made on first use."""

    labeler: arena.Factory[arena.Labeler]
    boards: list[tuple[int, int]]  # cells and round budget, by game
    games: dict[int, ReducedGame] = attrs.field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        self._start(0)  # so that a labeler's bad parameter is found before play

    def sign_for(self, game: int, cell: int) -> int:
        return (self.games.get(game) or self._start(game)).sign_for(cell)

    def play(self, game: int, cell: int) -> int:
        return (self.games.get(game) or self._start(game)).play(cell)

    def _start(self, game: int) -> ReducedGame:
        cells, rounds = self.boards[game]
        build = self.labeler.repeatable(game, cells=cells, rounds=rounds)
        self.games[game] = ReducedGame(build, cells, rounds)
        return self.games[game]
