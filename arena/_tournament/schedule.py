"""From a tournament to the matches that it asks for, each with its identity."""

import hashlib
import itertools
import json
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from arena._entrants.entrant import Entrant, content_key, spell
from arena._entrants.fingerprint import Fingerprinter, sha256_of
from arena._entrants.resolver import Resolver
from arena._games.calibration import REFEREE_REVISION
from arena._games.roles import CALIBRATION, Game, Role, Size
from arena._input import located
from arena._limits import MAX_MATCHES
from arena._plugins.registry import Registry
from arena._text import brief
from arena._tournament.definition import KEYS, Listing, Tournament, game_of, sizes_of
from arena.exceptions import InputError

BLIND, INFORMED = "blind", "informed"


@attrs.frozen(eq=False)
class Entry:
    """An entrant in a tournament. The fingerprint covers its parameters, source and data."""

    label: str
    entrant: Entrant
    max_size: int | None
    fingerprint: str
    only_at: frozenset[Size] | None = None  # for an opponent that a search found at these sizes

    def plays(self, size: Size) -> bool:
        if self.only_at is not None:
            return size in self.only_at
        return self.max_size is None or size.magnitude <= self.max_size


class Match(NamedTuple):
    first: Entry
    second: Entry
    size: Size
    seed: int
    repetition: int

    @property
    def fingerprint(self) -> str:
        """What can change under a match whose description stays the same."""
        return f"{REFEREE_REVISION}-{self.first.fingerprint}-{self.second.fingerprint}"

    @property
    def identity(self) -> str:
        described = f"{self.fingerprint} {tuple(self.size)} {self.seed} {self.repetition}"
        return hashlib.sha256(described.encode()).hexdigest()[:32]

    @property
    def division(self) -> str:
        if self.size.cells is None:
            return INFORMED if self.first.entrant.informed else BLIND
        return "reuse" if self.size.reuse else "no reuse"


class Exclusion(NamedTuple):
    """A pairing that is not applicable."""

    first: str
    second: str
    reason: str


class Absentee(NamedTuple):
    """A submitted file that could not be entered."""

    label: str
    reason: str


@attrs.frozen(eq=False)
class Schedule:
    tournament: Tournament
    registry: Registry
    fingerprinter: Fingerprinter
    entries: list[Entry]
    matches: list[Match]
    exclusions: list[Exclusion]
    notes: list[str]
    absentees: list[Absentee] = attrs.Factory(list)

    @property
    def game(self) -> Game:
        return game_of(self.tournament)

    @property
    def definition(self) -> str:
        """The file's text; for a tournament made in Python, its keys in the same form."""
        if self.tournament.origin:
            return self.tournament.origin.text
        keys = {key: getattr(self.tournament, key) for key in KEYS if key != "records"}
        for role in self.game.roles:
            keys[role.plural] = [entry for entry in self.entries if entry.entrant.role == role]
        return "".join(f"{key} = {_toml(v)}\n" for key, v in keys.items() if v not in (None, ()))


def _toml(value: Any) -> str:
    if isinstance(value, Entry):
        keys = Listing(value.entrant.spelling(), value.label, value.max_size)._asdict()
        return f"{{ {', '.join(f'{k} = {_toml(v)}' for k, v in keys.items() if v)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return (
        json.dumps(str(value), ensure_ascii=False)
        if isinstance(value, str | Path)
        else spell(value)
    )


def make_schedule(tournament: Tournament, repetitions: Sequence[int] | None = None) -> Schedule:
    """Resolve every entrant and pair them all, or raise InputError."""
    origin = tournament.origin
    folder = origin.path.parent if origin else Path()
    with located(str(origin.path)) if origin else nullcontext():
        with located("plugins"):
            registry = Registry(folder / path.expanduser() for path in tournament.plugins)
        resolver, fingerprinter = Resolver(registry, folder), Fingerprinter()
        for name, keys in tournament.records.items():
            with located(f"records.{name}"):
                resolver.define_record(name, keys)
        repetitions = repetitions or range(1, tournament.repetitions + 1)
        listings = {role: getattr(tournament, role.plural) for role in game_of(tournament).roles}
        _check_count(list(listings.values()), sizes_of(tournament), len(repetitions))
        firsts, seconds = (
            _roster(role, listed, resolver, fingerprinter) for role, listed in listings.items()
        )
        matches, exclusions = [], []
        for first, second in itertools.product(firsts, seconds):
            if reason := why_not_applicable(first.entrant, second.entrant):
                exclusions.append(Exclusion(first.label, second.label, reason))
                continue
            sizes = [s for s in sizes_of(tournament) if first.plays(s) and second.plays(s)]
            for size, repetition in itertools.product(sizes, repetitions):
                matches.append(Match(first, second, size, tournament.seed, repetition))
        if not matches:
            causes = [f"{e.first} cannot meet {e.second}: {e.reason}" for e in exclusions]
            cause = causes[0] if causes else "every size is above some max_size"
            raise InputError(f"there is nothing to play; {cause}")
    notes = [*resolver.record_notes(), *_idle_notes([*firsts, *seconds], matches)]
    return Schedule(
        tournament, registry, fingerprinter, [*firsts, *seconds], matches, exclusions, notes
    )


def _idle_notes(entries: list[Entry], matches: list[Match]) -> Iterator[str]:
    busy = {match.first for match in matches} | {match.second for match in matches}
    for entry in entries:
        if entry not in busy:
            yield f"{entry.label} plays no match: no size or no opponent suits it"


def _check_count(rosters: list[tuple[Listing, ...]], sizes: list[Size], repetitions: int) -> None:
    count = 0
    for size in sizes:
        firsts, seconds = (
            sum(size.magnitude <= (listed.max_size or size.magnitude) for listed in roster)
            for roster in rosters
        )
        count += firsts * seconds * repetitions
        if count > MAX_MATCHES:
            raise InputError(
                f"this makes more than the limit of {MAX_MATCHES:,} matches; lower repetitions, "
                "or split the tournament"
            )


def _roster(
    role: Role, listings: tuple[Listing, ...], resolver: Resolver, fingerprinter: Fingerprinter
) -> list[Entry]:
    entries: dict[str, Entry] = {}
    with located(role.plural):
        for use, label, max_size in listings:
            entrant = resolver.entrant(role, use)
            label = label or (use.strip() if isinstance(use, str) else entrant.spelling())
            if label in entries:
                raise InputError(
                    f"the label {brief(label)} is used twice; drop one, or tell them apart with "
                    '{ use = "...", label = "..." }'
                )
            entries[label] = Entry(label, entrant, max_size, fingerprint_of(entrant, fingerprinter))
    return list(entries.values())


def fingerprint_of(entrant: Entrant, fingerprinter: Fingerprinter) -> str:
    parts = [entrant.seed_key]
    for member in entrant.family():
        parts.append(fingerprinter.digest(member.cls))
        parts += [f"{k}={content_key(member.arguments[k])}" for k in member.changed]
        parts += [content_key(v) for v in member.arguments.values() if isinstance(v, Path)]
    return sha256_of(parts)[:20]


def why_not_applicable(first: Entrant, second: Entrant) -> str | None:
    if first.role not in CALIBRATION.roles:
        return None
    if first.informed and second.informed:
        return "both are informed, and each wants to move second"
    if first.informed and not second.announces_mean:
        return "the forecaster needs a mean, and the adversary announces none"
    if first.records and second.records and not first.records & second.records:
        return "they read different records"
    return None
