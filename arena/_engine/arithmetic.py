"""Python's arithmetic on single numbers, in machine code.

Compiled code cannot tell Python's numbers from NumPy's, so it gives up wherever those two differ
from each other as well: both 1 / 0 and an overflow have two answers.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.core import cgutils, utils

from arena._engine.sites import Site, Value

_EXACT_IN_A_FLOAT = 2**53
_OVERFLOW = "an integer overflows 64 bits in"
_CHECKED = {operator.add: "sadd", operator.sub: "ssub", operator.mul: "smul"}
_DIVISIONS = operator.truediv, operator.floordiv, operator.mod
_BITWISE = operator.and_, operator.or_, operator.xor
COMPARISONS = operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt


def symbol_of(operation: Any) -> str:
    return str(utils.OPERATORS_TO_BUILTINS.get(operation, operation.__name__))


def binary(
    site: Site, operation: Any, left: Value, right: Value, returns: Any, numbas: Callable[[], Any]
) -> Any:
    """`numbas` emits Numba's own form, whose result has the type `returns`."""
    symbol, kinds = symbol_of(operation), (left.kind, right.kind)
    refuse_odd_widths(site, symbol, kinds)
    if operation in COMPARISONS:
        check_comparable(site, symbol, (left, right))
    elif all(isinstance(kind, types.Boolean) for kind in kinds):
        if operation not in _BITWISE:
            site.refuse(f"{symbol} between two bools differs in Python and NumPy; use int() on one")
    elif operation is operator.pow and isinstance(returns, types.Float):
        return _float_power(site, left, right)
    elif any(isinstance(kind, types.Float) for kind in kinds):
        _check_floats(site, operation, left, right)
    elif operation is not operator.truediv and not isinstance(returns, types.Integer):
        site.refuse(f"{symbol} between {left.kind} and {right.kind} needs int() on both")
    else:
        _check_integers(
            site, operation, site.cast(left, types.int64), site.cast(right, types.int64)
        )
    return numbas()


def check_unary(site: Site, operation: Any, value: Value) -> None:
    if operation is operator.not_:
        return
    symbol = symbol_of(operation)
    if isinstance(value.kind, types.Boolean):
        site.refuse(f"{symbol} of a bool differs in Python and NumPy; use `not` or int()")
    refuse_odd_widths(site, symbol, [value.kind])
    if isinstance(value.kind, types.Integer) and operation in (operator.neg, abs):
        if not value.kind.signed and operation is operator.neg:
            site.refuse(f"{symbol} of a {value.kind} wraps around; use int() first")
        lowest = value.code.type(-(2 ** (value.kind.bitwidth - 1)))
        site.give_up_if(site.builder.icmp_signed("==", value.code, lowest), f"{_OVERFLOW} {symbol}")


def refuse_odd_widths(site: Site, symbol: str, kinds: Sequence[Any]) -> None:
    for kind in kinds:
        if kind in (types.float32, types.uint64):
            remedy = "float" if kind == types.float32 else "int"
            site.refuse(f"{symbol} on a {kind} is not done as NumPy does it; use {remedy}() first")


def check_comparable(site: Site, symbol: str, values: Sequence[Value]) -> None:
    """Python compares an integer with a float exactly."""
    if any(isinstance(value.kind, types.Float) for value in values):
        for value in values:
            if isinstance(value.kind, types.Integer):
                _check_exact(site, symbol, site.cast(value, types.int64))


def check_fits(site: Site, value: Value, kind: Any, where: str) -> None:
    """That a number, cut to a whole one, is within the range of an integer type."""
    if not isinstance(kind, types.Integer) or value.kind in (kind, types.boolean):
        return
    builder, highest = site.builder, min(kind.maxval, 2**63 - 1)
    if isinstance(value.kind, types.Float):
        number = site.cast(value, types.float64)
        low = builder.fcmp_unordered("<=", number, number.type(kind.minval - 1.0))
        high = builder.fcmp_unordered(">=", number, number.type(highest + 1.0))
    else:
        number = site.cast(value, types.int64)
        lowest = 0 if value.kind == types.uint64 else kind.minval
        low = builder.icmp_signed("<", number, number.type(lowest))
        high = builder.icmp_signed(">", number, number.type(highest))
    site.give_up_if(builder.or_(low, high), f"a number overflows {kind} in {where}")


