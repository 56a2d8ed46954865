"""What a strategy class asks for and what it is told, read from its signatures."""

import inspect
import sys
import typing
from functools import cache
from typing import Any, NamedTuple

import attrs

from arena._entrants.ranges import Range
from arena._games.roles import ADVERSARY, FORECASTER, ROLES, Role
from arena._input import located
from arena.exceptions import InputError

REQUIRED: Any = inspect.Parameter.empty
OPTIONAL: Any = object()  # the default is made afresh by the class
_TOLD = {FORECASTER: "mean", ADVERSARY: "mix"}
_NOT_TOLD = {"t", "i", "k", "n", "round", "step", "time", "turn", "day", "index", "idx", "horizon"}
_NOT_TOLD |= {"timestep", "iteration", "history", "past", "outcome", "outcomes", "context", "state"}


@attrs.frozen
class Parameter:
    name: str
    annotation: Any
    default: Any
    range: Range | None = None


@cache
def constructor_parameters(cls: type) -> dict[str, Parameter]:
    """Every argument that the constructor takes by name, with its annotation evaluated."""
    parameters = {}
    for name, found in inspect.signature(cls).parameters.items():
        if found.kind in (found.VAR_POSITIONAL, found.VAR_KEYWORD):
            continue
        made_afresh = found.default is attrs.NOTHING or repr(found.default) == "<factory>"
        default = OPTIONAL if made_afresh else found.default
        with located(name):
            declared = _range_in(evaluate(found.annotation, cls, extras=True))
        parameters[name] = Parameter(name, evaluate(found.annotation, cls), default, declared)
    return parameters


def _range_in(annotation: Any) -> Range | None:
    if isinstance(annotation, Range):
        return annotation
    return next(filter(None, map(_range_in, typing.get_args(annotation))), None)


def evaluate(annotation: Any, cls: type, extras: bool = False) -> Any:
    """The annotation as an object; Any where it is absent or names something not imported."""
    if annotation is inspect.Parameter.empty:
        return Any
    holder = type("Holder", (), {"__annotations__": {"it": annotation}})
    for base in cls.__mro__:
        scope = getattr(sys.modules.get(base.__module__), "__dict__", {})
        try:
            return typing.get_type_hints(holder, scope, {}, extras)["it"]
        except (NameError, AttributeError, TypeError, SyntaxError):
            continue
    return Any


def user_parameters(cls: type, role: Role) -> dict[str, Parameter]:
    parameters = constructor_parameters(cls)
    if "context" in parameters:
        raise InputError(f"{cls.__name__}: the argument name 'context' is reserved for the arena")
    return {name: found for name, found in parameters.items() if name not in role.supplied}


def check_methods(cls: type, role: Role) -> None:
    missing = [name for name in role.methods if not callable(getattr(cls, name, None))]
    if missing:
        raise InputError(
            f"{cls.__name__} is no {role.name}: it lacks the method {' and '.join(missing)}"
        )


@cache
def roles_of(cls: type) -> list[Role]:
    """The roles for which the class has every method."""
    return [r for r in ROLES.values() if all(callable(getattr(cls, m, None)) for m in r.methods)]


@cache
def _argument_of_move(cls: type, role: Role) -> inspect.Parameter | None:
    """The argument of `predict` that gets the mean, or that of `choose` that gets the mix."""
    if role not in _TOLD:
        return None
    is_method = inspect.isfunction(inspect.getattr_static(cls, role.move))
    arguments = list(inspect.signature(getattr(cls, role.move)).parameters.values())[is_method:]
    if not arguments or arguments[0].kind > inspect.Parameter.POSITIONAL_OR_KEYWORD:
        return None
    is_asked = arguments[0].default is REQUIRED or arguments[0].name in _TOLD.values()
    return arguments[0] if is_asked else None


def is_informed(cls: type, role: Role) -> bool:
    return _argument_of_move(cls, role) is not None


class Doubt(NamedTuple):
    """It is `grave` when the argument is plainly meant for something else."""

    text: str
    grave: bool


def doubt_about_division(cls: type, role: Role) -> Doubt | None:
    """For a strategy that is informed through an argument which is not named for what it gets."""
    argument = _argument_of_move(cls, role)
    if argument is None or _TOLD[role] in argument.name.lower():
        return None
    words = set(argument.name.lower().split("_"))
    return Doubt(
        f"{role.move}(self, {argument.name}) makes it an informed {role.name}: {argument.name} "
        f"gets the opponent's {_TOLD[role]}, never the round or the history.",
        bool(words & _NOT_TOLD) or argument.annotation in (int, "int"),
    )
