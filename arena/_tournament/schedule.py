"""From a tournament to the matches that it asks for, each with its identity."""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from arena._entrants.entrant import Entrant, spell
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver
from arena._entrants.signatures import doubt_about_division
from arena._games.calibration import REFEREE_REVISION
from arena._games.roles import CALIBRATION, Game, Size
from arena._input import Problems, located
from arena._limits import MAX_MATCHES
from arena._plugins.registry import Registry
from arena._tournament.definition import Tournament, folder_of, game_of, keys_of, sizes_of
from arena._tournament.entries import Absentee, Entry
from arena._tournament.keys import AttackPlan, Listing
from arena._tournament.rosters import enter
from arena._tournament.submissions import enter_submissions, submitted_files
from arena.exceptions import InputError

BLIND, INFORMED = "blind", "informed"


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


@attrs.frozen(eq=False)
class Schedule:
    tournament: Tournament
    resolver: Resolver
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
    def registry(self) -> Registry:
        return self.resolver.registry

    @property
    def definition(self) -> str:
        """The file's text; for a tournament made in Python, its keys in the same form."""
        if self.tournament.origin:
            return self.tournament.origin.text
        keys = {key: value for key, value in keys_of(self.tournament).items() if key != "records"}
        listed = [entry for entry in self.entries if not entry.submitted and not entry.only_at]
        for role in self.game.roles:
            keys[role.plural] = [entry for entry in listed if entry.entrant.role == role]
        return "".join(f"{key} = {_toml(v)}\n" for key, v in keys.items() if v not in (None, ()))

    def joined_by(self, found: Iterable[tuple[Entry, Size]]) -> "Schedule":
        """With opponents that a search has found, each of which meets everybody at its sizes."""
        listed = [entry for entry in self.entries if not entry.entrant.role.minimises]
        new: dict[str, Entry] = {}
        for entry, size in found:
            if not any(e.fingerprint == entry.fingerprint and e.plays(size) for e in listed):
                sizes = new.get(entry.fingerprint, entry).only_at or frozenset()
                label = entry.label + " (found)" * any(e.label == entry.label for e in listed)
                new[entry.fingerprint] = attrs.evolve(entry, label=label, only_at=sizes | {size})
        whole = attrs.evolve(self, entries=[*self.entries, *new.values()])
        return _paired(whole, range(1, self.tournament.repetitions + 1), complete=True)


def _toml(value: Any) -> str:
    if isinstance(value, Entry):
        value = Listing(value.entrant.spelling(), value.label, value.max_size)
    if isinstance(value, Listing | AttackPlan):
        return f"{{ {', '.join(f'{k} = {_toml(v)}' for k, v in value._asdict().items() if v)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    is_plain = isinstance(value, bool | int | float)
    return spell(value) if is_plain else json.dumps(str(value), ensure_ascii=False)


def make_schedule(
    tournament: Tournament,
    repetitions: Sequence[int] | None = None,
    vet: Callable[[Iterable[Path]], Mapping[Path, str]] = lambda _files: {},
) -> Schedule:
    """Resolve every entrant and pair them all, or raise InputError with all that is wrong.

    `vet` says which submitted files must not be loaded, and why.
    """
    origin, folder, fingerprinter = tournament.origin, folder_of(tournament), Fingerprinter()
    with located(str(origin.path)) if origin else nullcontext():
        with Problems() as problems:
            resolver, entries = enter(keys_of(tournament), folder, fingerprinter, problems)
            with problems.at("submissions"):
                files = submitted_files(folder, tournament.submissions)
        absentees: list[Absentee] = []
        if files := {f: label for f, label in files.items() if not resolver.registry.offers_of(f)}:
            taken = {entry.label for entry in entries}
            submitted, absentees = enter_submissions(
                files, vet(files), game_of(tournament), resolver, fingerprinter, taken
            )
            entries += submitted
        schedule = Schedule(tournament, resolver, fingerprinter, entries, [], [], [], absentees)
        repetitions = repetitions or range(1, tournament.repetitions + 1)
        return _paired(schedule, repetitions, complete=not tournament.attack)


def _paired(schedule: Schedule, repetitions: Sequence[int], complete: bool) -> Schedule:
    """Unless it is `complete`, more opponents are to come, and there may be no match yet."""
    sizes, seed = sizes_of(schedule.tournament), schedule.tournament.seed
    firsts, seconds = (
        [entry for entry in schedule.entries if entry.entrant.role == role]
        for role in schedule.game.roles
    )
    _check_count([firsts, seconds], sizes, len(repetitions))
    matches, exclusions = [], []
    for first, second in itertools.product(firsts, seconds):
        if reason := why_not_applicable(first.entrant, second.entrant):
            exclusions.append(Exclusion(first.label, second.label, reason))
            continue
        shared = [size for size in sizes if first.plays(size) and second.plays(size)]
        for size, repetition in itertools.product(shared, repetitions):
            matches.append(Match(first, second, size, seed, repetition))
    if complete and not matches:
        raise InputError(f"there is nothing to play; {_why_idle(schedule, exclusions)}")
    entries = [*firsts, *seconds]
    notes = [*schedule.resolver.record_notes(), *_notes_on(entries, matches, exclusions)]
    return attrs.evolve(
        schedule, entries=entries, matches=matches, exclusions=exclusions, notes=notes
    )


def _why_idle(schedule: Schedule, exclusions: list[Exclusion]) -> str:
    absent = "".join(f"\n- {label}: {reason}" for label, reason in schedule.absentees)
    present = {entry.entrant.role for entry in schedule.entries}
    causes = [f"no {role.name} has entered" for role in schedule.game.roles if role not in present]
    causes += [f"{e.first} cannot meet {e.second}: {e.reason}" for e in exclusions]
    return (causes[0] if causes else "every size is above some max_size") + absent


def _notes_on(
    entries: list[Entry], matches: list[Match], exclusions: list[Exclusion]
) -> Iterator[str]:
    busy = {match.first for match in matches} | {match.second for match in matches}
    for entry in entries:
        if entry not in busy:
            reasons = (e.reason for e in exclusions if entry.label in (e.first, e.second))
            yield f"{entry.label} plays no match: {next(reasons, 'no size suits it')}"
        if (doubt := doubt_about_division(entry.entrant.cls, entry.entrant.role)) and doubt.grave:
            yield f"{entry.label}: {doubt.text}"


def _check_count(rosters: list[list[Entry]], sizes: list[Size], repetitions: int) -> None:
    count = 0
    for size in sizes:
        firsts, seconds = (sum(entry.plays(size) for entry in roster) for roster in rosters)
        count += firsts * seconds * repetitions
        if count > MAX_MATCHES:
            raise InputError(
                f"this makes more than the limit of {MAX_MATCHES:,} matches; lower repetitions, "
                "or split the tournament"
            )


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
