"""Copying a strategy object into a Numba structure that has the same fields and methods."""

import functools
import gc
import itertools
import typing
from collections.abc import Iterator
from types import FunctionType, MemberDescriptorType, ModuleType, NoneType, UnionType
from typing import Any

import numpy as np

from arena._engine.callbacks import place_of, python_helpers
from arena._engine.containers import typed_container
from arena._engine.families import family_of, methods_of
from arena._engine.mentions import (
    is_followed,
    mentioned,
    names_in,
    reached_from,
    refuse_changed_globals,
)
from arena._engine.structs import new_struct
from arena._games.marks import is_python_helper, pays_from
from arena.exceptions import CompileError

_LEFT_OUT = object()
_ON_ATTRIBUTES = "LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR"
_handles = itertools.count()


class Mirror:
    """The copies made for one match. Close it to let go of the Python objects."""

    def __init__(self) -> None:
        self.left_out: dict[str, str] = {}  # field name -> type, for error messages
        self.functions: list[FunctionType] = []  # all that compiled code may run
        self.originals: list[object] = []  # the objects of marked classes
        self._used: frozenset[str] = frozenset()
        self._copies: dict[int, tuple[object, Any]] = {}
        self._names: dict[int, str] = {}
        self._helpers: dict[int, object] = {}

    def close(self) -> None:
        for handle in self._helpers:
            del python_helpers[handle]

    def copy_strategy(self, strategy: object) -> Any:
        """Fields that no method names are left behind, so that their types compile nothing anew."""
        marked = [*_marked_in(strategy, set())]
        if not marked:
            raise CompileError("it lacks @arena.compiled")
        functions = reached_from(
            m for cls in dict.fromkeys(map(type, marked)) for m in methods_of(cls)
        )
        refuse_changed_globals(functions)
        self.functions += functions
        self.originals += marked
        self._used = frozenset().union(*(names_in(f.__code__, *_ON_ATTRIBUTES) for f in functions))
        copied = self._copy(strategy, None, type(strategy).__name__)
        self._refuse_sharing()
        return copied

    def refuse_changes_by_helpers(self) -> None:
        """A helper runs in Python, and so may write to a global that compiled code has frozen."""
        if self._helpers:
            refuse_changed_globals(self.functions)

    def _copy(self, value: Any, annotation: Any, name: str) -> Any:
        """The value as compiled code holds it. Arrays and generators are shared, not copied."""
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, int | np.int64):
            if annotation is float and abs(int(value)) <= 2**53:
                return float(value)
            return int(value) if -(2**63) <= value < 2**63 else _LEFT_OUT
        if isinstance(value, float):
            return float(value)
        if value is None or isinstance(value, str | np.integer | np.random.Generator):
            return value
        if type(value) in (np.ndarray, np.recarray):
            return value if _is_numeric(value.dtype) else _LEFT_OUT
        if type(value) is tuple:
            kinds = typing.get_args(annotation)
            if len(kinds) != len(value) or ... in kinds:
                kinds = len(value) * (kinds[0] if ... in kinds else None,)
            items = tuple(self._copy(*pair, name) for pair in zip(value, kinds, strict=True))
            return _LEFT_OUT if any(item is _LEFT_OUT for item in items) else items
        if id(value) not in self._copies:
            self._names[id(value)] = name
            self._copies[id(value)] = value, _LEFT_OUT  # what a cycle finds
            self._copies[id(value)] = value, self._copy_object(value, annotation)
        return self._copies[id(value)][1]

    def _copy_object(self, value: Any, annotation: Any) -> Any:
        cls: Any = type(value)
        if cls in (list, dict):
            container = typed_container(value, annotation)
            return _LEFT_OUT if container is None else container
        if is_python_helper(cls):
            handle = next(_handles)
            self._helpers[handle] = python_helpers[handle] = value
            return new_struct(family_of(cls), {"handle": handle})
        if pays_from(cls) is None:
            return _LEFT_OUT
        _refuse_redirection(value)
        fields = {}
        for name, field in _fields_of(value):
            if name in self._used:
                copied = self._copy(field, _annotations_of(cls).get(name), f"the field {name!r}")
                if copied is _LEFT_OUT:
                    self.left_out[name] = type(field).__name__
                else:
                    fields[name] = copied
        return new_struct(family_of(cls), fields)

    def _refuse_sharing(self) -> None:
        """What compiled code has a copy of must be out of the reach of the helpers."""
        copied = {
            key
            for key, (original, copy) in self._copies.items()
            if copy is not _LEFT_OUT and not is_python_helper(type(original))
        }
        seen: set[int] = set()
        for helper in self._helpers.values():
            for key in _reachable(helper, seen):
                if key in copied:
                    raise CompileError(
                        f"{self._names[key]} is shared with {type(helper).__name__}, which stays "
                        "in Python and would not see the compiled copy; share a NumPy array"
                        + _place_of_class(type(helper))
                    )


