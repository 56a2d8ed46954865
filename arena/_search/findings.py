"""What a search reports. Its own best scores are flattered by luck, so none of them is."""

import math
from collections.abc import Sequence

import numpy as np

from arena._analysis.intervals import Sample
from arena._games.roles import Role
from arena._results.outcome import OK, TIMEOUT
from arena._results.row import Row
from arena._running.repeating import command_that_repeats
from arena._search.catalogue import match_between
from arena._search.task import Trial
from arena._search.trials import Trials, Venue
from arena._tournament.entries import Entry
from arena._tournament.schedule import Match

_FEWEST, _USUAL, _MOST = 4, 16, 64  # repetitions of the answer


def repetitions_at(venue: Venue) -> int:
    """More where matches are short, since those are both cheap and noisy."""
    return min(max(2**18 // venue.size.rounds, _USUAL), _MOST)


def confirm(
    trials: Trials, pairings: Sequence[tuple[Entry, Entry]], seed: int, until: float
) -> list[Row]:
    """A row for each entrant and opponent, from repetitions 1, 2, ... of a seed not searched on.

    Their order is settled before they are played. Only a failure of the entrant moves up.
    """
    rows, venue = list[Row](), trials.venue
    for place, (entrant, opponent) in enumerate(pairings):
        count = repetitions_at(venue) // (2 if place else 1)
        matches = [match_between(entrant, opponent, venue.size, seed, r + 1) for r in range(count)]
        role = entrant.entrant.role
        played = trials.play(matches[:_FEWEST], watched=role)
        if played[-1].at_fault != role.name:
            played = trials.play(matches, until, role)
        if played[-1].at_fault == role.name:
            return [failure_row(venue, role, matches[len(played) - 1], played[-1]), *rows]
        if scores := [trial.score or 0.0 for trial in played if trial.status == OK]:
            rows.append(Row(_row(venue, role, matches[0]) | _estimate(venue, scores)))
            if len(scores) < len(played):
                trials.notice(
                    f"{len(played) - len(scores)} matches of {opponent.label} had no score"
                )
    return rows


def failure_row(venue: Venue, role: Role, match: Match, trial: Trial) -> Row:
    row = _row(venue, role, match, venue.time_limit if trial.status == TIMEOUT else None)
    row |= {"repetitions": 1, "status": trial.status, "message": trial.message}
    return row


def _row(venue: Venue, role: Role, match: Match, timeout: float | None = None) -> Row:
    own, other = (match.first, match.second)[:: 1 if match.first.entrant.role == role else -1]
    row = Row(entrant=own.label, opponent=other.label, score=None, low=None, high=None)
    row |= {"repetitions": 0, "role": role.name, "division": match.division, **match.size.by_name()}
    row |= {"metric": venue.measure[0], "status": OK, "message": None}
    row["command"] = command_that_repeats(match, timeout=timeout)
    return row


def _estimate(venue: Venue, scores: list[float]) -> dict[str, float | None]:
    if not all(map(math.isfinite, scores)):
        return {"score": math.inf, "low": math.inf, "high": math.inf, "repetitions": len(scores)}
    sample = Sample.of(np.array([scores], float))
    mean, margin = float(sample.mean[0]), float(sample.margin()[0])
    floor = venue.metric.facts.least if venue.metric else 0.0
    if floor is None:  # a metric that has not said is believed to keep to its signs
        floor = 0.0 if min(scores) >= 0 else -math.inf
    ends = {"low": max(mean - margin, floor), "high": mean + margin} if len(scores) > 1 else {}
    return {"score": mean, **ends, "repetitions": len(scores)}
