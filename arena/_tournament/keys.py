"""A tournament's keys, checked one by one, so that all their mistakes can be told at once."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sized
from pathlib import Path
from typing import Any, NamedTuple

from arena import _limits as limits
from arena._games.roles import CALIBRATION, GAMES, SIGNS, Size
from arena._input import Problems, by_known_name, located, number_in_range, one_of, positive
from arena._records.spec import Record
from arena._text import brief, fold
from arena.exceptions import InputError

_SIZES_KEY = {CALIBRATION: "horizons", SIGNS: "boards"}
_KEYS_OF = {game: (key, *(r.plural for r in game.roles)) for game, key in _SIZES_KEY.items()}
_TRIALS_OF_AN_ATTACK = 200


class Listing(NamedTuple):
    """One item of a roster, as it was written."""

    use: Any
    label: str | None = None
    max_size: int | None = None
    sweep: dict[str, tuple[Any, ...]] | None = None


class AttackPlan(NamedTuple):
    """The key `attack`. No sizes means all of them, and no `among` every installed opponent."""

    sizes: tuple[Any, ...] = ()
    trials: int = _TRIALS_OF_AN_ATTACK
    among: tuple[Any, ...] = ()

    def covers(self, size: Size) -> bool:
        return not self.sizes or any(_names(written, size) for written in self.sizes)


def _names(written: Any, size: Size) -> bool:
    return written in (size.magnitude, (size.cells, size.rounds))


def _name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"expected some text, got {brief(value)}")
    if len(value) > limits.MAX_LABEL_LENGTH:
        raise InputError(f"{brief(value)} is longer than {limits.MAX_LABEL_LENGTH} characters")
    if "\0" in value or value.encode(errors="replace").decode() != value:
        raise InputError(f"{brief(value)} holds a character that cannot be stored")
    return value


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, got {brief(value)}")
    return value


def _within(lowest: int, highest: int) -> Callable[[Any], int]:
    return lambda value: number_in_range(value, lowest, highest)


def _optional(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else convert(value)


def board_given(value: Any) -> tuple[int, int]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"a board is [cells, rounds], as in [[64, 64]]; got {brief(value)}")
    with located("cells"):
        cells = number_in_range(value[0], 1, limits.MAX_CELLS)
    with located("rounds"):
        return cells, number_in_range(value[1], 1, limits.MAX_SIGN_ROUNDS)


def listed(value: Any) -> tuple[Any, ...]:
    """The items of a list; a lone item counts as a list of one."""
    if isinstance(value, str | Mapping | type) or not isinstance(value, Iterable):
        return (value,)
    if isinstance(value, Sized) and len(value) > limits.MAX_MATCHES:
        raise InputError(f"that makes more than {limits.MAX_MATCHES:,} matches")
    return tuple(value)


def _table(value: Mapping[str, Any], converters: Mapping[str, Callable[[Any], Any]]) -> Any:
    keys = by_known_name(value, list(converters), "key")
    for key in keys:
        with located(key):
            keys[key] = converters[key](keys[key])
    return keys


def _sweep(value: Any) -> dict[str, tuple[Any, ...]]:
    """TOML reads `inner.grid = [...]` as a table within a table."""
    if not isinstance(value, Mapping) or not value:
        raise InputError(f"expected lists by parameter, as in {{ h = [1, 3] }}; got {brief(value)}")
    flat: dict[str, tuple[Any, ...]] = {}
    for name, values in value.items():
        with located(str(name)):
            if isinstance(values, Mapping):
                flat |= {f"{name}.{inner}": own for inner, own in _sweep(values).items()}
            elif not (items := listed(values)):
                raise InputError("the list is empty, so nothing would enter")
            else:
                flat[str(name)] = items
    return flat


def _listing(value: Any) -> Listing:
    if isinstance(value, Listing):
        return value
    if not isinstance(value, Mapping):
        return Listing(value)
    converters = {"use": lambda use: use, "label": _optional(_name), "sweep": _optional(_sweep)}
    keys = _table(value, converters | {"max_size": _optional(_within(1, limits.MAX_HORIZON))})
    if "use" not in keys:
        raise InputError(f'{brief(value)} needs the key use, as in {{ use = "hart" }}')
    return Listing(**keys)


def _attack(value: Any) -> AttackPlan | None:
    def size(one: Any) -> Any:
        is_board = isinstance(one, list | tuple)
        return board_given(one) if is_board else number_in_range(one, 1, limits.MAX_HORIZON)

    def sizes(several: Any) -> tuple[Any, ...]:
        if not (items := listed(several)):
            raise InputError("the list is empty; leave it out to attack at every size")
        return tuple(map(size, items))

    if value is None or isinstance(value, bool | AttackPlan):
        return AttackPlan() if value is True else value or None
    if not isinstance(value, Mapping):
        example = '{ sizes = ["2^20"], trials = 200 }'
        raise InputError(f"expected true, or a table such as {example}; got {brief(value)}")
    converters = {"sizes": sizes, "trials": _within(1, limits.MAX_MATCHES), "among": listed}
    return AttackPlan(**_table(value, converters))


def _path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"expected a file's path, got {brief(value)}")
    return Path(value)


def _place(value: Any) -> Path:
    return _path(_name(value) if isinstance(value, str) else value)


def _records(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(
        isinstance(keys, Mapping | Record) for keys in value.values()
    ):
        raise InputError("each record is a table of its own, headed [records.NAME]")
    return {str(name): keys for name, keys in value.items()}


class _Each(NamedTuple):
    """Converts every item of a list."""

    convert: Callable[[Any], Any]
    distinct: bool = False


_CONVERTERS: dict[str, Callable[[Any], Any] | _Each] = {
    "name": _name,
    "game": _optional(lambda value: one_of(fold(str(value)), GAMES, "game")),
    "seed": _within(0, limits.MAX_SEED),
    "repetitions": _within(1, limits.MAX_MATCHES),
    "horizons": _Each(_within(1, limits.MAX_HORIZON), distinct=True),
    "boards": _Each(board_given, distinct=True),
    "reuse": _flag,
    **dict.fromkeys(("forecasters", "adversaries", "pointers", "labelers"), _Each(_listing)),
    "plugins": _Each(_path),
    "records": _records,
    "timeout": _optional(lambda value: positive(value, "a number of seconds")),
    "transcripts": _flag,
    "metric": _optional(lambda value: fold(_name(value))),
    "attack": _attack,
    "submissions": _Each(_place),
}
KEYS = tuple(_CONVERTERS)


def checked(given: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The keys and items that are right, converted, and the game. The rest go to `problems`."""
    keys: dict[str, Any] = {}
    faulty = set()
    for key, value in given.items():
        before = len(problems)
        with problems.at(key):
            convert = _CONVERTERS[key]
            if isinstance(convert, _Each):
                keys[key] = _converted_items(key, listed(value), convert, problems)
            else:
                keys[key] = convert(value)
        faulty |= {key} if len(problems) > before else set()
    present = faulty | {key for key, value in keys.items() if value}
    if keys.get("game") is None:
        signs = "horizons" not in present and present.intersection(_KEYS_OF[SIGNS])
        keys["game"] = (SIGNS if signs else CALIBRATION).name
    if "game" not in faulty:
        _check_fit_to_the_game(keys, present, problems)
    if keys.get("attack") and not faulty & {"game", "horizons", "boards"}:
        _check_attacked_sizes(keys, problems)
    return keys


