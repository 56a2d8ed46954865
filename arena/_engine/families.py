"""The structure types of a class, with its methods and properties attached."""

import functools
import inspect
from collections.abc import Callable
from types import FunctionType
from typing import Any

from attrs import setters
from numba.extending import overload, overload_attribute, overload_method

from arena._engine.callbacks import helper_method
from arena._engine.fingerprint import fingerprint
from arena._engine.mentions import helpers_of, names_in
from arena._engine.options import INLINED, PLUGIN_OPTIONS
from arena._engine.structs import new_family
from arena._games.marks import is_python_helper

_known_functions: set[FunctionType] = set()
_Members = tuple[tuple[str, Any], ...]


def _members_of(cls: type) -> _Members:
    """Its methods and properties by name, but for the constructors."""
    found = {name: member for base in cls.__mro__[::-1] for name, member in vars(base).items()}
    return tuple(
        (name, member)
        for name, member in sorted(found.items())
        if not name.startswith("__") and isinstance(_function_in(member), FunctionType)
    )


def _function_in(member: Any) -> Any:
    return member.fget if isinstance(member, property) else member


def methods_of(cls: type) -> list[FunctionType]:
    return [_function_in(member) for _, member in _members_of(cls)]


def family_of(cls: type) -> Any:
    """The class's structure types; new ones if one of its methods has been replaced."""
    return (
        _helper_family(cls, _members_of(cls))
        if is_python_helper(cls)
        else _family(cls, _members_of(cls))
    )


@functools.cache
def _helper_family(cls: type, members: _Members) -> Any:
    methods = {name: member for name, member in members if isinstance(member, FunctionType)}
    promises = [
        (name, m.__qualname__, m.__code__, str(m.__annotations__.get("return", "")))
        for name, m in methods.items()
    ]
    family = new_family(cls.__name__, fingerprint([], promises), assigned=frozenset(), watched={})
    for name, method in methods.items():
        overload_method(family, name, strict=False, jit_options=INLINED)(
            helper_method(method, name)
        )
    return family


@functools.cache
def _family(cls: type, members: _Members) -> Any:
    methods = methods_of(cls)
    assigned = frozenset(name for m in methods for name in names_in(m.__code__, "STORE_ATTR"))
    watched = _watched_fields(cls)
    named = [(name, type(member), _function_in(member)) for name, member in members]
    digest = fingerprint(methods, named, sorted(watched.items()))
    family = new_family(cls.__name__, digest, assigned=assigned, watched=watched)
    for name, member in members:
        attach = overload_attribute if isinstance(member, property) else overload_method
        attach(family, name, strict=False, jit_options=PLUGIN_OPTIONS)(_as_is(_function_in(member)))
    return family


def _watched_fields(cls: type) -> dict[str, str]:
    """What an assignment to each field sets off in Python; "*" stands for all fields."""
    setter: Any = cls.__setattr__
    if setter is object.__setattr__:
        return {}
    is_function = isinstance(setter, FunctionType)
    hooks = inspect.getclosurevars(setter).nonlocals.get("sa_attrs") if is_function else None
    if hooks is None:  # that is where attrs keeps them
        return {"*": f"{cls.__name__}.__setattr__"}
    watched = {}
    for name, (field, hook) in hooks.items():
        steps = (
            inspect.getclosurevars(hook).nonlocals.get("setters", [hook])
            if isinstance(hook, FunctionType)
            else [hook]
        )
        for step in steps:
            kind = {setters.convert: "converter", setters.validate: "validator"}.get(step)
            if kind is None or getattr(field, kind) is not None:
                watched[name] = f"its attrs {kind or 'hook'}"
    return watched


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
