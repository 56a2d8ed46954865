"""An entrant with some parameters left open."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs

from arena._entrants import signatures, values
from arena._entrants.factory import Factory, seat_of
from arena._entrants.ranges import Range, range_written
from arena._entrants.resolver import Resolver
from arena._entrants.signatures import REQUIRED, Parameter
from arena._games.roles import Role
from arena._input import located
from arena._limits import MAX_NESTING
from arena._search.dimensions import (
    Dimension,
    Number,
    Seat,
    choice_for,
    item_kind,
    kinds_in,
    number_for,
)
from arena.exceptions import InputError

# Values by the name of their dimension, such as `inner.grid` or `knots[2]`. A parameter whose
# dimensions are missing keeps its default.
Point: TypeAlias = Mapping[str, Any]


@attrs.frozen
class _Open:
    name: str


@attrs.frozen
class _Template:
    """A strategy whose arguments may be _Open, lists that hold some, or further templates."""

    strategy: type | str
    arguments: dict[str, Any]

    def filled(self, point: Point) -> Factory[Any]:
        def fill(value: Any) -> Any:
            if isinstance(value, _Template):
                return value.filled(point)
            if isinstance(value, list):
                return [fill(item) for item in value]
            return point[value.name] if isinstance(value, _Open) else value

        def is_set(value: Any) -> bool:
            if isinstance(value, list):
                return all(map(is_set, value))
            return not isinstance(value, _Open) or value.name in point

        return Factory(
            self.strategy,
            **{k: fill(value) for k, value in self.arguments.items() if is_set(value)},
        )


class Family:
    """What a user wrote, with each parameter open that has a range or choices and was not given.

    With `any_inner`, a parameter that takes a strategy is open too, unless it was given.
    """

    def __init__(self, resolver: Resolver, role: Role, written: Any, any_inner: bool) -> None:
        self.role = role
        self.dimensions: dict[str, Dimension] = {}
        self.defaults: dict[str, Any] = {}  # of the dimensions, where they lie inside them
        self.required: set[str] = set()  # dimensions that have no default to fall back on
        self.classes: set[tuple[Role, type]] = set()
        self._resolver, self._any_inner = resolver, any_inner
        self.cls, _, call = resolver.identify(role, written)
        self.name = call.name
        self._template = self._open(role, written, "")

    def member(self, point: Point) -> Factory[Any]:
        return self._template.filled(point)

    def start(self) -> Point:
        """The defaults; where there is none, the middle of the range or the first choice."""
        return {
            name: dimension.at(0.5) if isinstance(dimension, Number) else dimension.options[0]
            for name, dimension in self.dimensions.items()
            if name in self.required and not isinstance(dimension, Seat)
        }

    def parameters(self) -> list[list[str]]:
        """The dimensions of each open parameter: one, or those of a list's items."""
        grouped: dict[str, list[str]] = {}
        for name in self.dimensions:
            grouped.setdefault(name.partition("[")[0], []).append(name)
        return list(grouped.values())

    def _open(self, role: Role, written: Any, prefix: str) -> _Template:
        if prefix.count(".") > MAX_NESTING:
            raise InputError(f"entrants may be nested at most {MAX_NESTING} deep")
        cls, offer, call = self._resolver.identify(role, written)
        self.classes.add((role, cls))
        with located(call.name):
            signatures.check_methods(cls, role)
            parameters = signatures.user_parameters(cls, role)
            arguments = values.match_arguments(call, parameters)
            for name, parameter in parameters.items():
                with located(name):
                    if name in arguments:
                        kind = values.annotation_of(parameter)
                        arguments[name] = self._given(arguments[name], kind, prefix + name)
                    elif (opened := self._not_given(parameter, prefix + name)) is not None:
                        arguments[name] = opened
        return _Template(call.name if offer and call.name != cls.__name__ else cls, arguments)

    def _given(self, value: Any, annotation: Any, name: str) -> Any:
        if opened := range_written(value):
            return self._numbers(name, opened, annotation, required=True)
        if seat := next(filter(None, map(seat_of, kinds_in(annotation))), None):
            return value if str(value).lower() == "none" else self._open(seat[0], value, f"{name}.")
        if isinstance(value, list | tuple) and (kind := item_kind(annotation)) is not None:
            return [self._given(item, kind, f"{name}[{place}]") for place, item in enumerate(value)]
        return value

    def _not_given(self, parameter: Parameter, name: str) -> Any:
        annotation, default = values.annotation_of(parameter), parameter.default
        required = default is REQUIRED
        if parameter.range:
            opened = parameter.range
            if opened.length is None and isinstance(default, list | tuple) and default:
                opened = attrs.evolve(opened, length=len(default))
            return self._numbers(name, opened, annotation, required, default)
        if choice := choice_for(annotation):
            self.defaults |= {name: default} if default in choice.options else {}
            return self._add(name, choice, required)
        if seat := seat_of(annotation):
            if isinstance(default, Factory | str | type):
                inner = self._resolver.entrant(seat[0], default)
                self.classes |= {(member.role, member.cls) for member in inner.family()}
            return self._add(name, Seat(*seat), required) if self._any_inner else None
        return None

    def _numbers(
        self, name: str, opened: Range, annotation: Any, required: bool, default: Any = None
    ) -> _Open | list[_Open]:
        if (kind := item_kind(annotation)) is None:
            number = number_for(opened, annotation)
            self.defaults |= {name: default} if number.holds(default) else {}
            return self._add(name, number, required)
        if opened.length is None:
            raise InputError(
                f"it takes a list, so the range {opened} needs a length: write [{opened}, "
                f"{opened}], or declare arena.Range({opened.low}, {opened.high}, length=2)"
            )
        number = number_for(opened, kind, in_a_list=True)
        return [self._add(f"{name}[{place}]", number, required) for place in range(opened.length)]

    def _add(self, name: str, dimension: Dimension, required: bool) -> _Open:
        self.dimensions[name] = dimension
        self.required |= {name} if required else set()
        return _Open(name)
