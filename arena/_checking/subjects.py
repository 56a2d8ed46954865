"""Which strategies a check is about."""

import glob
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from arena._checking.probes import LONGEST_HORIZON
from arena._checking.sparring import STAND_INS, sample_record
from arena._entrants import signatures
from arena._entrants.entrant import Entrant
from arena._entrants.factory import Factory, seat_of
from arena._entrants.resolver import Resolver
from arena._entrants.syntax import Call, parse
from arena._games.roles import ROLES, Role
from arena._input import one_of
from arena._plugins.registry import METRIC, Offer, Registry
from arena._records.spec import Record
from arena._running.measuring import Metric
from arena._text import brief, fold, suggest
from arena._tournament.submissions import submitted_files
from arena.exceptions import InputError

_KINDS = [*ROLES, METRIC]
_Vet = Callable[[Iterable[Path]], Mapping[Path, str]]


class Subject(NamedTuple):
    """`it` is a sentence where the thing cannot be set up. A file that fails has no `kind`."""

    label: str
    kind: str | None
    it: Entrant | Metric | str


def find_subjects(
    target: Any, role: str | None, plugins: Iterable[Path], vet: _Vet
) -> list[Subject]:
    """`target` is files, a plugin's name, an entrant, a class, a metric, or None for all installed.

    `vet` says which files must not be loaded, and why.
    """
    kinds = [one_of(role, _KINDS, "role")] if role else _KINDS
    resolver = Resolver(Registry(plugins), Path())
    offers = [offer for offer in resolver.registry.offers if offer.kind in kinds]
    if isinstance(target, os.PathLike) or (
        isinstance(target, str) and _names_files(target, offers)
    ):
        return _from_files(Path(target), kinds, resolver, vet)
    if isinstance(target, str):
        call = parse(target)
        named = [o for o in offers if fold(call.name) in (o.name, o.qualified_name)]
        if call != Call(call.name) and (roles := {ROLES[o.kind] for o in named if o.kind in ROLES}):
            return _with_parameters(target, roles, resolver)
        chosen = [resolver.registry.find(k, call.name) for k in sorted({o.kind for o in named})]
        chosen = chosen or [offer for offer in offers if offer.plugin.name == fold(target)]
        if not chosen:
            choices = suggest(call.name, [offer.name for offer in offers])
            raise InputError(
                f"there is no {role or 'strategy'} called {brief(call.name)}. {choices}"
            )
        offers = chosen
    elif inspect.isfunction(target):
        return [Subject(target.__name__, METRIC, Metric(target.__name__, target, "", False))]
    elif target is not None:
        roles_asked = [ROLES[kind] for kind in kinds if kind in ROLES] or list(ROLES.values())
        return list(_from_python(target, roles_asked, resolver))
    return [_from_offer(offer, resolver) for offer in offers]


def _names_files(text: str, offers: list[Offer]) -> bool:
    """A folder named as a strategy or a plugin is, which `arena new` makes, needs a slash."""
    if any(fold(text) in (offer.name, offer.plugin.name) for offer in offers):
        return False
    is_path = "(" not in text and bool({*text} & {*"/\\*"})
    return is_path or text.endswith(".py") or os.path.isdir(text)  # noqa: PTH112 (it never raises)


def _from_files(place: Path, kinds: list[str], resolver: Resolver, vet: _Vet) -> list[Subject]:
    """Among several files, each labels its strategies, and one that fails stops no other."""
    is_one = place.suffix == ".py" and not glob.has_magic(str(place))
    files = {place.resolve(): place.stem} if is_one else submitted_files(Path(), [place])
    faults, subjects = vet(files), []
    for path, label in files.items():
        try:
            if path in faults:
                raise InputError(faults[path])
            own = resolver if resolver.registry.offers_of(path) else resolver.with_file(path)
            offers = [offer for offer in own.registry.offers_of(path) if offer.kind in kinds]
            if not offers and (is_one or kinds == _KINDS):
                wanted = "strategy" if kinds == _KINDS else kinds[0]
                raise InputError(f"{path} offers no {wanted}: no hook of it returns one")
        except InputError as error:
            if is_one:
                raise
            subjects.append(Subject(label, None, str(error).replace(str(path), path.name)))
            continue
        for offer in offers:
            subject = _from_offer(offer, own)
            subjects.append(subject if is_one else subject._replace(label=f"{label}: {offer.name}"))
    return subjects


def _with_parameters(text: str, roles: set[Role], resolver: Resolver) -> list[Subject]:
    """In each role that has the name and takes the parameters."""
    subjects, errors = [], []
    for role in sorted(roles, key=lambda role: role.name):
        try:
            subjects.append(Subject(text, role.name, resolver.entrant(role, text)))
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
        yield Subject(entrant.short_name, role.name, entrant)


def _from_offer(offer: Offer, resolver: Resolver) -> Subject:
    label = resolver.registry.shortest_name(offer)
    if offer.kind == METRIC:
        return Subject(label, METRIC, Metric(label, offer.target, "", offer.plugin.built_in))
    role = ROLES[offer.kind]
    try:
        return Subject(label, role.name, resolver.entrant(role, _completed(offer.target, role)))
    except InputError as error:
        advice = f" Name it with its parameters: arena check '{label}(key=value)'"
        return Subject(label, role.name, f"{error}." + advice * str(error).endswith("is required"))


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
