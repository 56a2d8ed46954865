"""How every function is compiled: with bounds checks, and refusing silent truncation."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core import codegen, compiler, compiler_machinery, config, errors, ir, typed_passes


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _RefuseNarrowing(compiler_machinery.AnalysisPass):  # type: ignore[misc]
    """Numba would cut 0.5 to 0 to fit an integer field, where Python changes the field's type."""

    _name = "arena_refuse_narrowing"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for store in block.find_insts((ir.SetAttr, ir.SetItem, ir.StaticSetItem)):
                target = state.typemap[store.target.name]
                if isinstance(store, ir.SetAttr) and isinstance(target, types.StructRef):
                    place, held = f"the field {store.attr!r}", target.field_dict[store.attr]
                    if is_borrowed(target, store.attr):
                        problem = f"{place} is an array, which only its own class may replace"
                        raise errors.TypingError(problem, loc=store.loc)
                elif isinstance(target, types.DictType | types.ListType):
                    place, held = "a container", getattr(target, "value_type", None) or target.dtype
                else:
                    continue
                given = types.unliteral(state.typemap[store.value.name])
                if _width(given) > _width(held) > 0:
                    raise errors.TypingError(
                        f"{place} holds {held} and is given {given}; give it the wider type",
                        loc=store.loc,
                    )
        return False


def _width(kind: Any) -> int:
    families = (types.Boolean, types.Integer, types.Float)
    return next((rank for rank, family in enumerate(families, 1) if isinstance(kind, family)), 0)


def is_borrowed(kind: Any, field: str) -> bool:
    return isinstance(kind.field_dict[field], types.Array) and field not in kind.assigned


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass


class _Part(_Unoptimised):
    """Code that only ever runs inlined. Numba would make machine code of it at every level."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)  # loading sets them


class _QuickPipeline(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), "once")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _PartPipeline(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), "part")
        return super().define_pipelines()


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        self.state.library = _Part(self.state.targetctx.codegen(), "part")
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_RefuseNarrowing, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]


PLUGIN_OPTIONS = {"boundscheck": True, "pipeline_class": _Pipeline, "forceinline": True}
INLINED = {"pipeline_class": _PartPipeline, "forceinline": True}
RUN_ONCE = {"pipeline_class": _QuickPipeline}


@contextmanager
def bounds_checked() -> Iterator[None]:
    """Extend the checks to Numba's own array routines and to a plugin's own @njit helpers."""
    before, config.BOUNDSCHECK = config.BOUNDSCHECK, 1
    try:
        yield
    finally:
        config.BOUNDSCHECK = before
