"""A tournament's failed matches, gathered by their cause."""

import re
from typing import Any, NamedTuple

import sqlalchemy as sa

from arena._games.roles import GAMES
from arena._results.outcome import OK
from arena._store.reader import Reader
from arena._store.schema import entries, results

_NUMBER = re.compile(r"0x[0-9a-f]+|(?<!\w)-?\d[\d,.]*(e[-+]?\d+)?")


class Failure(NamedTuple):
    """Matches in which one entrant failed in one way. The round and message are the first's.

    Where the fault is unknown, `at_fault` is None and `entrant` is the first of the two.
    """

    entrant: str
    at_fault: str | None
    status: str
    round: int
    message: str
    opponents: list[str]
    match_ids: list[int]


def failures(reader: Reader, run: Any) -> list[Failure]:
    """Messages that differ only in their numbers count as one cause."""
    query = sa.select(
        *entries.c["first_label", "second_label"],
        *results.c["match_id", "status", "at_fault", "failure_round", "message"],
    ).join_from(entries, results, entries.c.match_id == results.c.match_id)
    query = query.where(entries.c.run_id == run.run_id, results.c.status != OK)
    causes: dict[tuple[Any, ...], Failure] = {}
    for match in reader.fetch(query.order_by(results.c.match_id)):
        entrant, opponent, message = match.first_label, match.second_label, match.message or ""
        if match.at_fault == GAMES[run.game].roles[1].name:
            entrant, opponent = opponent, entrant
        who = entrant, match.at_fault, match.status
        failure = causes.setdefault(
            (*who, None if match.at_fault else opponent, _NUMBER.sub("", message)),
            Failure(*who, match.failure_round or 0, message, [], []),
        )
        failure.match_ids.append(match.match_id)
        if opponent not in failure.opponents:
            failure.opponents.append(opponent)
    return list(causes.values())