def _converted_items(
    key: str, given: tuple[Any, ...], each: _Each, problems: Problems
) -> tuple[Any, ...]:
    items = []
    for item in given:
        with problems.at(key):
            items.append(each.convert(item))
    for item, times in Counter(items).items() if each.distinct else ():
        if times > 1:
            problems.add(f"{key}: {item} is listed twice")
    return tuple(items)


def _check_fit_to_the_game(keys: dict[str, Any], present: set[str], problems: Problems) -> None:
    game = GAMES[keys["game"]]
    other = SIGNS if game == CALIBRATION else CALIBRATION
    strays = [key for key in _KEYS_OF[other] if key in present]
    strays += ["reuse"] * (game == CALIBRATION and keys.get("reuse") is False)
    strays += ["metric"] * (game == SIGNS and keys.get("metric") not in (None, SIGNS.score))
    if strays:
        more = f", as do {' and '.join(strays[1:])}" * (len(strays) > 1)
        return problems.add(
            f'{strays[0]}: this key belongs to game = "{other.name}"{more}; the {game.name} game '
            f"takes {', '.join(_KEYS_OF[game])}"
        )
    supplied = {role.plural for role in game.roles if "submissions" in present}
    supplied |= {role.plural for role in game.roles if "attack" in present and not role.minimises}
    for key in _KEYS_OF[game]:
        if key not in present | supplied:
            problems.add(f"{key}: the {game.name} game needs at least one")
    return None


def _check_attacked_sizes(keys: dict[str, Any], problems: Problems) -> None:
    key = _SIZES_KEY[GAMES[keys["game"]]]
    sizes = [Size(*s) if isinstance(s, tuple) else Size(None, s) for s in keys.get(key, ())]
    for written in keys["attack"].sizes:
        if not any(_names(written, size) for size in sizes):
            problems.add(f"attack: sizes: {written} is not among the {key}")
