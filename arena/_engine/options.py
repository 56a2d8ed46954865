"""How every function is compiled: with bounds checks, and by Python's rules."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler, compiler_machinery, config, typed_passes, untyped_passes

from arena._engine.conversions import WidenConversions
from arena._engine.lowering import FaithfulLowering
from arena._engine.stores import RefuseUnfaithfulStores
from arena._engine.unbound import WatchUnbound


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "arena_lowering"
    lowering_class = FaithfulLowering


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
        passes.add_pass_after(WatchUnbound, untyped_passes.IRProcessing)
        passes.add_pass_after(WidenConversions, untyped_passes.InlineClosureLikes)
        passes.add_pass_after(RefuseUnfaithfulStores, typed_passes.PreLowerStripPhis)
        passes.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, description)
            for step, description in passes.passes
            if step is not typed_passes.NopythonRewrites  # it fuses array operators out of sight
        ]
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
