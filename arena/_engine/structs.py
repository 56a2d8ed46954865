"""Numba structures that compiled code borrows instead of counting references to them.

Counting costs two atomic calls for each use of `self` or of an array field, which was most of a
round. It is not needed: Python owns every structure until the match ends, and a structure owns
each array field that no method assigns to.
"""

import itertools
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.experimental import structref
from numba.extending import NativeValue, intrinsic, lower_getattr, models, register_model, unbox

_serials = itertools.count()
_MEMINFO = types.MemInfoPointer(types.voidptr)


class Struct:
    """The Python side of a structure, and its one owner."""

    def __init__(self, kind: Any, meminfo: Any) -> None:
        self._numba_type_, self.meminfo = kind, meminfo


class _Uncounted(models.StructRefModel):  # type: ignore[misc]
    def traverse(self, builder: Any) -> list[Any]:
        return []  # Numba counts references to whatever this lists


def new_family(name: str, assigned: frozenset[str]) -> Any:
    """A class of structure types. `assigned` names the fields that compiled code may replace."""
    family = type(f"{name}_{next(_serials)}", (types.StructRef,), {"assigned": assigned})
    register_model(family)(_Uncounted)
    structref.define_attributes(family)
    unbox(family)(_borrow)
    return family


def is_borrowed(kind: Any, field: str) -> bool:
    return isinstance(kind.field_dict[field], types.Array) and field not in kind.assigned


def new_struct(family: Any, fields: dict[str, Any]) -> Struct:
    layout = tuple((name, numba.typeof(value)) for name, value in fields.items())
    kind, construct = _constructor(family, layout)
    return Struct(kind, construct(*fields.values()))


@cache
def _constructor(family: Any, layout: tuple[tuple[str, Any], ...]) -> tuple[Any, Any]:
    kind = family(layout)
    for name, _ in layout:
        if is_borrowed(kind, name):
            lower_getattr(kind, name)(_array_getter(name))
    arguments = ", ".join(f"value{index}" for index in range(len(layout)))
    stores = [f"    made.{name} = value{index}" for index, (name, _) in enumerate(layout)]
    lines = [f"def construct({arguments}):", "    made = new(kind)", *stores]
    scope = {"new": structref.new, "kind": kind, "owner_of": _owner_of}
    exec("\n".join([*lines, "    return owner_of(made)"]), scope)
    return kind, numba.njit(scope["construct"])


def _meminfo_in(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return cgutils.create_struct_proxy(kind)(context, builder, value=value).meminfo


def _take_ownership(_context: Any, kind: Any) -> Any:
    """A new structure's only reference, as a value that Numba does count."""
    return _MEMINFO(kind), lambda context, builder, _, given: _meminfo_in(
        context, builder, kind, *given
    )


_owner_of = intrinsic(_take_ownership)


def _borrow(kind: Any, owner: Any, c: Any) -> Any:
    held = c.pyapi.object_getattr_string(owner, "meminfo")
    struct = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    struct.meminfo = c.unbox(_MEMINFO, held).value
    c.context.nrt.decref(c.builder, _MEMINFO, struct.meminfo)  # unboxing took a reference
    c.pyapi.decref(held)
    return NativeValue(struct._getvalue())


def _array_getter(name: str) -> Any:
    def get(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        payload = kind.get_data_type()
        data = context.nrt.meminfo_data(builder, _meminfo_in(context, builder, kind, value))
        pointer = builder.bitcast(data, context.get_value_type(payload).as_pointer())
        field = getattr(cgutils.create_struct_proxy(payload)(context, builder, ref=pointer), name)
        array = context.make_array(kind.field_dict[name])(context, builder, field)
        array.meminfo = cgutils.get_null_value(array.meminfo.type)  # Numba drops counts of null
        return array._getvalue()

    return get
