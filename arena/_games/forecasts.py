"""Checking and drawing the moves of the calibration game.

The `plain_*` functions and `as_mix` depend on a value's type, so the compiled engine has its own
form of each. The rules themselves are in functions that both engines run.
"""

import numbers
from typing import Any

import numpy as np

from arena._games.protocols import Mix
from arena._text import brief
from arena.exceptions import IllegalMoveError

WEIGHT_TOLERANCE = 1e-9


def plain_number(value: Any) -> float:
    """The value as an exact float, so that no method of a subclass takes part in a check."""
    kind = type(value)
    try:
        if issubclass(kind, float):
            return float.__float__(value)
        if issubclass(kind, int):
            return int.__float__(value)
        if issubclass(kind, numbers.Real | np.bool_):
            return float.__float__(float(value))
    except OverflowError:
        pass
    raise IllegalMoveError(f"expected a number in [0, 1], got {brief(value)}")


def plain_forecast(forecast: Any) -> Any:
    """A checked float, or a checked Mix of tuples that the forecaster cannot reach."""
    if type(forecast) is float:
        return checked_probability(forecast)
    if not isinstance(forecast, Mix):
        if isinstance(forecast, tuple | list | dict):
            raise IllegalMoveError(f"expected a number or an arena.Mix, got {brief(forecast)}")
        return checked_probability(plain_number(forecast))
    mix = Mix(_plain_numbers(forecast.points), _plain_numbers(forecast.weights))
    check_mix(mix)
    return mix


def plain_mean(mean: Any) -> float:
    """An adversary's move as a checked float."""
    return checked_probability(mean if type(mean) is float else plain_number(mean))


def _plain_numbers(values: Any) -> tuple[float, ...]:
    if type(values) is np.ndarray:
        values = values.tolist()
    if not hasattr(values, "__len__"):
        raise IllegalMoveError(f"a mix needs sequences of points and weights, got {brief(values)}")
    return tuple([value if type(value) is float else plain_number(value) for value in values])


def as_mix(forecast: Any) -> Any:
    """A checked forecast in the form that an informed adversary is shown."""
    return Mix((forecast,), (1.0,)) if type(forecast) is float else forecast


def plain_draw(forecast: Any, uniform: float) -> float:
    """The prediction that a checked forecast gives for a uniform number in [0, 1)."""
    return forecast if type(forecast) is float else draw_from_mix(forecast, uniform)


def draw(forecast: float | Mix, uniform: float) -> float:
    """Check a forecast and draw from it as the referee does, given a uniform number in [0, 1).

    It is for strategies that wrap another forecaster, and works in compiled code.
    """
    return plain_draw(plain_forecast(forecast), uniform)


def checked_probability(value: float) -> float:
    if not 0.0 <= value <= 1.0:
        raise IllegalMoveError("expected a number in [0, 1], got", value)
    return value + 0.0  # -0.0 becomes 0.0


def check_mix(mix: Mix) -> None:
    points, weights = mix
    if len(points) != len(weights):
        raise IllegalMoveError("a mix needs one weight for each point")
    total = 0.0
    for index in range(len(points)):
        if not 0.0 <= points[index] <= 1.0:
            raise IllegalMoveError("a mix's points must lie in [0, 1], got", float(points[index]))
        if not weights[index] >= 0.0:
            raise IllegalMoveError("a mix's weights must be at least 0, got", float(weights[index]))
        total += weights[index]
    if not abs(total - 1.0) <= WEIGHT_TOLERANCE:
        raise IllegalMoveError("a mix's weights must sum to 1, but they sum to", total)


def draw_from_mix(mix: Mix, uniform: float) -> float:
    points, weights = mix
    chosen = 0
    total = 0.0
    for index in range(len(points)):
        if weights[index] > 0.0:
            chosen = index
            total += weights[index]
            if uniform < total:
                break
    return float(points[chosen]) + 0.0
