"""Compiling a function to machine code that stands alone, keeping it, and loading it.

Each piece is loaded by a linker of its own. Numba's names for symbols are unique only within one
process, so in a shared linker a piece from the cache could be given another's code.
"""

import hashlib
import os
import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_void_p
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
from numba import _dynfunc, types
from numba.core.codegen import JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import Environment, lookup_environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from arena._engine import cache as disk
from arena._engine.options import bounds_checked
from arena.exceptions import CompileError


class Routine(NamedTuple):
    """A loaded function. It stays loaded until the process ends."""

    call: Callable[..., Any]  # from Python, if it was compiled for that; it checks no types
    address: int  # for other compiled code
    returns: Any


class _Piece(NamedTuple):
    """A compiled function as the cache holds it."""

    object_code: bytes
    symbol: str
    python_symbol: str | None
    returns: Any
    needs: list[str]  # the symbols that the process must supply
    constants: dict[str, list[Any]]  # the Python objects of each of Numba's environments
    environment: str
    holds_addresses: bool  # of this process, such as that of a large global array


_loaded: dict[str, Routine] = {}
_kept_alive: list[Any] = []


def routine(
    purpose: str, function: Callable[..., Any], signature: tuple[Any, ...], **options: Any
) -> Routine:
    """The function, compiled for these types, from this process, the cache or the compiler.

    The function must be the arena's own, and `purpose` must tell it from all others. The names of
    the types stand for the plugins' code.
    """
    described = _surroundings(), purpose, [kind.name for kind in signature]
    key = hashlib.sha256(repr(described).encode()).hexdigest()
    with global_compiler_lock:
        if key not in _loaded:
            _loaded[key] = _from_disk(key) or _from_compiler(key, function, signature, options)
    return _loaded[key]


@cache
def _surroundings() -> tuple[Any, ...]:
    """All that every piece depends on: the arena's source, versions, settings and processor."""
    package = Path(__file__).parent.parent
    sources = [*sorted(package.glob("_engine/*.py")), *sorted(package.glob("_games/*.py"))]
    return (
        hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest(),
        (sys.version, np.__version__, numba.__version__, llvmlite.__version__),
        sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_")),
        cpu_target.target_context.codegen().magic_tuple(),
    )


def _from_disk(key: str) -> Routine | None:
    if content := disk.read(key):
        with suppress(Exception):
            return _load(pickle.loads(content))
    return None


def _from_compiler(
    key: str, function: Callable[..., Any], signature: tuple[Any, ...], options: dict[str, Any]
) -> Routine:
    dispatcher = numba.njit(no_cfunc_wrapper=True, **options)(function)
    with warnings.catch_warnings(action="ignore"), bounds_checked():
        dispatcher.compile(signature)
    _kept_alive.append(dispatcher)
    piece = _piece_of(dispatcher.overloads[signature], not options.get("no_cpython_wrapper"))
    loaded = _load(piece)
    if not piece.holds_addresses:
        with suppress(pickle.PicklingError, AttributeError, TypeError):
            disk.write(key, pickle.dumps(piece))
    return loaded


def _piece_of(result: Any, for_python: bool) -> _Piece:
    library, description = result.library, result.fndesc
    module = library._final_module
    symbols = [*module.functions, *module.global_variables]
    environments = [lookup_environment(symbol.name) for symbol in module.global_variables]
    return _Piece(
        library._get_compiled_object(),
        description.llvm_func_name,
        description.llvm_cpython_wrapper_name if for_python else None,
        types.unliteral(result.signature.return_type),
        [s.name for s in symbols if s.is_declaration and not s.name.startswith("llvm.")],
        {found.env_name: [*found.consts] for found in environments if found is not None},
        description.env_name,
        library.has_dynamic_globals,
    )


def _load(piece: _Piece) -> Routine:
    context = cpu_target.target_context
    rtsys.initialize(context)
    if not all(map(llvm.address_of_symbol, piece.needs)):
        context.refresh()  # imports the rest of Numba, which is slow and seldom needed
    if missing := [name for name in piece.needs if not llvm.address_of_symbol(name)]:
        raise CompileError(f"the compiled code needs {missing[0]}, which cannot be linked")
    linker = JITCPUCodegen("arena")._engine._ee
    _kept_alive.append(linker)
    linker.add_object_file(llvm.ObjectFileRef.from_data(piece.object_code))
    linker.finalize_object()
    environments = {name: Environment({}) for name in (*piece.constants, piece.environment)}
    _kept_alive.append((piece, environments))
    for name, constants in piece.constants.items():
        environments[name].consts[:] = constants
        c_void_p.from_address(linker.get_global_value_address(name)).value = id(environments[name])
    call = _not_for_python
    if piece.python_symbol:
        wrapper = linker.get_function_address(piece.python_symbol)
        environment = environments[piece.environment]
        module = sys.modules[__name__]
        call = _dynfunc.make_function(module, "routine", "", wrapper, environment, (linker,))
    return Routine(call, linker.get_function_address(piece.symbol), piece.returns)


def _not_for_python(*_arguments: Any) -> Any:
    raise TypeError("only compiled code can call this routine")
