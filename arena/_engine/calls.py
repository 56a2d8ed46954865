"""Calls of library functions. Those not listed here as exact are made in Python, or refused."""

import builtins
import functools
import importlib
import math
import operator
import sys
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
from numba import types

from arena._engine import arithmetic
from arena._engine.arrays import is_plain
from arena._engine.callbacks import Method
from arena._engine.mentions import is_followed
from arena._engine.sites import Site, Value, is_scalar
from arena._games.forecasts import draw
from arena.exceptions import CompileError

_MODULES = (
    "builtins",
    "math",
    "numpy",
    "numpy.random",
    "numpy.linalg",
    "random",
    "operator",
    "heapq",
)
_EXACT = {
    "builtins": "bool dict enumerate float iter len list next range reversed set slice zip",
    "heapq": "heapify heappop heappush heappushpop heapreplace",
    "math": "copysign fabs isfinite isinf isnan",
    "numpy": "all any argmax argmin array copy count_nonzero empty empty_like full isfinite isinf "
    "isnan nonzero ones ones_like zeros zeros_like",
}
_EXACT_WHEN_PLAIN = "abs absolute amax amin cumsum max maximum min minimum searchsorted sqrt where"
_FROM_C = "acos asin atan atan2 cos cosh exp expm1 log log10 log1p log2 sin sinh sqrt tan tanh"
_ARRAY_METHODS = {"all", "any", "argmax", "argmin", "copy", "max", "min", "ravel", "reshape"}
_GENERATOR_METHODS = {"random", "integers"}
_SET_METHODS = {"add", "clear", "discard", "remove"}


class Call(NamedTuple):
    site: Site
    values: Sequence[Value]  # a method's owner comes first
    keywords: tuple[str, ...]  # the names of the last values
    returns: Any
    numbas: Callable[[], Any]  # emits Numba's own form

    @property
    def kinds(self) -> list[Any]:
        return [value.kind for value in self.values]

    def in_python(self, name: str, function: Any) -> Any:
        return self.site.ask_python(name, function, self.values, self.returns, self.keywords)


class _Named(NamedTuple):
    """A function by its name. Pickling `random.random` itself would copy the generator."""

    module: str
    name: str

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return getattr(importlib.import_module(self.module), self.name)(*arguments, **keywords)


@functools.cache
def _library() -> dict[int, _Named]:
    return {
        id(member): _Named(module, name)
        for module in reversed(_MODULES)
        for name, member in vars(importlib.import_module(module)).items()
        if callable(member)
    }


def is_plugins(function: Any) -> bool:
    """Whether it is compiled from Python source under these same rules, or is the referee's."""
    is_plain_function = isinstance(function, FunctionType) and is_followed(function.__module__)
    return is_plain_function or function is draw


def call_function(call: Call, function: Any) -> Any:
    named = _library().get(id(function))
    if named is None:
        if getattr(function, "__module__", "").startswith("numba."):  # put in by its own passes
            return call.numbas()
        call.site.refuse(f"{getattr(function, '__name__', function)} is unknown to compiled code")
    module, name = named
    if function is not len and any(isinstance(kind, types.Set) for kind in call.kinds):
        call.site.refuse(f"{name} depends on the order of a set, which differs in compiled code")
    if name in _EXACT.get(module, "").split():
        return call.numbas()
    if module == "numpy" and name in _EXACT_WHEN_PLAIN.split() and all(map(is_plain, call.kinds)):
        return call.numbas()
    if module == "math" and name in _FROM_C.split() and (name != "log" or len(call.values) == 1):
        result = call.numbas()
        given = [call.site.cast(value, types.float64) for value in call.values]
        arithmetic.refuse_odd_widths(call.site, name, [call.returns])
        arithmetic.check_defined(call.site, name, given, result)
        return result
    special = _SPECIAL.get(function)
    result = special(call, name) if special else None
    return call.in_python(name, named) if result is None else result


def call_method(call: Call, name: str) -> Any:
    owner = call.kinds[0]
    if isinstance(owner, types.Array):
        if name == "fill":
            arithmetic.check_fits(call.site, call.values[1], owner.dtype, name)
            return call.numbas()
        is_exact = name in _ARRAY_METHODS or (name == "sum" and _is_counted(call))
    elif isinstance(owner, types.NumPyRandomGeneratorType):
        is_exact = name in _GENERATOR_METHODS
    elif isinstance(owner, types.List | types.ListType) and name == "sort":
        _check_sortable(call, name)
        is_exact = True
    elif isinstance(owner, types.Set):
        is_exact = name in _SET_METHODS
    else:
        is_exact = not isinstance(owner, types.Number)
    return call.numbas() if is_exact else call.in_python(name, Method(name))


