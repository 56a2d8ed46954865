"""Refusing assignments that Python would carry out otherwise.

A place in compiled code has one type, and converts what it is given. In Python it takes the value
as it is.
"""

import operator
from collections.abc import Iterator
from typing import Any

from numba import types
from numba.core import compiler_machinery, ir

from arena._engine.sites import is_scalar, refuse

_Types = dict[str, Any]
_LISTS, _DICTS = (types.List, types.ListType, types.Set), types.DictType
_ARITHMETIC = "binop", "inplace_binop", "unary"


def is_borrowed(kind: Any, field: str) -> bool:
    return isinstance(kind.field_dict[field], types.Array) and field not in kind.assigned


def held_by(store: Any, kinds: _Types) -> Any:
    """The type of the place that an assignment to a field or an item writes to."""
    target = kinds[store.target.name]
    if isinstance(target, types.StructRef):
        return target.field_dict.get(getattr(store, "attr", None))
    if isinstance(target, types.Record):
        name = store.attr if isinstance(store, ir.SetAttr) else store.index
        return target.typeof(name) if name in target.fields else None
    return getattr(target, "value_type", None) or getattr(target, "dtype", None)


def narrow_results(code: Any, kinds: _Types) -> _Types:
    """The variables that Numba has widened, with the narrow integer type that NumPy keeps."""
    found: _Types = {}
    assignments = [a for block in code.blocks.values() for a in block.find_insts(ir.Assign)]
    size = -1
    while size != len(found):
        size = len(found)
        for assignment in assignments:
            value, name = assignment.value, assignment.target.name
            if isinstance(value, ir.Var):
                sources = [value]
            elif isinstance(value, ir.Expr) and value.op in (*_ARITHMETIC, "cast"):
                sources = value.list_vars()
            else:
                continue
            given = [found.get(source.name, kinds[source.name]) for source in sources]
            narrow = [k for k in given if isinstance(k, types.Integer) and k.bitwidth < 64]
            if narrow and isinstance(kinds[name], types.Integer) and kinds[name].bitwidth == 64:
                found.setdefault(name, min(narrow, key=lambda kind: kind.bitwidth))
    return found


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class RefuseUnfaithfulStores(compiler_machinery.AnalysisPass):  # type: ignore[misc]
    _name = "arena_refuse_unfaithful_stores"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        kinds = state.typemap
        narrow = narrow_results(state.func_ir, kinds)
        for block in state.func_ir.blocks.values():
            for statement in block.body:
                if isinstance(statement, ir.SetAttr):
                    _check_field(statement, kinds[statement.target.name])
                for place, held, variable in _stores_in(statement, kinds):
                    given = narrow.get(variable.name, kinds[variable.name])
                    _check_conversion(place, held, given, statement.loc)
        return False


def _check_field(store: Any, owner: Any) -> None:
    if not isinstance(owner, types.StructRef):
        return
    if is_borrowed(owner, store.attr):
        problem = f"the field {store.attr!r} is an array, which only its own class may replace"
        refuse(problem, store.loc)
    if hook := owner.watched.get(store.attr) or owner.watched.get("*"):
        refuse(f"assigning to the field {store.attr!r} would skip {hook}", store.loc)


def _stores_in(statement: Any, kinds: _Types) -> Iterator[tuple[str, Any, Any]]:
    """Each place that it converts a variable for: its description, its type, and the variable."""
    if isinstance(statement, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
        target = kinds[statement.target.name]
        if isinstance(target, types.StructRef):
            yield f"the field {statement.attr!r}", held_by(statement, kinds), statement.value
        elif isinstance(target, (*_LISTS, _DICTS)):
            yield "a container", held_by(statement, kinds), statement.value
            yield from _key_of(target, getattr(statement, "index_var", statement.index))
    elif isinstance(statement, ir.Return):
        yield "the result", kinds[statement.value.name], statement.value
    elif isinstance(statement, ir.Assign):
        value = statement.value
        given = value.value if isinstance(value, ir.Expr) and value.op == "cast" else value
        if isinstance(given, ir.Var) and kinds[given.name] == types.boolean:
            yield "a variable", kinds[statement.target.name], given
        elif isinstance(value, ir.Expr):
            yield from _stores_in_expression(value, kinds)


def _stores_in_expression(expr: Any, kinds: _Types) -> Iterator[tuple[str, Any, Any]]:
    if expr.op in ("getitem", "static_getitem"):
        key = expr.index if expr.op == "getitem" else expr.index_var
        yield from _key_of(kinds[expr.value.name], key)
    elif expr.op == "binop" and expr.fn is operator.contains:
        yield from _key_of(kinds[expr.lhs.name], expr.rhs)
    elif expr.op in ("build_list", "build_tuple"):
        yield from (("a container", kinds[item.name], item) for item in expr.items)
    elif expr.op == "call":
        callee = kinds[expr.func.name]
        owner, key = getattr(callee, "this", None), getattr(callee, "typing_key", None)
        if isinstance(owner, _DICTS) and expr.args:
            yield from _key_of(owner, expr.args[0])
            if "setdefault" in str(key):
                yield "a container", owner.value_type, expr.args[-1]
        elif isinstance(owner, _LISTS) and expr.args and "pop" not in str(key):
            yield "a container", owner.dtype, expr.args[-1]
        elif key not in (bool, range) and not isinstance(callee, types.NumberClass):
            yield from (("an argument", kinds[given.name], given) for given in expr.args)


def _key_of(container: Any, key: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(container, _DICTS) and isinstance(key, ir.Var):
        yield "a dict's key", container.key_type, key


def _check_conversion(place: str, held: Any, given: Any, location: Any) -> None:
    if isinstance(held, types.BaseTuple) and isinstance(given, types.BaseTuple):
        for pair in zip(held, given, strict=False):
            _check_conversion(place, *pair, location)
        return
    if isinstance(given, (*_LISTS, types.Array)) and is_scalar(held):  # as in list.extend
        given = given.dtype
    held, given = (types.unliteral(getattr(kind, "type", kind)) for kind in (held, given))
    if not (is_scalar(held) and is_scalar(given)) or held == given:
        return
    if _rank(given) > _rank(held):
        refuse(f"{place} holds {held} and is given {given}; give it the wider type", location)
    if (held, given) != (types.float64, types.int64):
        remedy = "float" if isinstance(held, types.Float) else "int"
        problem = f"{place} holds {held} and is given {given}, which Python would keep"
        refuse(f"{problem}; use {remedy}() first", location)


def _rank(kind: Any) -> int:
    return [isinstance(kind, k) for k in (types.Boolean, types.Integer, types.Float)].index(True)
