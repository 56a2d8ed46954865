"""Playing stored matches again from their seeds, with none but the plugins that the user allows."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from arena._analysis.verify import FAILED, PASSED, SKIPPED, stored_matches, verdict
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver
from arena._games.roles import CALIBRATION, GAMES, Role
from arena._plugins.registry import Registry
from arena._results.outcome import AUTO, COMPILED, Outcome
from arena._results.row import Row
from arena._results.transcript import Transcript, transcript_of
from arena._running.cargo import pack
from arena._running.dispatch import Dispatcher, engine_for, outcome_of
from arena._running.pool import Pool
from arena._store import versions
from arena._store.comparing import ending_of, same_ending, same_rounds
from arena._store.reader import SETTLED, Reader, size_of
from arena._tournament.entries import Entry, fingerprint_of
from arena._tournament.schedule import Match
from arena.exceptions import DamagedTranscriptError, InputError


def verify_by_replay(
    reader: Reader, plugins: Sequence[str], workers: int | None, engine: str = AUTO
) -> Iterator[Row]:
    """`plugins` are loose files, or names of installed plugins. Built-ins are always allowed."""
    files = [Path(plugin) for plugin in plugins if plugin.endswith(".py") or Path(plugin).is_file()]
    registry = Registry(files, installed=plugins)
    resolver, fingerprinter = Resolver(registry, Path()), Fingerprinter()

    @cache
    def entry(role: Role, written: str) -> Entry | str:
        try:
            entrant = resolver.entrant(role, written)
        except InputError as error:
            cause = str(error).partition(" Did you mean")[0].partition(" Choices:")[0]
            return f"{cause} Code that is not built in runs only if --plugin names it"
        return Entry(written, entrant, None, fingerprint_of(entrant, fingerprinter))

    def rematch(stored: Any) -> Match:
        """Raises InputError with the reason why there can be none."""
        if stored.status not in SETTLED:
            raise InputError(f"a {stored.status} cannot be repeated")
        roles = GAMES[stored.game].roles
        first, second = map(entry, roles, (stored.first_entrant, stored.second_entrant))
        if isinstance(first, str) or isinstance(second, str):
            raise InputError(first if isinstance(first, str) else second)
        engine_for((first.entrant, second.entrant), size_of(stored), stored.rounds, engine)
        return Match(first, second, size_of(stored), stored.seed, stored.repetition)

    stored = {match.match_id: match for match in stored_matches(reader)}
    to_play: dict[int, Match] = {}
    for match_id, match in stored.items():
        try:
            to_play[match_id] = rematch(match)
        except InputError as reason:
            yield verdict(match_id, "replay", SKIPPED, str(reason))
    entries = list(dict.fromkeys(e for m in to_play.values() for e in (m.first, m.second)))
    groups = Dispatcher(entries, engine, None).groups(to_play, transcripts=True)
    groups = [[[*map(_with_fallback, job)] for job in group] for group in groups]
    judge = _Judge(reader, engine)
    with Pool(pack([e.entrant for e in entries], [], fingerprinter), workers) as pool:
        for done in pool.results(groups):
            match = to_play[done.key]
            outcome = outcome_of(done.value, match.size)
            rounds = transcript_of(match.size.game, done.blocks, outcome.rounds_played)
            found = judge.compare(stored[done.key], match.fingerprint, outcome, rounds)
            yield verdict(done.key, "replay", *found)


def _with_fallback(task: Any) -> Any:
    """So that one pairing which the compiler refuses does not end the replay of all."""
    return attrs.evolve(task, engine=AUTO) if task.engine == COMPILED else task


@attrs.frozen
class _Judge:
    _reader: Reader
    _engine: str
    _installed: versions.Versions = attrs.Factory(versions.installed)

    def compare(
        self, stored: Any, fingerprint: str, outcome: Outcome, rounds: Transcript
    ) -> tuple[str, str]:
        """The result of the check and its detail."""
        engines = f"played {stored.engine}, replayed {outcome.engine}"
        engines *= stored.engine != outcome.engine
        if not (difference := self._difference(stored, outcome, rounds)):
            if stored.game == CALIBRATION.name and self._engine == COMPILED != outcome.engine:
                return SKIPPED, "it cannot be compiled, though Python repeats it"
            return PASSED, engines
        changed = versions.changes([json.loads(stored.versions or "{}")], self._installed)
        clues = [difference, engines, changed and f"it was played with {changed}"]
        detail = "; ".join(filter(None, clues))
        if fingerprint != stored.fingerprint:
            return SKIPPED, f"{detail}; but its source or data have changed since it was played"
        return FAILED, detail

    def _difference(self, stored: Any, outcome: Outcome, rounds: Transcript) -> str:
        game = GAMES[stored.game]
        if not same_ending(game, stored, outcome):
            return f"the replay gives {ending_of(game, outcome)}, not {ending_of(game, stored)}"
        try:
            if stored.has_transcript and not same_rounds(self._reader.transcript(stored), rounds):
                return "the replay's rounds differ"
        except DamagedTranscriptError:
            return "the stored transcript is damaged"
        return ""
