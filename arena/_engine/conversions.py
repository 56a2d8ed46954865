"""The built-in functions about types, which Numba settles before any code is emitted.

Its `int()` and `float()` keep a narrow type as it is, so they are made to give 64 bits. Those that
ask for a type are refused.
"""

from typing import Any

import numpy as np
from numba.core import compiler_machinery, ir, ir_utils

from arena._engine.sites import refuse

_WIDE = {"int": np.int64, "float": np.float64}
_ASK_THE_TYPE = isinstance, type, hasattr, getattr, repr


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class WidenConversions(compiler_machinery.FunctionPass):  # type: ignore[misc]
    _name = "arena_widen_conversions"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        code._definitions = ir_utils.build_definitions(code.blocks)
        for block in code.blocks.values():
            for call in block.find_exprs("call"):
                callee, *given = (
                    ir_utils.guard(ir_utils.get_definition, code, variable)
                    for variable in (call.func, *call.args)
                )
                if not isinstance(callee, ir.Global) or not callable(callee.value):
                    continue
                if callee.value in _ASK_THE_TYPE:
                    refuse(f"{callee.name} depends on types, which differ when compiled", call.loc)
                is_conversion = callee.value in (int, float) and len(given) == 1
                if is_conversion and not isinstance(given[0], ir.Const):
                    callee.value = _WIDE[callee.value.__name__]
                    callee.name = callee.value.__name__
        return True
