"""Operators on whole arrays. NumPy is asked for all but the plainest."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from numba import types
from numba.core import cgutils
from numba.np import arrayobj

from arena._engine.arithmetic import COMPARISONS, symbol_of
from arena._engine.kinds import SCALARS
from arena._engine.sites import Site, Value

_EXACT = {
    *COMPARISONS,
    *(operator.add, operator.sub, operator.mul, operator.truediv, operator.neg, operator.pos),
    *(operator.iadd, operator.isub, operator.imul, operator.itruediv),
    *(operator.and_, operator.or_, operator.xor, operator.invert),
}
_IN_PLACE = operator.iadd, operator.isub, operator.imul, operator.itruediv


def is_plain(kind: Any) -> bool:
    """Whether Numba and NumPy promote it alike: no narrow number, alone or in an array."""
    inner = kind.dtype if isinstance(kind, types.Array) else kind
    return not isinstance(inner, types.Number) or inner in SCALARS.values()


def operate(
    site: Site, operation: Any, values: Sequence[Value], returns: Any, numbas: Callable[[], Any]
) -> Any:
    symbol, kinds = symbol_of(operation), [value.kind for value in values]
    is_exact = operation in _EXACT and all(map(is_plain, kinds))
    if operation in _IN_PLACE:
        is_exact = is_exact and getattr(kinds[0], "dtype", None) == types.float64
    elif operation in (operator.sub, operator.neg, operator.pos):  # NumPy refuses them for bools
        is_exact = is_exact and any(getattr(k, "dtype", k) != types.boolean for k in kinds)
    if not is_exact:
        return site.ask_python(symbol, operation, values, returns)
    if operation in _IN_PLACE and isinstance(kinds[1], types.Array):
        site.give_up_if(_may_overlap(site, values), f"the two arrays of {symbol} overlap")
    return numbas()


def _may_overlap(site: Site, arrays: Sequence[Value]) -> Any:
    """NumPy then works on a copy, and Numba reads what it has just written."""
    context, builder, ends = site.context, site.builder, []
    for kind, code in arrays:
        array = context.make_array(kind)(context, builder, code)
        shape, strides = (cgutils.unpack_tuple(builder, t) for t in (array.shape, array.strides))
        ends += arrayobj.get_array_memory_extents(
            context, builder, kind, array, shape, strides, array.data
        )
    return arrayobj.extents_may_overlap(context, builder, *ends)
