"""Numba structures that compiled code borrows instead of counting references to them.

Counting costs two atomic calls for each use of `self` or of an array field, which was most of a
round. It is not needed: Python owns every structure until the match ends, and a structure owns
each array field that no method assigns to.
"""

from functools import cache
from typing import Any

from numba import types
from numba.core import cgutils
from numba.experimental import structref
from numba.extending import NativeValue, intrinsic, lower_getattr, models, register_model, unbox

from arena._engine.kinds import kind_of
from arena._engine.machine_code import routine
from arena._engine.options import RUN_ONCE
from arena._engine.stores import is_borrowed

_MEMINFO = types.MemInfoPointer(types.voidptr)


class Struct:
    """The Python side of a structure, and its one owner."""

    def __init__(self, kind: Any, meminfo: Any) -> None:
        self._numba_type_, self.meminfo = kind, meminfo


class _Uncounted(models.StructRefModel):  # type: ignore[misc]
    def traverse(self, builder: Any) -> list[Any]:
        return []  # Numba counts references to whatever this lists


class _Kind(types.StructRef):  # type: ignore[misc]
    def __init__(self, fields: tuple[tuple[str, Any], ...]) -> None:
        super().__init__(fields)
        # The cache knows a type by its name. Numba shows its repr.
        self.name = f"{type(self).__name__}{[(name, kind.name) for name, kind in fields]}"

    def __repr__(self) -> str:
        return type(self).__name__.rpartition("_")[0]

    __str__ = __repr__

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"{self}_{self._code}", ()


def new_family(name: str, digest: str, **traits: Any) -> Any:
    """A class of structure types, for the code with this digest.

    The trait `assigned` names the fields that its methods replace.
    """
    family = type(f"{name}_{digest}", (_Kind,), traits)
    register_model(family)(_Uncounted)
    structref.define_attributes(family)
    unbox(family)(_borrow)
    return family


def new_struct(family: Any, fields: dict[str, Any]) -> Struct:
    layout = tuple((name, kind_of(value)) for name, value in fields.items())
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
    scope = {"__name__": __name__, "new": structref.new, "kind": kind, "owner_of": _owner_of}
    exec("\n".join([*lines, "    return owner_of(made)"]), scope)
    signature = tuple(field for _, field in layout)
    purpose = f"construct {[name for name, _ in layout]}"
    return kind, routine(purpose, scope["construct"], signature, **RUN_ONCE).call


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
