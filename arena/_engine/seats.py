"""How the referee's loop calls a strategy that was compiled apart from it: by address.

So a strategy is compiled once whoever it meets, and one loop serves all pairings whose moves have
the same types.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, intrinsic, models, overload_method, register_model, unbox

from arena._engine.machine_code import routine
from arena._engine.moves import as_forecast, as_mean
from arena._engine.options import INLINED
from arena._engine.structs import Struct

_PARTS = "state", "move", "observe"
_OBSERVED = types.float64, types.int64


class _SeatKind(types.Type):  # type: ignore[misc]
    def __init__(self, shown: tuple[Any, ...], returns: Any) -> None:
        self.shown, self.returns = shown, returns
        super().__init__(f"Seat({[kind.name for kind in shown]} -> {returns.name})")


class Seat:
    """A strategy's structure, and the addresses of its two routines."""

    def __init__(self, struct: Struct, method: str, shown: tuple[Any, ...]) -> None:
        kind, options = struct._numba_type_, {"no_cpython_wrapper": True}
        function = _MOVES[method, len(shown)]
        move = routine(method, function, (kind, *shown), **options)
        observe = routine("observe", _observe, (kind, *_OBSERVED), **options)
        self._numba_type_ = _SeatKind(shown, move.returns)
        self.state, self.move, self.observe = struct.meminfo, move.address, observe.address
        self.returns = move.returns


_MOVES: dict[tuple[str, int], Any] = {
    ("predict", 0): lambda strategy: as_forecast(strategy.predict()),
    ("predict", 1): lambda strategy, mean: as_forecast(strategy.predict(mean)),
    ("choose", 0): lambda strategy: as_mean(strategy.choose()),
    ("choose", 1): lambda strategy, mix: as_mean(strategy.choose(mix)),
}


def _observe(strategy: Any, prediction: float, outcome: int) -> None:
    strategy.observe(prediction, outcome)


class _SeatModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [(part, types.voidptr) for part in _PARTS])


def _unbox_seat(kind: Any, owner: Any, c: Any) -> Any:
    seat = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    for part in _PARTS:
        held = c.pyapi.object_getattr_string(owner, part)
        if part == "state":
            seat.state = c.pyapi.nrt_meminfo_from_pyobject(held)
            c.context.nrt.decref(c.builder, types.MemInfoPointer(types.voidptr), seat.state)
        else:
            setattr(seat, part, c.pyapi.long_as_voidptr(held))
        c.pyapi.decref(held)
    return NativeValue(seat._getvalue())


def _caller(part: str) -> Any:
    def typed_call(_context: Any, seat: Any, _given: Any) -> Any:
        shown, returns = (seat.shown, seat.returns) if part == "move" else (_OBSERVED, types.none)

        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            parts = cgutils.create_struct_proxy(seat)(context, builder, value=values[0])
            kinds = types.voidptr, *shown  # a structure is passed as its one pointer
            convention = context.call_conv
            pointer = convention.get_function_type(returns, kinds).as_pointer()
            callee = builder.bitcast(getattr(parts, part), pointer)
            arguments = parts.state, *cgutils.unpack_tuple(builder, values[1])
            status, result = convention.call_function(builder, callee, returns, kinds, arguments)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return result

        return returns(seat, types.Tuple(shown)), generate

    call = intrinsic(typed_call)
    return lambda seat, *given: lambda seat, *given: call(seat, given)


register_model(_SeatKind)(_SeatModel)
unbox(_SeatKind)(_unbox_seat)
for _method, _part in (("predict", "move"), ("choose", "move"), ("observe", "observe")):
    overload_method(_SeatKind, _method, strict=False, jit_options=INLINED)(_caller(_part))
