"""What a function takes from outside itself, which Numba freezes when it first compiles it."""

import dis
import functools
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

from arena.exceptions import CompileError

_NOT_FOLLOWED = {"arena", "numba", "numpy", "scipy", *sys.stdlib_module_names}
_first_seen: dict[FunctionType, dict[str, Any]] = {}


@functools.cache
def names_in(code: CodeType, *operations: str) -> frozenset[str]:
    """The names to which the code, or code nested in it, applies one of these operations."""
    inner = [names_in(c, *operations) for c in code.co_consts if isinstance(c, CodeType)]
    own = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    return frozenset(own.union(*inner))


def is_followed(module: str | None) -> bool:
    """Whether this is a plugin's code, rather than code that a version number stands for."""
    return (module or "").partition(".")[0] not in _NOT_FOLLOWED


def mentioned(function: FunctionType) -> dict[str, Any]:
    """Its globals, enclosed variables and defaults, and what it may read from modules."""
    code, scope = function.__code__, function.__globals__
    found = {name: scope[name] for name in names_in(code, "LOAD_GLOBAL") if name in scope}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # an empty cell
            found[name] = cell.cell_contents
    defaults = [*enumerate(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).items()]
    found |= {f"the default {name}": value for name, value in defaults}
    pending = [*found.values()]
    while pending:
        module = pending.pop()
        if isinstance(module, ModuleType) and is_followed(module.__name__):
            for name in names_in(code, "LOAD_ATTR", "LOAD_METHOD") & vars(module).keys():
                if (path := f"{module.__name__}.{name}") not in found:
                    found[path] = vars(module)[name]
                    pending.append(found[path])
    return found


def helpers_of(function: FunctionType) -> Iterator[FunctionType]:
    """The plain functions of plugins that it mentions."""
    for _, value in sorted(mentioned(function).items()):
        if isinstance(value, FunctionType) and is_followed(value.__module__):
            yield value


def reached_from(functions: Iterable[FunctionType]) -> list[FunctionType]:
    """These functions and all that they may call, in the same order in every process."""
    reached = [*dict.fromkeys(functions)]
    for function in reached:
        reached += [helper for helper in helpers_of(function) if helper not in reached]
    return reached


def _snapshot(value: Any) -> Any:
    if not callable(value):
        with suppress(Exception):
            return pickle.dumps(value)
    return id(value), value


def refuse_changed_globals(functions: Iterable[FunctionType]) -> None:
    """Raise CompileError where compiled code would go on with a global's old value."""
    for function in reached_from(functions):
        now = {name: _snapshot(value) for name, value in mentioned(function).items()}
        now["its code"] = function.__code__  # a notebook's autoreload replaces it in place
        for name, before in _first_seen.setdefault(function, now).items():
            if now.get(name) != before:
                raise CompileError(
                    f"{name} has changed since {function.__name__} was compiled in this process, "
                    "and compiled code keeps the old value; make it a parameter"
                )
