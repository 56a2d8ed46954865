"""A tournament, and the sizes at which it is played."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from arena._games.roles import GAMES, Game, Size
from arena._input import Problems, located, number_in_range
from arena._limits import MAX_HORIZON
from arena._tournament.keys import KEYS, board_given, checked
from arena.exceptions import InputError


class Origin(NamedTuple):
    """The file that a tournament came from."""

    path: Path
    text: str


@attrs.frozen(kw_only=True, eq=False)
class Tournament:
    """The keys of a tournament file. An entrant is text, a class, a Factory, or a table."""

    name: str = "tournament"
    game: str | None = None
    seed: int = 0
    repetitions: int = 1
    horizons: Iterable[Any] = ()
    boards: Iterable[Any] = ()
    reuse: bool = True
    forecasters: Iterable[Any] = ()
    adversaries: Iterable[Any] = ()
    pointers: Iterable[Any] = ()
    labelers: Iterable[Any] = ()
    plugins: Iterable[Any] = ()
    records: Mapping[str, Any] = attrs.Factory(dict)
    timeout: float | None = None
    transcripts: bool = True
    metric: str | None = None
    attack: Any = None
    submissions: Any = ()
    origin: Origin | None = attrs.field(default=None, repr=False)

    def __attrs_post_init__(self) -> None:
        with Problems() as problems:
            for key, value in checked(keys_of(self), problems).items():
                object.__setattr__(self, key, value)


def keys_of(tournament: Tournament) -> dict[str, Any]:
    return {key: getattr(tournament, key) for key in KEYS}


def game_of(tournament: Tournament) -> Game:
    return GAMES[str(tournament.game)]


def folder_of(tournament: Tournament) -> Path:
    """Where its relative paths start."""
    return tournament.origin.path.parent if tournament.origin else Path()


def sizes_of(tournament: Tournament) -> list[Size]:
    boards = [Size(cells, rounds, tournament.reuse) for cells, rounds in tournament.boards]
    return boards or [Size(None, horizon) for horizon in tournament.horizons]


def size_given(horizon: Any, cells: Any, rounds: Any, reuse: bool) -> Size:
    """The size of one match, from a command's options."""
    if horizon is None and cells is not None and rounds is not None:
        return Size(*board_given((cells, rounds)), bool(reuse))
    if horizon is None or cells is not None or rounds is not None:
        raise InputError("give a horizon for calibration, or cells and rounds for the sign game")
    if not reuse:
        raise InputError("reuse is a rule of the sign game; leave it out with a horizon")
    with located("horizon"):
        return Size(None, number_in_range(horizon, 1, MAX_HORIZON))


def time_limit(timeout: float | None, size: Size) -> float:
    """Seconds for one match. The default grows, so that a long horizon needs no setting."""
    return math.ceil(600 + size.rounds / 1000) if timeout is None else timeout
