"""The entrants that a search has tried, and what is known of them."""

import math
from collections.abc import Iterable

import attrs

from arena._search.family import Family, Point
from arena._search.landmarks import Landmarks
from arena._tournament.entries import Entry


@attrs.define(eq=False)
class Candidate:
    """`scores` has its matches against each rival. It is `out` once it has failed one."""

    family: Family
    point: Point
    entry: Entry
    scores: dict[Entry, list[float]] = attrs.Factory(dict)
    repetitions: int = 0
    landmarks: Landmarks = attrs.Factory(Landmarks)
    out: bool = False

    @property
    def sign(self) -> int:
        """1 for a role that wants a high score, else -1."""
        return -1 if self.family.role.minimises else 1

    def mean_against(self, rival: Entry) -> float:
        return math.fsum(self.scores[rival]) / len(self.scores[rival])

    @property
    def hardest(self) -> Entry:
        return min(self.scores, key=lambda rival: self.sign * self.mean_against(rival))

    @property
    def merit(self) -> float:
        """Its mean score against its hardest rival, signed so that more is better."""
        return self.sign * self.mean_against(self.hardest)


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those that have a score, the best first; among equals, the shortest to write."""
    scored = [candidate for candidate in candidates if candidate.scores and not candidate.out]
    return sorted(scored, key=lambda candidate: (-candidate.merit, len(candidate.entry.label)))


def best_of_each_family(ranking: Iterable[Candidate]) -> list[Candidate]:
    best: dict[Family, Candidate] = {}
    for candidate in ranking:
        best.setdefault(candidate.family, candidate)
    return list(best.values())
