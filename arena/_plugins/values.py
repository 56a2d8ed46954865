"""Checking what a user wrote against an annotation, and converting it."""

import collections.abc
import enum
import numbers
import os
import re
import types
import typing
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from arena._plugins.signatures import REQUIRED, Parameter
from arena._plugins.syntax import Call, Word
from arena._text import brief, fold, suggest
from arena.exceptions import InputError

_Value = TypeVar("_Value")
_CONSTANTS = {"true": True, "false": False, "none": None}
_SEQUENCES = (list, tuple, collections.abc.Sequence)
# Converts a value for an annotation that this module does not know, or returns NotImplemented.
Extension = Callable[[Any, Any], Any]


def whole_number(value: object) -> int:
    """An integer from 1000, 1e3, '1_000', '2^10' or '2**10'."""
    if isinstance(value, str):
        if power := re.fullmatch(r"\s*(\d{1,4})\s*(?:\^|\*\*)\s*(\d{1,3})\s*", value):
            return int(int(power[1]) ** int(power[2]))
        try:
            number = Decimal(value)
            if number.is_finite() and number.adjusted() < 1000 and number == int(number):
                return int(number)
        except InvalidOperation:
            pass
    elif isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0:
        return int(value)  # type: ignore[call-overload, no-any-return]
    raise InputError(f"expected a whole number, got {_shown(value)}")


def number_in_range(value: object, lowest: int, highest: int) -> int:
    number = whole_number(value)
    if not lowest <= number <= highest:
        raise InputError(f"{brief(value)} is outside the limits {lowest:,} to {highest:,}")
    return number


def one_of(value: _Value, choices: Collection[Any], noun: str) -> _Value:
    if value not in choices:
        offered = suggest(str(value), map(str, choices))
        raise InputError(f"there is no {noun} {brief(value)}. {offered}")
    return value


def by_known_name(
    given: Mapping[str, _Value], known: Sequence[str], noun: str
) -> dict[str, _Value]:
    """The mapping under the known spelling of each key."""
    spelling = {fold(name): name for name in known}
    matched: dict[str, _Value] = {}
    for key, value in given.items():
        name = key if key in known else spelling.get(fold(str(key)))
        if name is None:
            raise InputError(f"there is no {noun} {brief(key)}. {suggest(str(key), known)}")
        if name in matched:
            raise InputError(f"the {noun} {name!r} is given twice")
        matched[name] = value
    return matched


def match_arguments(call: Call, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    """The call's arguments by parameter name, not yet converted."""
    if len(call.positional) > len(parameters):
        takes = ", ".join(parameters) or "no parameters"
        raise InputError(f"too many arguments: it takes {takes}")
    given = by_known_name(call.keywords, list(parameters), "parameter")
    for name, value in zip(parameters, call.positional, strict=False):
        if name in given:
            raise InputError(f"the parameter {name!r} is given twice")
        given[name] = value
    return given


def annotation_of(parameter: Parameter) -> Any:
    """The annotation; without one, what the default suggests."""
    if parameter.annotation is not Any or parameter.default is REQUIRED:
        return parameter.annotation
    kind = type(parameter.default)
    return int | float if kind is int else kind if kind in (float, bool, str) else Any


def convert(value: Any, annotation: Any, folder: Path, extension: Extension) -> Any:
    """The value as the annotation wants it, or InputError."""
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return _convert_union(value, arguments, folder, extension)
    if (extended := extension(value, annotation)) is not NotImplemented:
        return extended
    if origin in _SEQUENCES:
        items = list(value) if isinstance(value, list | tuple) else [value]
        if origin is tuple and arguments and arguments[-1] is not Ellipsis:
            if len(items) != len(arguments):
                raise InputError(f"expected a list of {len(arguments)}, got {_shown(value)}")
        else:
            arguments = (arguments or (Any,))[:1] * len(items)
        converted = [
            convert(*pair, folder, extension) for pair in zip(items, arguments, strict=True)
        ]
        return converted if origin is list else tuple(converted)
    if origin is Literal:
        return _choose(value, {str(choice): choice for choice in arguments})
    if isinstance(origin, type) and issubclass(origin, enum.Enum):
        return value if isinstance(value, origin) else _choose(value, dict(origin.__members__))
    if origin is Path and isinstance(value, str | os.PathLike):
        return _existing_path(folder / Path(value).expanduser())
    if origin is str and isinstance(value, str):
        return str(value)
    return _convert_plain(value, origin)


def _convert_plain(value: Any, kind: Any) -> Any:
    if kind is int and (isinstance(value, Word) or not isinstance(value, str)):
        return whole_number(value)
    plain = _literal(value)
    if kind is float and isinstance(plain, numbers.Real) and not isinstance(plain, bool):
        if -1e308 < typing.cast(float, plain) < 1e308:
            return float(plain) + 0.0
    elif kind is bool and isinstance(plain, bool | np.bool_):
        return bool(plain)
    elif not isinstance(plain, Call) and (kind is Any or _is_instance(plain, kind)):
        return plain
    names = {float: "a finite number", int: "a whole number", bool: "true or false", str: "text"}
    expected = names.get(kind) or f"a value of type {getattr(kind, '__name__', kind)}"
    raise InputError(f"expected {expected}, got {_shown(value)}")


def _is_instance(value: Any, kind: Any) -> bool:
    try:
        return kind is not float and isinstance(value, kind)
    except TypeError:  # an annotation that cannot be checked
        return True


def _convert_union(value: Any, options: tuple[Any, ...], folder: Path, extension: Extension) -> Any:
    if types.NoneType in options and _literal(value) is None:
        return None
    errors = []
    # Any word is text, so text is tried last.
    for option in sorted(options, key=lambda option: option is str):
        try:
            if option is not types.NoneType:
                return convert(value, option, folder, extension)
        except InputError as error:
            errors.append(error)
    raise errors[-1]


def _choose(value: Any, choices: dict[str, Any]) -> Any:
    plain = _literal(value)
    for name, choice in choices.items():
        if type(plain) is type(choice) and plain == choice:
            return choice
        if isinstance(value, str) and fold(value) == fold(name) and name[0] != "-":
            return choice
    raise InputError(f"{_shown(value)} is not allowed. {suggest(str(value), choices)}")


def _existing_path(path: Path) -> Path:
    try:
        return path.resolve(strict=True)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"there is no file {path}") from error


def _literal(value: Any) -> Any:
    """What a word means when no annotation says."""
    if isinstance(value, list):
        return [_literal(item) for item in value]
    if not isinstance(value, Word):
        return value
    if value.lower() in _CONSTANTS:
        return _CONSTANTS[value.lower()]
    for kind in (int, float):
        try:
            return kind(value)
        except ValueError:
            continue
    return str(value)


def _shown(value: Any) -> str:
    return f"{value.name}(...)" if isinstance(value, Call) else brief(value)
