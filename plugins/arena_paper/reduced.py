"""The reduced transcript: a labeler is never charged for a move that the next one cancels."""

from collections.abc import Callable

import attrs

import arena
from arena.exceptions import IllegalMoveError


@attrs.define
class ReducedGame:
    """One simulated game, as its labeler sees it.

    Any plugin can be rewound, because rewinding builds the labeler again and replays the moves
    that are kept. `build` must give a labeler with the same random stream each time.
    """

    build: Callable[[], arena.Labeler]
    cells: int
    rounds: int
    moves: list[tuple[int, int]] = attrs.field(init=False, factory=list)
    # The labeler at hand and its board, after the moves in `_seen`. It may be one move ahead.
    _seen: list[tuple[int, int]] | None = attrs.field(init=False, default=None)
    _labeler: arena.Labeler = attrs.field(init=False)
    _game: arena.SignGame = attrs.field(init=False)

    def sign_for(self, cell: int) -> int:
        """The sign that pointing at the cell would get. The transcript stays as it is."""
        return self._after(cell)[1]

    def play(self, cell: int) -> int:
        self.moves, sign = self._after(cell)
        return sign

    def _after(self, cell: int) -> tuple[list[tuple[int, int]], int]:
        kept = self.moves.copy()
        while kept and _cancels(cell, *kept[-1]):
            kept.pop()
        if restored := _surviving_sign(kept, cell):
            return kept, restored
        seen = self._seen
        if not (seen and seen[-1][0] == cell and seen[:-1] == kept):
            seen = self._rewound_to(kept)
            seen.append((cell, self._ask(cell)))
        return seen.copy(), seen[-1][1]

    def _rewound_to(self, moves: list[tuple[int, int]]) -> list[tuple[int, int]]:
        if self._seen is None or self._seen != moves[: len(self._seen)]:
            self._labeler, self._game = self.build(), arena.SignGame(self.cells, self.rounds)
            self._seen = []
        for cell, sign in moves[len(self._seen) :]:
            if self._ask(cell) != sign:
                raise IllegalMoveError(
                    f"{type(self._labeler).__name__} answered differently when its moves were "
                    "replayed; a labeler must take all its randomness from `rng`"
                )
            self._seen.append((cell, sign))
        return self._seen

    def _ask(self, cell: int) -> int:
        sign = self._game.checked_move(self._labeler.label(self._game.board, cell), cell).sign
        self._game.place(cell, sign)  # whatever it asks to keep, every removable sign goes
        return sign


def _cancels(pointed: int, cell: int, sign: int) -> bool:
    return sign * (cell - pointed) > 0


def _surviving_sign(moves: list[tuple[int, int]], cell: int) -> int:
    """The sign that the moves leave in the cell, or 0."""
    went_left = went_right = False
    for pointed, sign in reversed(moves):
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
        self._game(0).build()  # so that a labeler's bad parameter is found before play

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
