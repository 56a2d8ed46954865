"""The compiled forms of the referee's type-dependent steps. Importing this registers them."""

import operator
from typing import Any, NamedTuple

from numba import types
from numba.core import errors
from numba.extending import intrinsic, overload, register_jitable

from arena._engine.options import INLINED
from arena._games import forecasts
from arena._games.forecasts import check_mix, checked_probability, draw_from_mix
from arena._games.protocols import Ints, Mix

for _shared in (checked_probability, check_mix, draw_from_mix, forecasts.draw):
    register_jitable(**INLINED)(_shared)


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Float | types.Integer | types.Boolean)


def _is_mix(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple) and kind.instance_class is Mix


def _overload(function: Any) -> Any:
    return overload(function, strict=False, jit_options=INLINED)


def _checked_mix(forecast: Mix) -> Mix:
    check_mix(forecast)
    return forecast


def _plain_mean(mean: Any) -> Any:
    if not _is_number(mean):
        raise errors.TypingError(f"choose must always return a number, not {mean}")
    return lambda mean: checked_probability(float(mean))


def _plain_forecast(forecast: Any) -> Any:
    if _is_number(forecast):
        return lambda forecast: checked_probability(float(forecast))
    if not _is_mix(forecast):
        raise errors.TypingError(f"predict must always return a number or a Mix, not {forecast}")
    return _checked_mix


def as_mean(mean: Any) -> Any:
    """An adversary's unchecked move as a float. Exists only in compiled code."""


def as_forecast(forecast: Any) -> Any:
    """A forecaster's unchecked move as a float or a Mix. Exists only in compiled code."""


def _as_mean(mean: Any) -> Any:
    _plain_mean(mean)
    return lambda mean: mean * 1.0


def _as_forecast(forecast: Any) -> Any:
    _plain_forecast(forecast)
    if _is_number(forecast):
        return lambda forecast: forecast * 1.0
    for values in forecast:
        is_row = isinstance(values, types.UniTuple) or getattr(values, "ndim", 0) == 1
        if not (is_row or isinstance(values, types.List | types.ListType)) or not _is_number(
            values.dtype
        ):
            raise errors.TypingError(f"a Mix must hold numbers of one type, not {values}")
    return lambda forecast: forecast


def _plain_draw(forecast: Any, uniform: Any) -> Any:
    if _is_number(forecast):
        return lambda forecast, uniform: forecast
    return lambda forecast, uniform: draw_from_mix(forecast, uniform)


def _unchangeable(values: Any) -> Any:
    """Exists only in compiled code."""


def _unchangeable_form(values: Any) -> Any:
    if isinstance(values, types.BaseTuple):
        return lambda values: values
    if isinstance(values, types.Array):
        return lambda values: _read_only(values)
    raise errors.TypingError(f"a Mix must hold tuples or arrays, not {values}")


def _as_mix(forecast: Any) -> Any:
    if _is_number(forecast):
        return lambda forecast: Mix((forecast,), (1.0,))
    return lambda forecast: Mix(_unchangeable(forecast.points), _unchangeable(forecast.weights))


def shown_as(forecast: Any) -> Any:
    """The type of the Mix that an informed adversary is shown, given that of the forecast."""
    if _is_number(forecast):
        return types.NamedUniTuple(types.UniTuple(types.float64, 1), 2, Mix)
    for values in forecast:
        _unchangeable_form(values)
    parts = [v.copy(readonly=True) if isinstance(v, types.Array) else v for v in forecast]
    return types.BaseTuple.from_types(parts, Mix)


def _read_only_view(_context: Any, array: Any) -> Any:
    view = array.copy(readonly=True)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        context.nrt.incref(builder, view, arguments[0])
        return arguments[0]

    return view(array), generate


class SharedStatus(NamedTuple):
    """The tape's status, whose every store must happen because another process reads it.

    The optimiser would drop a plain store that is followed by another to the same place, and a
    strategy that hangs between the two would put the blame on its opponent.
    """

    array: Ints


def _ordered_store(_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        builder.store_atomic(arguments[2], builder.gep(data, [arguments[1]]), "release", 8)
        return context.get_dummy_value()

    return types.void(array, types.int64, types.int64), generate


def _set_status(status: Any, index: Any, value: Any) -> Any:
    if getattr(status, "instance_class", None) is SharedStatus:
        return lambda status, index, value: _store(status.array, index, value)
    return None


_read_only = intrinsic(_read_only_view)
_store = intrinsic(_ordered_store)
_overload(forecasts.plain_mean)(_plain_mean)
_overload(forecasts.plain_forecast)(_plain_forecast)
_overload(as_mean)(_as_mean)
_overload(as_forecast)(_as_forecast)
_overload(forecasts.plain_draw)(_plain_draw)
_overload(forecasts.as_mix)(_as_mix)
_overload(_unchangeable)(_unchangeable_form)
_overload(operator.setitem)(_set_status)
