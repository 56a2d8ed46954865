"""Calling Python from compiled code: a helper's methods, and functions that Numba gets wrong."""

from collections.abc import Callable, Sequence
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils, errors
from numba.extending import intrinsic
from numba.np.numpy_support import as_dtype

from arena._engine.kinds import SCALARS
from arena.exceptions import CompileError

python_helpers: dict[int, object] = {}  # by the handles that compiled code holds
_BOXED = (
    *(types.Boolean, types.Number, types.NoneType, types.UnicodeType),
    *(types.Array, types.NumPyRandomGeneratorType, types.NumberClass),
)


def place_of(file: str, line: int) -> str:
    return f"({Path(file).name}, line {line})"


class PythonCall(NamedTuple):
    """One place where compiled code calls Python. It is pickled into the machine code."""

    function: Callable[..., Any]
    keywords: tuple[str, ...]  # the names of the last arguments
    expected: Any  # see _expectation
    described: str

    def __call__(self, *arguments: Any) -> Any:
        try:
            if count := len(self.keywords):
                named = dict(zip(self.keywords, arguments[-count:], strict=True))
                result = self.function(*arguments[:-count], **named)
            else:
                result = self.function(*arguments)
        except CompileError as refusal:
            raise CompileError(self.described.replace("{}", str(refusal), 1)) from None
        if type(result) is self.expected and (type(result) is not int or abs(result) < 2**63):
            return result
        if self.expected is None:
            return None
        if not _is_as_expected(result, self.expected):
            got = f"{result.dtype} array" if type(result) is np.ndarray else type(result).__name__
            raise CompileError(self.described.replace("{}", f"a {got} that it cannot hold", 1))
        return result


class Method(NamedTuple):
    """Calls the method of this name on its first argument."""

    name: str

    def __call__(self, owner: Any, *arguments: Any, **keywords: Any) -> Any:
        return getattr(owner, self.name)(*arguments, **keywords)


class _HelperMethod(NamedTuple):
    name: str

    def __call__(self, handle: int, *arguments: Any) -> Any:
        return getattr(python_helpers[handle], self.name)(*arguments)


class _ArrayOf(NamedTuple):
    dtype: Any
    dimensions: int
    layout: str


def _expectation(kind: Any) -> Any:
    """What Python must return for compiled code to take it as this type. KeyError: nothing does."""
    if isinstance(kind, types.BaseTuple):
        return tuple(map(_expectation, kind))
    if isinstance(kind, types.Array):
        return _ArrayOf(as_dtype(kind.dtype), kind.ndim, kind.layout)
    plain = {numba_kind: python_kind for python_kind, numba_kind in SCALARS.items()}
    plain |= {types.none: None, types.unicode_type: str}
    if isinstance(kind, types.Number) and kind not in plain:
        return as_dtype(kind).type
    return plain[kind]


def _is_as_expected(value: Any, expected: Any) -> bool:
    if isinstance(expected, _ArrayOf):
        is_alike = isinstance(value, np.ndarray) and (value.dtype, value.ndim) == expected[:2]
        return is_alike and (expected.layout == "A" or value.flags[expected.layout])
    if isinstance(expected, tuple):
        is_alike = isinstance(value, tuple) and len(value) == len(expected)
        return is_alike and all(map(_is_as_expected, value, expected))
    if isinstance(value, int | np.int64) and expected in (int, float):
        return abs(int(value)) <= (2**63 - 1 if expected is int else 2**53)
    return isinstance(value, bool | np.bool_ if expected is bool else expected)


def can_pass(kind: Any) -> bool:
    """Whether Python can be given a value of this type."""
    if isinstance(kind, types.BaseTuple):
        return all(map(can_pass, kind))
    return isinstance(types.unliteral(kind), _BOXED)


def can_return(kind: Any) -> bool:
    try:
        _expectation(kind)
    except KeyError:
        return False
    return True


def call_python(
    context: Any,
    builder: Any,
    function: Callable[..., Any],
    arguments: Sequence[tuple[Any, Any]],
    returns: Any,
    described: str,
    keywords: tuple[str, ...] = (),
) -> Any:
    """Emit a call with these types and values. `described` has a {} for a result that won't do."""
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    environment = context.get_env_manager(builder)
    boxed = []
    for kind, value in arguments:
        context.nrt.incref(builder, kind, value)  # boxing takes a reference
        boxed.append(python.from_native_value(types.unliteral(kind), value, environment))
    call = PythonCall(function, keywords, _expectation(returns), described)
    callee = python.unserialize(python.serialize_object(call))
    result = python.call_function_objargs(callee, boxed)
    for held in (callee, *boxed):
        python.decref(held)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
        python.gil_release(lock)
        context.call_conv.return_exc(builder)
    native = python.to_native_value(returns, result)
    python.decref(result)
    python.gil_release(lock)
    return native.value


def helper_method(method: FunctionType, name: str) -> Callable[..., Any]:
    """What Numba's overloads want for a method of a class that is marked stays_python."""
    code = method.__code__
    place = place_of(code.co_filename, code.co_firstlineno)
    annotation = method.__annotations__.get("return", "")
    written = str(getattr(annotation, "__name__", annotation))
    kinds = {kind.__name__: SCALARS[kind] for kind in SCALARS} | {"None": types.none}

    def typed_call(_context: Any, handle: Any, given: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            unpacked = zip(given, cgutils.unpack_tuple(builder, values[1]), strict=True)
            arguments = [(handle, values[0]), *unpacked]
            described = f"{method.__qualname__} promises {written} and returns {{}} {place}"
            function: Any = _HelperMethod(name)
            return call_python(context, builder, function, arguments, kinds[written], described)

        return kinds[written](handle, given), generate

    call = intrinsic(typed_call)

    def typer(self: Any, *arguments: Any) -> Any:
        if written not in kinds:
            problem = f"{method.__qualname__} must return int, float, bool or None {place}"
            raise errors.TypingError(problem)
        if not all(map(can_pass, arguments)):
            problem = f"{method.__qualname__} may be given only numbers, strings, tuples and arrays"
            raise errors.TypingError(f"{problem} {place}")
        return lambda self, *arguments: call(self.handle, arguments)

    return typer