def _is_numeric(dtype: np.dtype[Any]) -> bool:
    if dtype.names:
        return all(_is_numeric(dtype[name].base) for name in dtype.names)
    return dtype.kind in "biuf" and dtype.isnative and dtype not in (np.float16, np.longdouble)


def _marked_in(value: object, seen: set[int]) -> Iterator[object]:
    if type(value) is tuple:
        for item in value:
            yield from _marked_in(item, seen)
    elif pays_from(type(value)) is not None and id(value) not in seen:
        seen.add(id(value))
        yield value
        for _, field in _fields_of(value):
            yield from _marked_in(field, seen)


def _reachable(start: object, seen: set[int]) -> Iterator[int]:
    """The identities of what an object holds, and of what its code mentions."""
    pending = [start]
    while pending:
        value = pending.pop()
        if id(value) in seen:
            continue
        seen.add(id(value))
        yield id(value)
        inside: Any = ()
        if isinstance(value, FunctionType):
            inside = mentioned(value).values() if is_followed(value.__module__) else ()
        elif isinstance(value, type):
            inside = (
                [*vars(value).values(), *value.__bases__] if is_followed(value.__module__) else ()
            )
        elif not isinstance(value, ModuleType):
            inside = gc.get_referents(value)
        pending += [item for item in inside if gc.is_tracked(item) or type(item) is dict]


def _place_of_class(cls: type) -> str:
    codes = [method.__code__ for method in methods_of(cls)]
    first = min(codes, key=lambda code: code.co_firstlineno, default=None)
    return f" {place_of(first.co_filename, first.co_firstlineno)}" if first else ""


def _refuse_redirection(value: object) -> None:
    """Compiled code takes methods from the class, and fields straight from the object."""
    cls = type(value)
    if cls.__getattribute__ is not object.__getattribute__:
        raise CompileError(f"{cls.__name__} has its own __getattribute__{_place_of_class(cls)}")
    for name in getattr(value, "__dict__", ()):
        if isinstance(getattr(cls, name, None), FunctionType):
            raise CompileError(f"the field {name!r} hides a method{_place_of_class(cls)}")


def _fields_of(value: object) -> Iterator[tuple[str, Any]]:
    """Its attributes and those of its class, by name, without running any of its code."""
    found: dict[str, Any] = {}
    for base in type(value).__mro__[-2::-1]:
        found |= vars(base)
    for name, field in sorted((found | getattr(value, "__dict__", {})).items()):
        if name.startswith(("__", "_arena_", "_abc_")) or not name.isidentifier():
            continue
        if isinstance(field, MemberDescriptorType):
            try:
                yield name, field.__get__(value)
            except AttributeError:
                continue
        elif not hasattr(type(field), "__get__"):
            yield name, field


@functools.cache
def _annotations_of(cls: type) -> dict[str, Any]:
    try:
        return {name: _without_none(hint) for name, hint in typing.get_type_hints(cls).items()}
    except (NameError, AttributeError, TypeError):
        written = [getattr(base, "__annotations__", {}) for base in reversed(cls.__mro__)]
        return {k: float if v == "float" else v for hints in written for k, v in hints.items()}


def _without_none(hint: Any) -> Any:
    if typing.get_origin(hint) in (UnionType, typing.Union):
        others = [kind for kind in typing.get_args(hint) if kind is not NoneType]
        return others[0] if len(others) == 1 else hint
    return hint
