"""Making `int()` and `float()` give 64 bits. Numba's own keep a narrow type as it is."""

from typing import Any

import numpy as np
from numba.core import compiler_machinery, ir, ir_utils

_WIDE = {"int": np.int64, "float": np.float64}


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
                is_conversion = isinstance(callee, ir.Global) and any(
                    callee.value is kind for kind in (int, float)
                )
                if is_conversion and len(given) == 1 and not isinstance(given[0], ir.Const):
                    callee.value = _WIDE[callee.value.__name__]
                    callee.name = callee.value.__name__
        return True
