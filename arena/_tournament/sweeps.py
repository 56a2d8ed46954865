"""The key `sweep`: one listing that stands for every combination of some parameters' values."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from arena._entrants import signatures, values
from arena._entrants.entrant import Entrant
from arena._entrants.factory import Factory, seat_of
from arena._entrants.resolver import Resolver
from arena._entrants.syntax import parse_value
from arena._games.roles import Role
from arena._input import by_known_name, located
from arena._limits import MAX_SWEEP
from arena._tournament.keys import Listing
from arena.exceptions import InputError


def swept(resolver: Resolver, role: Role, listing: Listing) -> Iterator[tuple[str, Entrant]]:
    """Each combination with its label, which spells out the swept values even where default."""
    sweep = listing.sweep or {}
    if (count := math.prod(map(len, sweep.values()))) > MAX_SWEEP:
        raise InputError(f"sweep: it makes {count:,} entrants, and the limit is {MAX_SWEEP:,}")
    for combination in itertools.product(*sweep.values()):
        written, names = listing.use, []
        pairs = zip(sweep, combination, strict=True)
        for name, value in sorted(pairs, key=lambda pair: pair[0].count(".")):
            with located("sweep"):
                written, known = _with(resolver, role, written, name, value)
            names.append(known)
        entrant = resolver.entrant(role, written)
        label = entrant.written(also=names)
        yield (
            (listing.label or entrant.short_name) + label.removeprefix(entrant.short_name),
            entrant,
        )


def _with(
    resolver: Resolver, role: Role, written: Any, name: str, value: Any
) -> tuple[Factory[Any], str]:
    """What was written, with one more parameter set, and that parameter's own spelling."""
    cls, offer, call = resolver.identify(role, written)
    with located(call.name):
        parameters = signatures.user_parameters(cls, role)
        arguments = values.match_arguments(call, parameters)
        outer, _, inner = name.partition(".")
        (outer,) = by_known_name({outer: None}, list(parameters), "parameter")
        parameter = parameters[outer]
        if not inner:
            if outer in arguments:
                raise InputError(f"{outer} is both given a value and swept")
            arguments[outer] = _parsed(value, values.annotation_of(parameter))
        elif (seat := seat_of(parameter.annotation)) is None:
            raise InputError(f"{outer} takes no strategy, so there is no {name}")
        elif (nested := arguments.get(outer, parameter.default)) is signatures.REQUIRED:
            raise InputError(f"give {outer} a strategy, in `use` or in the sweep")
        else:
            arguments[outer], inner = _with(resolver, seat[0], nested, inner, value)
    strategy = call.name if offer and call.name != cls.__name__ else cls
    return Factory(strategy, **arguments), f"{outer}.{inner}" if inner else outer


def _parsed(value: Any, annotation: Any) -> Any:
    """Text means what it would mean inside an entrant, so that "2^10" is a number."""
    if isinstance(value, list):
        return [_parsed(item, None) for item in value]
    if isinstance(value, str) and annotation is not str:
        with suppress(InputError):
            return parse_value(value)
    return value
