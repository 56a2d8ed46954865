"""Checking the numbers and names that users give, with messages that say where."""

import numbers
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from decimal import Decimal, InvalidOperation
from typing import Any, Self, TypeVar

from arena._text import brief, fold, suggest
from arena.exceptions import InputError

_Value = TypeVar("_Value")
_MOST_TOLD = 50


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in front of any InputError's message."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error.__cause__


class Problems:
    """Collects mistakes, so that one error can tell them all. It is raised as the block ends."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    def __len__(self) -> int:
        return len(self._errors)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is not None and not (self._errors and isinstance(error, InputError)):
            return
        errors = [*self._errors, *filter(None, [error])]
        if len(told := list(dict.fromkeys(map(str, errors)))) == 1:
            raise errors[0]
        if told:
            lines = told[:_MOST_TOLD] + ["..."] * (len(told) > _MOST_TOLD)
            raise InputError(f"{len(told):,} problems:" + "".join(f"\n- {line}" for line in lines))

    def add(self, message: str) -> None:
        self._errors.append(InputError(message))

    @contextmanager
    def at(self, place: str = "", ignoring: tuple[type[InputError], ...] = ()) -> Iterator[None]:
        """An InputError ends this block only, and is kept with its place."""
        try:
            with located(place) if place else nullcontext():
                yield
        except ignoring:
            pass
        except InputError as error:
            self._errors.append(error)


def positive(value: Any, expected: str) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not value > 0:
        raise InputError(f"expected {expected} above 0, got {brief(value)}")
    return float(min(value, 10**12))


def whole_number(value: object) -> int:
    """An integer from 1000, 1e3, '1_000', '2^10' or '2**10'."""
    if isinstance(value, str):
        if power := re.fullmatch(r"\s*(\d{1,4})\s*(?:\^|\*\*)\s*(\d{1,3})\s*", value):
            return int(int(power[1]) ** int(power[2]))
        try:
            number = Decimal(value)
            if number.is_finite() and number.adjusted() < 1000 and number == int(number):
                return int(number)
        except InvalidOperation:
            pass
    elif isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0:
        return int(value)  # type: ignore[call-overload, no-any-return]
    raise InputError(f"expected a whole number, got {brief(value)}")


def number_in_range(value: object, lowest: int, highest: int) -> int:
    number = whole_number(value)
    if not lowest <= number <= highest:
        raise InputError(f"{brief(value)} is outside the limits {lowest:,} to {highest:,}")
    return number


def one_of(value: _Value, choices: Collection[Any], noun: str) -> _Value:
    if value not in choices:
        offered = suggest(str(value), map(str, choices))
        raise InputError(f"there is no {noun} {brief(value)}. {offered}")
    return value


def by_known_name(
    given: Mapping[str, _Value], known: Sequence[str], noun: str
) -> dict[str, _Value]:
    """The mapping under the known spelling of each key."""
    spelling = {fold(name): name for name in known}
    matched: dict[str, _Value] = {}
    for key, value in given.items():
        name = key if key in known else spelling.get(fold(str(key)))
        if name is None:
            raise InputError(f"there is no {noun} {brief(key)}. {suggest(str(key), known)}")
        if name in matched:
            raise InputError(f"the {noun} {name!r} is given twice")
        matched[name] = value
    return matched
