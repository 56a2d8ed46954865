"""Playing stored matches again from their seeds, with none but the plugins that the user allows."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from arena._analysis.verify import FAILED, PASSED, SKIPPED, stored_matches, verdict
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver
from arena._games.roles import GAMES, Role
from arena._plugins.registry import Registry
from arena._results.outcome import AUTO, FORFEIT, OK
from arena._results.row import Row
from arena._results.transcript import Transcript, transcript_of
from arena._running.cargo import pack
from arena._running.dispatch import Dispatcher, outcome_of
from arena._running.pool import Done, Pool
from arena._store.reader import Reader, size_of
from arena._tournament.schedule import Entry, Match, fingerprint_of
from arena.exceptions import DamagedTranscriptError, InputError


def verify_by_replay(reader: Reader, plugins: Sequence[str], workers: int | None) -> Iterator[Row]:
    """`plugins` are loose files, or names of installed plugins. Built-ins are always allowed."""
    files = [Path(plugin) for plugin in plugins if plugin.endswith(".py") or Path(plugin).is_file()]
    registry = Registry(files, installed=plugins)
    resolver, fingerprinter = Resolver(registry, Path()), Fingerprinter()

    @cache
    def entry(role: Role, written: str) -> Entry | str:
        try:
            entrant = resolver.entrant(role, written)
        except InputError as error:
            cause = str(error).partition(" Did you mean")[0]
            return f"{cause} Code that is not built in runs only if --plugin names it"
        return Entry(written, entrant, None, fingerprint_of(entrant, fingerprinter))

    stored = {match.match_id: match for match in stored_matches(reader)}
    to_play: dict[int, Match] = {}
    for match_id, match in stored.items():
        roles = GAMES[match.game].roles
        first, second = entry(roles[0], match.first_entrant), entry(roles[1], match.second_entrant)
        if match.status not in (OK, FORFEIT):
            yield verdict(match_id, "replay", SKIPPED, f"a {match.status} cannot be repeated")
        elif isinstance(first, Entry) and isinstance(second, Entry):
            to_play[match_id] = Match(first, second, size_of(match), match.seed, match.repetition)
        else:
            yield verdict(
                match_id, "replay", SKIPPED, first if isinstance(first, str) else str(second)
            )
    entries = list(dict.fromkeys(e for m in to_play.values() for e in (m.first, m.second)))
    groups = Dispatcher(entries, AUTO, None).groups(to_play, transcripts=True)
    with Pool(pack([e.entrant for e in entries], [], fingerprinter), workers) as pool:
        for done in pool.results(groups):
            match = stored[done.key]
            difference = _difference(reader, match, done)
            if difference and to_play[done.key].fingerprint != match.fingerprint:
                detail = f"{difference}, but its source or data have changed since it was played"
                yield verdict(done.key, "replay", SKIPPED, detail)
            else:
                yield verdict(done.key, "replay", FAILED if difference else PASSED, difference)


def _difference(reader: Reader, match: Any, done: Done) -> str:
    game, outcome = GAMES[match.game], outcome_of(done.value, size_of(match))
    if (outcome.status, outcome.rounds_played) != (match.status, match.rounds_played):
        return f"the replay ends as {outcome.status} after {outcome.rounds_played} rounds"
    score, kept = getattr(outcome, game.score), getattr(match, game.score)
    if score != kept and (kept is None or not math.isclose(score, kept, abs_tol=1e-9)):
        return f"the replay scores {score}, not {kept}"
    replayed = transcript_of(game, done.blocks, outcome.rounds_played)
    try:
        if match.has_transcript and _digests(reader.transcript(match)) != _digests(replayed):
            return "the replay's rounds differ"
    except DamagedTranscriptError:
        return "the stored transcript is damaged"
    return ""


def _digests(transcript: Transcript) -> dict[str, bytes]:
    """Of the decoded columns, since compressed bytes may vary with the version of zstd."""
    digests: dict[str, Any] = defaultdict(hashlib.sha256)
    for chunk in transcript.chunks():
        chunk.pop("match_id", None)
        for name, column in chunk.items():
            digests[name].update("".join(column).encode() if column.dtype == object else column)
    return {name: digest.digest() for name, digest in digests.items()}
