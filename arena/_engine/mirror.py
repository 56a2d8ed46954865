"""Copying a strategy object into a Numba structure that has the same fields and methods."""

import functools
import inspect
import itertools
import typing
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload, overload_attribute, overload_method

from arena._engine.mentions import helpers_of, names_in, refuse_changed_globals
from arena._engine.options import PLUGIN_OPTIONS
from arena._engine.structs import new_family, new_struct
from arena._games.marks import is_python_helper, pays_from
from arena.exceptions import CompileError

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_LEFT_OUT = object()
_serials = itertools.count()
_known_functions: set[FunctionType] = set()
_python_helpers: dict[int, object] = {}


class Mirror:
    """The copies made for one match. Close it to let go of the Python objects."""

    def __init__(self) -> None:
        self.left_out: dict[str, str] = {}  # field name -> type, for error messages
        self._copies: dict[int, tuple[object, Any]] = {}
        self._handles: list[int] = []

    def close(self) -> None:
        for handle in self._handles:
            del _python_helpers[handle]

    def copy(self, value: Any, annotation: Any = None) -> Any:
        """The value as compiled code holds it. Arrays and generators are shared, not copied."""
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, int | np.integer):
            if not -(2**63) <= value < 2**63:
                return _LEFT_OUT
            return float(value) if annotation is float else int(value)
        if isinstance(value, float):
            return float(value)
        if value is None or isinstance(value, str | np.random.Generator):
            return value
        if isinstance(value, np.ndarray):
            return value if value.dtype.kind in "biuf" else _LEFT_OUT
        if type(value) is tuple:
            items = tuple(self.copy(item) for item in value)
            return _LEFT_OUT if any(item is _LEFT_OUT for item in items) else items
        if id(value) not in self._copies:
            self._copies[id(value)] = value, _LEFT_OUT  # what a cycle finds
            self._copies[id(value)] = value, self._copy_object(value, annotation)
        return self._copies[id(value)][1]

    def _copy_object(self, value: Any, annotation: Any) -> Any:
        cls: Any = type(value)
        if cls in (list, dict):
            return _typed_container(value, annotation)
        if is_python_helper(cls):
            self._handles.append(handle := next(_serials))
            _python_helpers[handle] = value
            return new_struct(_family_of(cls, _methods_of(cls)), {"handle": handle})
        if pays_from(cls) is None:
            return _LEFT_OUT
        refuse_changed_globals(methods := _methods_of(cls))
        fields = {}
        for name, field in _fields_of(value):
            copied = self.copy(field, _annotations_of(cls).get(name))
            if copied is _LEFT_OUT:
                self.left_out[name] = type(field).__name__
            else:
                fields[name] = copied
        return new_struct(_family_of(cls, methods), fields)


def _typed_container(value: list[Any] | dict[Any, Any], annotation: Any) -> Any:
    kinds = [_SCALARS.get(argument) for argument in typing.get_args(annotation)]
    if typing.get_origin(annotation) is not type(value) or None in kinds:
        return _LEFT_OUT
    if isinstance(value, list):
        items = numba.typed.List.empty_list(*kinds)
        for item in value:
            items.append(item)
        return items
    mapping = numba.typed.Dict.empty(*kinds)
    mapping.update(value)
    return mapping


def _fields_of(value: object) -> Iterator[tuple[str, Any]]:
    for name in dir(value):
        member = inspect.getattr_static(type(value), name, None)
        is_code = isinstance(member, FunctionType | property | staticmethod | classmethod)
        is_internal = name.startswith(("__", "_arena_", "_abc_")) or not name.isidentifier()
        if not is_code and not is_internal and hasattr(value, name):
            yield name, getattr(value, name)


@functools.cache
def _annotations_of(cls: type) -> dict[str, Any]:
    try:
        return typing.get_type_hints(cls)
    except (NameError, AttributeError, TypeError):
        written = [getattr(base, "__annotations__", {}) for base in reversed(cls.__mro__)]
        return {k: float if v == "float" else v for hints in written for k, v in hints.items()}


def _methods_of(cls: type) -> tuple[FunctionType, ...]:
    """Its methods and properties, but for the constructors."""
    members = [inspect.getattr_static(cls, name) for name in dir(cls) if not name.startswith("__")]
    members = [member.fget if isinstance(member, property) else member for member in members]
    return tuple(member for member in members if isinstance(member, FunctionType))


@functools.cache
def _family_of(cls: type, methods: tuple[FunctionType, ...]) -> Any:
    """The class's structure types; new ones if one of its methods has been replaced."""
    assigned = frozenset(name for m in methods for name in names_in(m.__code__, "STORE_ATTR"))
    struct = new_family(cls.__name__, assigned)
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if name.startswith("__"):
            continue
        if is_python_helper(cls):
            if isinstance(member, FunctionType):
                overload_method(struct, name, strict=False)(_call_back(member))
        elif isinstance(member, FunctionType):
            overload_method(struct, name, strict=False, jit_options=PLUGIN_OPTIONS)(_as_is(member))
        elif isinstance(member, property) and isinstance(member.fget, FunctionType):
            overload_attribute(struct, name, jit_options=PLUGIN_OPTIONS, strict=False)(
                _as_is(member.fget)
            )
    return struct


def _as_is(function: FunctionType) -> Callable[..., FunctionType]:
    """What Numba's overloads want: a function from argument types to the code to compile."""
    _register_helpers_of(function)

    @functools.wraps(function)
    def typer(*_arguments: Any, **_keywords: Any) -> FunctionType:
        return function

    return typer


def _register_helpers_of(function: FunctionType) -> None:
    """Let compiled code call the plain functions that this one mentions."""
    for helper in helpers_of(function):
        if helper not in _known_functions:
            _known_functions.add(helper)
            overload(helper, strict=False, jit_options=PLUGIN_OPTIONS)(_as_is(helper))


def _call_python(handle: int, name: str, arguments: tuple[Any, ...]) -> Any:
    return getattr(_python_helpers[handle], name)(*arguments)


def _call_back(method: FunctionType) -> Callable[..., Any]:
    name = method.__name__

    def typer(self: Any, *arguments: Any) -> Any:
        returns = method.__annotations__.get("return", "")
        kinds = {kind.__name__: kind for kind in _SCALARS}
        kind = kinds.get(str(getattr(returns, "__name__", returns)))

        def call_for_effect(self: Any, *arguments: Any) -> None:
            handle = self.handle
            with numba.objmode():
                _call_python(handle, name, arguments)

        if returns in (None, "None"):
            return call_for_effect
        if kind is None:
            raise CompileError(f"{method.__qualname__} must return int, float, bool or None")
        result_type = _SCALARS[kind]

        def call_for_result(self: Any, *arguments: Any) -> Any:
            handle = self.handle
            with numba.objmode(result=result_type):
                result = _call_python(handle, name, arguments)
            return result  # noqa: RET504 (objmode cannot return)

        return call_for_result

    return typer
