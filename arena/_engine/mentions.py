"""What a function takes from outside itself, which Numba freezes when it first compiles it."""

import dis
import functools
import inspect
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


def _is_followed(module: str | None) -> bool:
    return (module or "").partition(".")[0] not in _NOT_FOLLOWED


def _mentioned(function: FunctionType) -> dict[str, Any]:
    """Its globals and enclosed variables, and what it may read from the modules among them."""
    code, scope = function.__code__, function.__globals__
    found = {name: scope[name] for name in names_in(code, "LOAD_GLOBAL") if name in scope}
    found |= inspect.getclosurevars(function).nonlocals if function.__closure__ else {}
    for module in [*found.values()]:
        if isinstance(module, ModuleType) and _is_followed(module.__name__):
            read = names_in(code, "LOAD_ATTR", "LOAD_METHOD") & vars(module).keys()
            found |= {f"{module.__name__}.{name}": vars(module)[name] for name in read}
    return found


def helpers_of(function: FunctionType) -> Iterator[FunctionType]:
    """The plain functions of plugins that it mentions."""
    for value in _mentioned(function).values():
        if isinstance(value, FunctionType) and _is_followed(value.__module__):
            yield value


def _snapshot(value: Any) -> Any:
    if not callable(value):
        with suppress(Exception):
            return pickle.dumps(value)
    return id(value), value


def refuse_changed_globals(functions: Iterable[FunctionType]) -> None:
    """Raise CompileError where compiled code would go on with a global's old value."""
    pending = [*functions]
    reached = set(pending)
    while pending:
        function = pending.pop()
        now = {name: _snapshot(value) for name, value in _mentioned(function).items()}
        now["its code"] = function.__code__  # a notebook's autoreload replaces it in place
        for name, before in _first_seen.setdefault(function, now).items():
            if now.get(name) != before:
                raise CompileError(
                    f"{name} has changed since {function.__name__} was compiled in this process, "
                    "and compiled code keeps the old value; make it a parameter"
                )
        pending += (new := set(helpers_of(function)) - reached)
        reached |= new
