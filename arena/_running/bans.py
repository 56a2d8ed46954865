"""Giving up on an entrant, or a pairing, that keeps running out of time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from arena._games.roles import Size
from arena._results.outcome import OK, TIMEOUT, Outcome
from arena._tournament.entries import Entry
from arena._tournament.schedule import Match

_MOST_STRIKES = 3
NOT_PLAYED = "not played, after repeated time-outs"


class Ban(NamedTuple):
    """The matches of these entrants, one or two, from a size on. `at_fault` is a role's name."""

    entries: tuple[Entry, ...]
    size: Size
    at_fault: str | None

    def covers(self, match: Match) -> bool:
        seated = all(entry in (match.first, match.second) for entry in self.entries)
        return seated and _is_at_least(match.size, self.size)

    @property
    def announcement(self) -> str:
        who = " against ".join(entry.label for entry in self.entries)
        return (
            f"{who} keeps timing out, so its other matches from {self.size} up are not played. "
            "They count as time-outs, and the next run tries them"
        )

    @property
    def outcome(self) -> Outcome:
        """As a time-out it is never taken for a score, and the next run tries it."""
        return Outcome(TIMEOUT, self.at_fault, failure_round=0, message=NOT_PLAYED)


class Strikes:
    """Counts time-outs in a row. An entrant that hangs against one opponent still meets the others.

    Smaller sizes are always tried, since a strategy that is merely slow may finish those.
    """

    def __init__(self) -> None:
        self._strikes: dict[tuple[Entry, ...], list[Match]] = defaultdict(list)

    def bans_after(self, match: Match, outcome: Outcome) -> Iterator[Ban]:
        """The wider one first."""
        who: tuple[Entry, ...]
        pairing = match.first, match.second
        if outcome.status == OK and self._strikes:
            for who in (pairing, pairing[:1], pairing[1:]):
                self._strikes[who] = [
                    lost for lost in self._strikes[who] if not _is_at_least(match.size, lost.size)
                ]
        if outcome.status != TIMEOUT:
            return
        at_fault = tuple(e for e in pairing if e.entrant.role.name == outcome.at_fault)
        for who in filter(None, (at_fault, pairing)):
            (strikes := self._strikes[who]).append(match)
            has_other_opponent = any((lost.first, lost.second) != pairing for lost in strikes)
            if len(strikes) >= _MOST_STRIKES and (who == pairing or has_other_opponent):
                yield Ban(who, match.size, outcome.at_fault)


def _is_at_least(size: Size, other: Size) -> bool:
    return size.rounds >= other.rounds and size.magnitude >= other.magnitude
