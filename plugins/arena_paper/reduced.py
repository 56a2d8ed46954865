"""The reduced transcript: a labeler is never charged for a move that the next one cancels."""

from collections.abc import Callable
from typing import Any, TypeAlias

import attrs

import arena
from arena.exceptions import IllegalMoveError

Moves: TypeAlias = list[tuple[int, int]]  # cells and their signs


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

    def __init__(self, labeler: Any, start: arena.SignGame) -> None:
        self._states = [(labeler, start)]

    def sign_after(self, played: Moves, kept: int, cell: int) -> int:
        labeler, game = self._states[kept]
        self._last = labeler.branch(cell), game.copy()
        return _ask(*self._last, cell)

    def keep_last(self, moves: Moves) -> None:
        self._states[len(moves) :] = [self._last]


class ReducedGame:
    """One simulated game, as its labeler sees it.

    `build` must give a labeler with the same random stream each time.
    """

    def __init__(self, build: Callable[[], arena.Labeler], cells: int, rounds: int) -> None:
        self.moves: Moves = []
        labeler, start = build(), arena.SignGame(cells, rounds)
        # Its own class must define it: a subclass may add state that the copy would share.
        can_branch = "branch" in vars(type(labeler))
        self._past = _Branched(labeler, start) if can_branch else _Replayed(build, start)

    def sign_for(self, cell: int) -> int:
        """The sign that pointing at the cell would get. The transcript stays as it is."""
        kept = self._kept(cell)
        restored = _surviving_sign(self.moves, kept, cell)
        return restored or self._past.sign_after(self.moves, kept, cell)

    def play(self, cell: int) -> int:
        kept = self._kept(cell)
        del self.moves[kept:]
        if restored := _surviving_sign(self.moves, kept, cell):
            return restored
        self.moves.append((cell, self._past.sign_after(self.moves, kept, cell)))
        if isinstance(self._past, _Branched):
            self._past.keep_last(self.moves)
        return self.moves[-1][1]

    def _kept(self, cell: int) -> int:
        """How many moves stay in the transcript when the cell is pointed at."""
        kept = len(self.moves)
        while kept and _cancels(cell, *self.moves[kept - 1]):
            kept -= 1
        return kept


def _cancels(pointed: int, cell: int, sign: int) -> bool:
    return sign * (cell - pointed) > 0


def _surviving_sign(moves: Moves, kept: int, cell: int) -> int:
    """The sign that the first `kept` moves leave in the cell, or 0."""
    went_left = went_right = False
    for index in reversed(range(kept)):
        pointed, sign = moves[index]
        if pointed == cell:
            return 0 if (went_left if sign > 0 else went_right) else sign
        went_left |= pointed < cell
        went_right |= pointed > cell
        if went_left and went_right:
            break
    return 0


@arena.stays_python
@attrs.define
class ReducedGames:
    """The labelers of all of a forecaster's games, each made on first use."""

    labeler: arena.Factory[arena.Labeler]
    boards: list[tuple[int, int]]  # cells and round budget, by game
    games: dict[int, ReducedGame] = attrs.field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        self._game(0)  # so that a labeler's bad parameter is found before play

    def sign_for(self, game: int, cell: int) -> int:
        return self._game(game).sign_for(cell)

    def play(self, game: int, cell: int) -> int:
        return self._game(game).play(cell)

    def _game(self, game: int) -> ReducedGame:
        if game not in self.games:
            cells, rounds = self.boards[game]
            build = self.labeler.repeatable(game, cells=cells, rounds=rounds)
            self.games[game] = ReducedGame(build, cells, rounds)
        return self.games[game]
