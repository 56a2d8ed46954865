"""A match that has just been played, as the library hands it out."""

from collections.abc import Iterable
from typing import Any

from arena._results.codec import StoredBlock
from arena._results.match_result import MatchResult, result_from
from arena._results.outcome import Outcome
from arena._results.transcript import transcript_of
from arena._tournament.schedule import Match


def fresh_result(
    match: Match, outcome: Outcome, blocks: Iterable[StoredBlock] | None, **place: Any
) -> MatchResult:
    """`place` is the match's id and tournament, if it has been stored."""
    transcript = None
    if blocks is not None:
        rounds = outcome.rounds_played
        transcript = transcript_of(match.size.game, blocks, rounds, place.get("match_id"))
    labels = match.first.label, match.second.label
    return result_from(labels, match.size, outcome, match, transcript=transcript, **place)
