"""The ways in which one parameter can vary: over numbers, over choices, or over strategies."""

import enum
import math
import types
import typing
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import attrs

from arena._entrants.ranges import Range
from arena._games.roles import Role
from arena.exceptions import InputError

_LEVELS = 2000  # the least number of values that rounding leaves in a range of fractions
_LEVELS_IN_A_LIST = 100


@attrs.frozen
class Number:
    range: Range
    whole: bool
    levels: int = _LEVELS

    def short(self, value: float) -> float:
        """The nearest value in the range that is short enough to read."""
        low, high = self.range.low, self.range.high
        if self.whole:
            value = round(value)
        elif self.range.log and high > 10 * low:
            value = float(f"{value:.3g}")
        else:
            value = round(float(value), math.ceil(math.log10(self.levels / (high - low)) - 1e-9))
        return min(max(value, low), high)

    def at(self, share: float) -> float:
        """The value at this share of the range."""
        low, high = self.range.low, self.range.high
        if self.range.log:
            return self.short(low * (high / low) ** share)
        margin = 0.5 * self.whole  # or each end would have half the chance of the others
        return self.short(low - margin + share * (high - low + 2 * margin))

    def share_of(self, value: float) -> float:
        low, high = self.range.low, self.range.high
        if self.range.log:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)

    def holds(self, value: Any) -> bool:
        return isinstance(value, int | float) and self.range.low <= value <= self.range.high


@attrs.frozen
class Choice:
    options: tuple[Any, ...]


@attrs.frozen
class Seat:
    """A parameter that takes a strategy."""

    role: Role
    informed: bool


Dimension: TypeAlias = Number | Choice | Seat


def kinds_in(annotation: Any) -> list[Any]:
    """The members of a union, less None."""
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    members = typing.get_args(annotation) if is_union else (annotation,)
    return [member for member in members if member is not types.NoneType]


def item_kind(annotation: Any) -> Any:
    """The annotation of a list's items; None if it takes no list."""
    for kind in kinds_in(annotation):
        if (typing.get_origin(kind) or kind) in (list, tuple, Sequence):
            return (typing.get_args(kind) or (Any,))[0]
    return None


def number_for(opened: Range, annotation: Any, in_a_list: bool = False) -> Number:
    kinds = set(kinds_in(annotation))
    if not kinds & {int, float, Any}:
        raise InputError(f"it takes no number, so the range {opened} has nothing to search")
    written_whole = all(isinstance(end, int) for end in (opened.low, opened.high))
    if not (int in kinds and not kinds & {float, Any}) and (kinds == {float} or not written_whole):
        fractions = attrs.evolve(opened, low=float(opened.low), high=float(opened.high))
        return Number(fractions, False, _LEVELS_IN_A_LIST if in_a_list else _LEVELS)
    low, high = math.ceil(opened.low), math.floor(opened.high)
    if low >= high:
        raise InputError(f"it takes whole numbers, and the range {opened} holds no two")
    return Number(attrs.evolve(opened, low=low, high=high), True)


def choice_for(annotation: Any) -> Choice | None:
    """For a bool, a Literal or an enum."""
    options: list[Any] = []
    for kind in kinds_in(annotation):
        if kind is bool:
            options += [False, True]
        elif typing.get_origin(kind) is Literal:
            options += typing.get_args(kind)
        elif isinstance(kind, type) and issubclass(kind, enum.Enum):
            options += list(kind)
    return Choice(tuple(options)) if len(options) > 1 else None
