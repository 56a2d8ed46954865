"""Noticing a variable that is read before it is assigned, which Numba takes for zero.

It also refuses `try`, which would catch the error with which compiled code gives up.
"""

import dis
from typing import Any

from numba import types
from numba.core import analysis, compiler_machinery, ir, ir_utils
from numba.extending import type_callable

from arena._engine.sites import refuse


def require_bound(is_bound: bool) -> None:
    """Exists only in compiled code."""


type_callable(require_bound)(lambda _context: lambda is_bound: types.none)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class WatchUnbound(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Gives each variable that may be read too early a flag, set at assignments."""

    _name = "arena_watch_unbound"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code, blocks = state.func_ir, state.func_ir.blocks
        source = code.func_id.code
        for step in dis.get_instructions(source):
            if step.opname in ("CHECK_EXC_MATCH", "PUSH_EXC_INFO"):
                line = step.positions and step.positions.lineno
                where = ir.Loc(source.co_filename, line or source.co_firstlineno)
                refuse("try and with catch other errors in compiled code", where)
        entry = blocks[min(blocks)]
        doubtful = sorted(name for name in _read_first(blocks) if not name.startswith("$"))
        flags = {name: entry.scope.redefine(f"is_bound_{name}", entry.loc) for name in doubtful}
        if not flags:
            return False
        for block in blocks.values():
            block.body = [new for old in block.body for new in _watched(old, flags, block.scope)]
        entry.body[:0] = [_setting(flag, False, entry.loc) for flag in flags.values()]
        code._definitions = ir_utils.build_definitions(blocks)
        return True


def _read_first(blocks: dict[int, Any]) -> set[str]:
    """The variables that some way through the function reads before it assigns them."""
    reads, assigns = analysis.compute_use_defs(blocks)
    needed, size = {label: set(reads[label]) for label in blocks}, -1
    while size != (size := sum(map(len, needed.values()))):
        for label in sorted(blocks, reverse=True):
            for following in blocks[label].terminator.get_targets():
                needed[label] |= needed[following] - assigns[label]
    return needed[min(blocks)]


def _watched(statement: Any, flags: dict[str, Any], scope: Any) -> list[Any]:
    is_assignment, where = isinstance(statement, ir.Assign), statement.loc
    read = statement.list_vars()
    if is_assignment:
        read.remove(statement.target)
    before, after = [], []
    for variable in read:
        if variable.name in flags:
            function, result = scope.make_temp(where), scope.make_temp(where)
            check = ir.Expr.call(function, [flags[variable.name]], (), where)
            before.append(
                ir.Assign(ir.Global("require_bound", require_bound, where), function, where)
            )
            before.append(ir.Assign(check, result, where))
    if is_assignment and statement.target.name in flags:
        after.append(_setting(flags[statement.target.name], True, where))
    return [*before, statement, *after]


def _setting(flag: Any, value: bool, where: Any) -> Any:
    return ir.Assign(ir.Const(value, where), flag, where)
