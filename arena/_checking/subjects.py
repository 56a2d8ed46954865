"""Which strategies a check is about."""

import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from arena._checking.probes import LONGEST_HORIZON
from arena._checking.sparring import STAND_INS, sample_record
from arena._entrants import signatures
from arena._entrants.entrant import Entrant
from arena._entrants.factory import Factory
from arena._entrants.resolver import Resolver, seat_of
from arena._entrants.syntax import Call, parse
from arena._games.roles import ROLES, Role
from arena._input import one_of
from arena._plugins.registry import Offer, Registry
from arena._records.spec import Record
from arena._text import brief, fold, suggest
from arena.exceptions import InputError


class Subject(NamedTuple):
    """`entrant` is a sentence where the strategy cannot be set up."""

    label: str
    role: Role
    entrant: Entrant | str


def find_subjects(target: Any, role: str | None, plugins: Iterable[Path]) -> list[Subject]:
    """`target` is a loose file, a plugin's name, an entrant, a class, or None for all installed."""
    roles = [ROLES[one_of(role, ROLES, "role")]] if role else list(ROLES.values())
    is_file = isinstance(target, Path) or (isinstance(target, str) and target.endswith(".py"))
    files = [*plugins, Path(target)] if is_file else list(plugins)
    registry = Registry(files)
    resolver = Resolver(registry, Path())
    offers = [offer for offer in registry.offers if ROLES.get(offer.kind) in roles]
    if is_file:
        offers = [o for o in offers if o.plugin.file and o.plugin.file.path == files[-1].resolve()]
    elif isinstance(target, str):
        call = parse(target)
        named = [o for o in offers if fold(call.name) in (o.name, o.qualified_name)]
        if named and call != Call(call.name):
            return _with_parameters(target, {ROLES[o.kind] for o in named}, resolver)
        chosen = [registry.find(kind, call.name) for kind in sorted({o.kind for o in named})]
        chosen = chosen or [offer for offer in offers if offer.plugin.name == fold(target)]
        if not chosen:
            choices = suggest(call.name, [offer.name for offer in offers])
            raise InputError(
                f"there is no {role or 'strategy'} called {brief(call.name)}. {choices}"
            )
        offers = chosen
    elif target is not None:
        return list(_from_python(target, roles, resolver))
    if not offers:
        raise InputError(f"{target} offers no {role or 'strategy'}: no hook of it returns one")
    return [_from_offer(offer, resolver) for offer in offers]


def _with_parameters(text: str, roles: set[Role], resolver: Resolver) -> list[Subject]:
    """In each role that has the name and takes the parameters."""
    subjects, errors = [], []
    for role in sorted(roles, key=lambda role: role.name):
        try:
            subjects.append(Subject(text, role, resolver.entrant(role, text)))
        except InputError as error:
            errors.append(error)
    if not subjects:
        raise errors[0]
    return subjects


def _from_python(target: Any, roles: list[Role], resolver: Resolver) -> Iterator[Subject]:
    cls = getattr(target, "strategy", None) if isinstance(target, Factory) else target
    cls = getattr(cls, "func", cls)
    fitting = [role for role in roles if hasattr(cls, role.move)] or roles[:1]
    for role in fitting:
        written = _completed(target, role) if inspect.isclass(target) else target
        entrant = resolver.entrant(role, written)
        yield Subject(entrant.short_name, role, entrant)


def _from_offer(offer: Offer, resolver: Resolver) -> Subject:
    role, label = ROLES[offer.kind], resolver.registry.shortest_name(offer)
    try:
        return Subject(label, role, resolver.entrant(role, _completed(offer.target, role)))
    except InputError as error:
        advice = f" Name it with its parameters: arena check '{label}(key=value)'"
        return Subject(label, role, f"{error}." + advice * str(error).endswith("is required"))


def _completed(cls: type, role: Role) -> Factory[Any]:
    """The class, with stand-ins for the required parameters that take a strategy or a record."""
    given: dict[str, Any] = {}
    for name, parameter in signatures.user_parameters(cls, role).items():
        seat = seat_of(parameter.annotation)
        if parameter.default is signatures.REQUIRED and parameter.annotation is Record:
            given[name] = sample_record(LONGEST_HORIZON)
        elif parameter.default is signatures.REQUIRED and seat:
            given[name] = STAND_INS[seat[0].name, seat[1]]
    return Factory(cls, **given)
