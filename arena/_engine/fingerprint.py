"""A digest of all that Numba would build into the code of some functions."""

import enum
import functools
import hashlib
import uuid
from collections.abc import Iterable
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from arena._engine.mentions import is_followed, mentioned, reached_from

_THIS_PROCESS = uuid.uuid4().hex
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, slice, range, np.dtype)


def fingerprint(functions: Iterable[FunctionType], *more: Any) -> str:
    """It covers their code, their frozen values, the same of all that they call, and `more`."""
    order = {function: place for place, function in enumerate(reached_from(functions))}
    parts = [
        (
            function.__module__,
            function.__qualname__,
            _file_digest(function.__code__.co_filename),  # for what only Numba's registries reach
            _describe(function.__code__, order),
            _describe(sorted(mentioned(function).items()), order),
        )
        for function in order
    ]
    return hashlib.sha256(repr((parts, _describe(more, order))).encode()).hexdigest()[:32]


@functools.cache
def _file_digest(name: str) -> str:
    try:
        return hashlib.sha256(Path(name).read_bytes()).hexdigest()
    except (OSError, ValueError):
        return ""


def _describe(value: Any, order: dict[FunctionType, int]) -> Any:
    """Plain data that differs wherever the compiled code might, and is the same in each process."""
    describe = functools.partial(_describe, order=order)
    if isinstance(value, enum.Enum):
        return describe(type(value)), value.name
    if isinstance(value, np.ndarray | np.generic):
        content = hashlib.sha256(value.tobytes()).hexdigest()
        return repr(value.dtype), value.shape, value.strides, content
    if isinstance(value, _PLAIN):
        return type(value).__name__, repr(value)
    if isinstance(value, tuple | list):
        return describe(type(value)), [*map(describe, value)]
    if isinstance(value, frozenset | set):
        return sorted(map(repr, map(describe, value)))
    if isinstance(value, CodeType):
        counts = value.co_argcount, value.co_kwonlyargcount, value.co_flags
        names = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
        place = Path(value.co_filename).name, value.co_firstlineno, value.co_linetable
        return (
            value.co_code,
            value.co_exceptiontable,
            counts,
            names,
            place,
            describe(value.co_consts),
        )
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, FunctionType) and value in order:
        return order[value]
    if isinstance(value, type):
        members = [(name, m.value) for name, m in getattr(value, "__members__", {}).items()]
        inside = [*members, *getattr(value, "_field_defaults", {}).items()]
        fields = getattr(value, "_fields", None)
        return value.__module__, value.__qualname__, fields, [*map(describe, inside)]
    if isinstance(value, np.ufunc | BuiltinFunctionType | FunctionType | type(np.sum)):
        module = getattr(value, "__module__", None)
        if not isinstance(value, FunctionType) or not is_followed(module):
            return module, value.__name__
    try:
        numba.typeof(value)
    except Exception:
        return type(value).__qualname__  # code that uses it does not compile
    return _THIS_PROCESS, id(value)  # such as a function that was compiled with older globals
