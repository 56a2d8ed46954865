"""The installed strategies, as a search sees them."""

from functools import cache
from typing import Any

import attrs

from arena._entrants import signatures
from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver
from arena._entrants.syntax import Call
from arena._games.roles import Role, Size
from arena._input import located
from arena._records.spec import Record
from arena._search.dimensions import Seat
from arena._search.family import Family
from arena._tournament.entries import Entry, fingerprint_of
from arena._tournament.schedule import Match, why_not_applicable
from arena.exceptions import InputError


def other_role(size: Size, role: Role) -> Role:
    return next(other for other in size.game.roles if other != role)


def match_between(one: Entry, other: Entry, size: Size, seed: int, repetition: int) -> Match:
    first, second = (one, other) if one.entrant.role == size.game.roles[0] else (other, one)
    return Match(first, second, size, seed, repetition)


def why_not_meet(one: Entrant, other: Entrant, size: Size) -> str | None:
    pair = (one, other) if one.role == size.game.roles[0] else (other, one)
    return why_not_applicable(*pair)


def bare(role: Role, cls: type) -> Entrant:
    """The class with no parameter settled, for what can be told from the class alone."""
    return Entrant(role, cls, cls.__name__, cls.__name__, None, {}, ())


@attrs.define(slots=False, eq=False)
class Catalogue:
    resolver: Resolver
    fingerprinter: Fingerprinter

    def __attrs_post_init__(self) -> None:
        self.ready_for = cache(self._ready_for)

    def entry(self, role: Role, written: Any) -> Entry:
        entrant = self.resolver.entrant(role, written)
        return Entry(entrant.written(), entrant, None, fingerprint_of(entrant, self.fingerprinter))

    def families(self, role: Role) -> tuple[list[Family], list[str]]:
        """Each installed strategy of the role that can be searched, and why the others cannot."""
        families, notes = [], []
        for name, cls in self._offers(role):
            with located(role.plural):
                family = Family(self.resolver, role, Call(name), any_inner=True)
            opened = {dimension.partition("[")[0] for dimension in family.dimensions}
            needed = [
                parameter
                for parameter in signatures.user_parameters(cls, role).values()
                if parameter.default is signatures.REQUIRED and parameter.name not in opened
            ]
            if not needed:
                families.append(family)
            elif all(parameter.annotation is not Record for parameter in needed):
                notes.append(f"{name} is left out: {needed[0].name} has no default and no range")
        return families, notes

    def classes_of(self, families: list[Family]) -> set[tuple[Role, type]]:
        """Every class that a member of one of the families may hold."""
        found = {pair for family in families for pair in family.classes}
        seats = {d for f in families for d in f.dimensions.values() if isinstance(d, Seat)}
        entrants = [entry.entrant for seat in seats for entry in self.ready_for(seat)]
        return found | {(m.role, m.cls) for entrant in entrants for m in entrant.family()}

    def _offers(self, role: Role) -> list[tuple[str, type]]:
        """Others' strategies come first, so that a small budget does not miss them."""
        registry = self.resolver.registry
        offers = [offer for offer in registry.offers if offer.kind == role.name]
        offers.sort(key=lambda offer: (offer.plugin.built_in, offer.qualified_name))
        return [
            (registry.shortest_name(offer), offer.target)
            for offer in offers
            if role in signatures.roles_of(offer.target)
        ]

    def _ready_for(self, seat: Seat) -> list[Entry]:
        """The installed strategies that can take the seat as they are."""
        entries = []
        for name, _ in self._offers(seat.role):
            try:
                entry = self.entry(seat.role, Call(name))
            except InputError:
                continue
            if entry.entrant.informed == seat.informed and entry.entrant.announces_mean:
                entries.append(entry)
        return entries
