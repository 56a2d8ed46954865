"""A tournament's keys, checked one by one."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from arena import _limits as limits
from arena._games.roles import CALIBRATION, GAMES, SIGNS, Game, Size
from arena._input import by_known_name, located, number_in_range, one_of
from arena._records.spec import Record
from arena._text import brief, fold
from arena.exceptions import InputError

_KEYS_OF = {
    CALIBRATION: ("horizons", "forecasters", "adversaries"),
    SIGNS: ("boards", "pointers", "labelers"),
}


class Listing(NamedTuple):
    """One item of a roster, as it was written."""

    use: Any
    label: str | None = None
    max_size: int | None = None


def _name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"expected some text, got {brief(value)}")
    if len(value) > limits.MAX_LABEL_LENGTH:
        raise InputError(f"{brief(value)} is longer than {limits.MAX_LABEL_LENGTH} characters")
    if "\0" in value or value.encode(errors="replace").decode() != value:
        raise InputError(f"{brief(value)} holds a character that cannot be stored")
    return value


def _game(value: Any) -> str | None:
    return None if value is None else one_of(fold(str(value)), GAMES, "game")


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, got {brief(value)}")
    return value


def _seconds(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not value > 0:
        raise InputError(f"expected a number of seconds above 0, got {brief(value)}")
    return float(min(value, 10**12))


def _within(lowest: int, highest: int) -> Callable[[Any], int]:
    return lambda value: number_in_range(value, lowest, highest)


def _board(value: Any) -> tuple[int, int]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"a board is [cells, rounds], as in [[64, 64]]; got {brief(value)}")
    with located("cells"):
        cells = number_in_range(value[0], 1, limits.MAX_CELLS)
    with located("rounds"):
        return cells, number_in_range(value[1], 1, limits.MAX_SIGN_ROUNDS)


def _listing(value: Any) -> Listing:
    if isinstance(value, Listing):
        return value
    if not isinstance(value, Mapping):
        return Listing(value)
    keys = by_known_name(value, Listing._fields, "key")
    if "use" not in keys:
        raise InputError(f'{brief(value)} needs the key use, as in {{ use = "hart" }}')
    for key, convert in (("label", _name), ("max_size", _within(1, limits.MAX_HORIZON))):
        if keys.get(key) is not None:
            with located(key):
                keys[key] = convert(keys[key])
    return Listing(**keys)


def _path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"expected a file's path, got {brief(value)}")
    return Path(value)


def _records(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(
        isinstance(keys, Mapping | Record) for keys in value.values()
    ):
        raise InputError("each record is a table of its own, headed [records.NAME]")
    return {str(name): keys for name, keys in value.items()}


def _each(convert: Callable[[Any], Any], distinct: bool = False) -> Callable[[Any], Any]:
    def convert_all(value: Any) -> tuple[Any, ...]:
        lone = isinstance(value, str | Mapping | type) or not isinstance(value, Iterable)
        if hasattr(value, "__len__") and not lone and len(value) > limits.MAX_MATCHES:
            raise InputError(f"that makes more than {limits.MAX_MATCHES:,} matches")
        items = tuple(map(convert, [value] if lone else value))
        if distinct and len(set(items)) < len(items):
            raise InputError(f"{Counter(items).most_common(1)[0][0]} is listed twice")
        return items

    return convert_all


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "name": _name,
    "game": _game,
    "seed": _within(0, limits.MAX_SEED),
    "repetitions": _within(1, limits.MAX_MATCHES),
    "horizons": _each(_within(1, limits.MAX_HORIZON), distinct=True),
    "boards": _each(_board, distinct=True),
    "reuse": _flag,
    **dict.fromkeys(("forecasters", "adversaries", "pointers", "labelers"), _each(_listing)),
    "plugins": _each(_path),
    "records": _records,
    "timeout": _seconds,
    "transcripts": _flag,
    "metric": lambda value: None if value is None else fold(_name(value)),
}
KEYS = tuple(_CONVERTERS)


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
    origin: Origin | None = attrs.field(default=None, repr=False)

    def __attrs_post_init__(self) -> None:
        for key, convert in _CONVERTERS.items():
            with located(key):
                object.__setattr__(self, key, convert(getattr(self, key)))
        if self.game is None:
            signs = not self.horizons and any(getattr(self, key) for key in _KEYS_OF[SIGNS])
            object.__setattr__(self, "game", (SIGNS if signs else CALIBRATION).name)
        self._check_keys_fit_the_game()

    def _check_keys_fit_the_game(self) -> None:
        game = game_of(self)
        other = SIGNS if game == CALIBRATION else CALIBRATION
        strays = [key for key in _KEYS_OF[other] if getattr(self, key)]
        if strays or (game == CALIBRATION and not self.reuse):
            raise InputError(
                f'{(strays or ["reuse"])[0]}: this key belongs to game = "{other.name}"; the '
                f"{game.name} game takes {', '.join(_KEYS_OF[game])}"
            )
        for key in _KEYS_OF[game]:
            if not getattr(self, key):
                raise InputError(f"{key}: the {game.name} game needs at least one")


def game_of(tournament: Tournament) -> Game:
    return GAMES[str(tournament.game)]


def sizes_of(tournament: Tournament) -> list[Size]:
    boards = [Size(cells, rounds, tournament.reuse) for cells, rounds in tournament.boards]
    return boards or [Size(None, horizon) for horizon in tournament.horizons]


def size_given(horizon: Any, cells: Any, rounds: Any, reuse: bool) -> Size:
    """The size of one match, from a command's options."""
    if horizon is None and cells is not None and rounds is not None:
        return Size(*_board((cells, rounds)), bool(reuse))
    if horizon is None or cells is not None or rounds is not None:
        raise InputError("give a horizon for calibration, or cells and rounds for the sign game")
    if not reuse:
        raise InputError("reuse is a rule of the sign game; leave it out with a horizon")
    with located("horizon"):
        return Size(None, number_in_range(horizon, 1, limits.MAX_HORIZON))


def time_limit(timeout: float | None, size: Size) -> float:
    """Seconds for one match. The default grows, so that a long horizon needs no setting."""
    return math.ceil(600 + size.rounds / 1000) if timeout is None else timeout
