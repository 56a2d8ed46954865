"""Checking what a user wrote against an annotation, and converting it."""

import collections.abc
import enum
import numbers
import os
import types
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

from arena._entrants.signatures import REQUIRED, Parameter
from arena._entrants.syntax import Call, Word
from arena._input import by_known_name, whole_number
from arena._text import brief, fold, suggest
from arena.exceptions import InputError

_CONSTANTS = {"true": True, "false": False, "none": None}
_SEQUENCES = (list, tuple, collections.abc.Sequence)
# Converts a value for an annotation that this module does not know, or returns NotImplemented.
Extension = Callable[[Any, Any], Any]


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
                raise InputError(f"expected a list of {len(arguments)}, got {brief(value)}")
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
    raise InputError(f"expected {expected}, got {brief(value)}")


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
    raise InputError(f"{brief(value)} is not allowed. {suggest(str(value), choices)}")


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