def check_defined(site: Site, name: str, given: Sequence[Any], result: Any) -> None:
    """Python raises where C makes a new NaN or infinity out of these floats."""
    builder = site.builder

    def is_nan(number: Any) -> Any:
        return builder.fcmp_unordered("uno", number, number)

    def is_not_finite(number: Any) -> Any:
        return is_nan(builder.fsub(number, number))

    with cgutils.if_unlikely(builder, is_not_finite(result)):
        for test in (is_nan, is_not_finite):
            is_new = test(result)
            for number in given:
                is_new = builder.and_(is_new, builder.not_(test(number)))
            site.give_up_if(is_new, f"{name} is given a number outside its domain or range")


def _check_exact(site: Site, symbol: str, number: Any) -> None:
    moved = site.builder.add(number, number.type(_EXACT_IN_A_FLOAT))
    is_large = site.builder.icmp_unsigned(">", moved, number.type(2 * _EXACT_IN_A_FLOAT))
    site.give_up_if(is_large, f"an integer above 2^53 is rounded to a float in {symbol}")


def _check_integers(site: Site, operation: Any, left: Any, right: Any) -> None:
    builder, symbol = site.builder, symbol_of(operation)
    overflow = f"{_OVERFLOW} {symbol}"
    if operation in _CHECKED:
        pair = getattr(builder, f"{_CHECKED[operation]}_with_overflow")(left, right)
        site.give_up_if(builder.extract_value(pair, 1), overflow)
    elif operation in _DIVISIONS:
        site.give_up_if(cgutils.is_null(builder, right), f"{symbol} divides by zero")
        site.give_up_if(builder.icmp_signed("==", left, left.type(-(2**63))), overflow)
        if operation is operator.truediv:
            _check_exact(site, symbol, left)
            _check_exact(site, symbol, right)
    elif operation in (operator.lshift, operator.rshift):
        is_wide = builder.icmp_unsigned(">", right, right.type(63))
        site.give_up_if(is_wide, f"{symbol} shifts by less than 0 or more than 63")
        if operation is operator.lshift:
            back = builder.ashr(builder.shl(left, right), right)
            site.give_up_if(builder.icmp_signed("!=", back, left), overflow)
    elif operation is operator.pow:
        is_negative = builder.icmp_signed("<", right, right.type(0))
        site.give_up_if(is_negative, "** of two integers has a negative exponent; write 2.0 ** k")
        base, exponent = (builder.sitofp(n, llvm.DoubleType()) for n in (left, right))
        check_fits(site, Value(types.float64, _c_pow(site, base, exponent)), types.int64, symbol)


def _check_floats(site: Site, operation: Any, left: Value, right: Value) -> None:
    if operation not in _DIVISIONS:
        return
    builder, symbol = site.builder, symbol_of(operation)
    dividend, divisor = site.cast(left, types.float64), site.cast(right, types.float64)
    is_zero = builder.fcmp_ordered("==", divisor, divisor.type(0))
    site.give_up_if(is_zero, f"{symbol} divides by zero")
    if operation is not operator.truediv:
        # A variable that is sometimes a float holds its integers as floats too.
        size = builder.call(
            builder.module.declare_intrinsic("llvm.fabs", [divisor.type]), [dividend]
        )
        is_large = builder.fcmp_ordered(">", size, size.type(_EXACT_IN_A_FLOAT))
        site.give_up_if(is_large, f"{symbol} is taken of a number above 2^53")


def _float_power(site: Site, left: Value, right: Value) -> Any:
    given = site.cast(left, types.float64), site.cast(right, types.float64)
    result = _c_pow(site, *given)
    check_defined(site, "**", given, result)
    return result


def _c_pow(site: Site, base: Any, exponent: Any) -> Any:
    """The C library's, as in Python. Numba and LLVM would multiply, which rounds otherwise."""
    kind = llvm.FunctionType(base.type, [base.type, base.type])
    function = cgutils.get_or_insert_function(site.builder.module, kind, "pow")
    function.attributes.add("nobuiltin")
    return site.builder.call(function, [base, exponent])