def _is_counted(call: Call) -> bool:
    """Whole numbers have one sum in any order."""
    return len(call.values) == 1 and call.returns == types.int64 and is_plain(call.kinds[0])


# Each of the following emits a call, or gives None to leave it to Python.


def _whole(call: Call, name: str) -> Any:
    if len(call.values) > 1:
        return call.in_python(name, _round_either_way) if name == "round" else None
    if not is_scalar(call.kinds[0]):
        return None
    arithmetic.check_fits(call.site, call.values[0], types.int64, name)
    return call.numbas()


def _round_either_way(number: Any, ndigits: int) -> Any:
    result = round(number, ndigits)
    is_rounded = isinstance(number, float) and math.isfinite(number)
    if is_rounded and np.float64(number).round(ndigits) != result:
        raise CompileError(f"one result for Python's {number} and another for NumPy's")
    return result


def _absolute(call: Call, name: str) -> Any:
    if is_scalar(call.kinds[0]):
        arithmetic.check_unary(call.site, abs, call.values[0])
    return call.numbas()


def _extreme(call: Call, name: str) -> Any:
    """Python keeps the earlier of two values unless the later one wins, also against a NaN."""
    site, builder = call.site, call.site.builder
    if len(call.values) == 1:
        _check_sortable(call, name)
        return call.numbas()
    if not all(map(is_scalar, call.kinds)):
        return None
    arithmetic.refuse_odd_widths(site, name, call.kinds)
    arithmetic.check_comparable(site, name, call.values)
    if call.returns != types.float64:
        return call.numbas()
    best, *others = (site.cast(value, types.float64) for value in call.values)
    for other in others:
        wins = builder.fcmp_ordered("<" if name == "min" else ">", other, best)
        best = builder.select(wins, other, best)
    return best


def _sorted(call: Call, name: str) -> Any:
    _check_sortable(call, name)
    return call.numbas()


def _check_sortable(call: Call, name: str) -> None:
    if set(call.keywords) - {"reverse"}:
        call.site.refuse(f"{name} with a key breaks ties otherwise in compiled code")
    if _item_of(call.kinds[0]) == types.float64 and _can_be_read_twice(call.kinds[0]):
        call.site.give_up_unless(_holds_no_nan, call.values[:1], f"{name} is given a NaN")


def _sum(call: Call, name: str) -> Any:
    items, site = call.kinds[0], call.site
    if not _can_be_read_twice(items) or not is_plain(_item_of(items)):
        return None
    if isinstance(call.returns, types.Integer):
        if len(call.values) > 1:
            return None
        site.give_up_unless(_sum_fits, call.values, "an integer overflows 64 bits in sum")
    elif sys.version_info >= (3, 12) and not isinstance(items, types.Array):
        if len(call.values) > 1:
            return None
        problem = "sum rounds Python's floats and NumPy's differently; add in a loop"
        site.give_up_unless(_sum_is_unambiguous, call.values, problem)
    return call.numbas()


def _item_of(kind: Any) -> Any:
    return getattr(getattr(kind, "iterator_type", None), "yield_type", None)


def _can_be_read_twice(kind: Any) -> bool:
    return isinstance(kind, types.IterableType) and not isinstance(kind, types.IteratorType)


def _holds_no_nan(items: Any) -> bool:
    for item in items:  # noqa: SIM110 - Numba has no generator expressions
        if item != item:
            return False
    return True


def _sum_fits(items: Any) -> bool:
    total = 0.0
    for item in items:
        total += abs(item * 1.0)
    return total < 2.0**62


def _sum_is_unambiguous(items: Any) -> bool:
    """Since 3.12, Python's sum carries the rounding errors along, but only for its own floats."""
    total = lost = 0.0
    for item in items:
        added = total + item
        lost += (total - added) + item if abs(total) >= abs(item) else (item - added) + total
        total = added
    return total + lost == total


def _whole_numbers_only(call: Call, _name: str) -> Any:
    return call.numbas() if all(kind == types.int64 for kind in call.kinds) else None


_SPECIAL: dict[Any, Callable[[Call, str], Any]] = {
    **dict.fromkeys((int, round, math.floor, math.ceil, math.trunc), _whole),
    **dict.fromkeys((builtins.min, builtins.max), _extreme),
    abs: _absolute,
    sorted: _sorted,
    sum: _sum,
    np.arange: _whole_numbers_only,
    np.sum: lambda call, _name: call.numbas() if _is_counted(call) else None,
    operator.getitem: lambda call, _name: call.numbas(),
}
