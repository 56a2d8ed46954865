"""The search behind attacking and tuning: which member of some families does best against rivals.

Attacking looks among opponents, with the entrant as the one rival. Tuning looks among the
entrant's variants, with opponents as the rivals. Candidates come in generations and play once;
only those near the top play again. Nothing depends on the budget or on the order in which workers
finish, so a longer search repeats a shorter one from the store, and goes on from there.
"""

import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from arena._entrants.entrant import Entrant
from arena._entrants.factory import derive_seed
from arena._results.outcome import CRASH, OK, TIMEOUT
from arena._search.candidates import Candidate, best_of_each_family, ranked
from arena._search.catalogue import Catalogue, match_between, why_not_meet
from arena._search.dimensions import Seat
from arena._search.family import Family, Point
from arena._search.landmarks import Landmarks
from arena._search.proposals import Proposer
from arena._search.task import REFUSED, UNMEASURED, Trial
from arena._search.trials import Trials
from arena._tournament.entries import Entry
from arena._tournament.schedule import Match
from arena.exceptions import InputError

_GENERATION = 16
_LEADERS, _LEADERS_REPETITIONS = 5, 6
_OPENING = 5  # every family gets this many candidates before the better ones get more
_EVEN_SHARE = 0.25  # of later candidates, spread over the families whatever their scores
_MOST_HANGS = 2  # after which a family is dropped
_FINAL_RACE = ((9, 3), (4, 8), (2, 16))  # how many are left, and their repetitions


class Failure(NamedTuple):
    """A match that a rival failed."""

    match: Match
    trial: Trial
    cause: Candidate


def search_seed(seed: int) -> int:
    """The seed of a search's own matches. Those that are reported are played on `seed` itself."""
    return (seed + 1 + derive_seed(seed, "search") % 10**9) % 2**63


class Search:
    """With `hunting`, it ends as soon as a rival fails; otherwise such a match does not count."""

    def __init__(
        self,
        trials: Trials,
        catalogue: Catalogue,
        families: Sequence[Family],
        rivals: Sequence[Entry],
        seed: int,
        hunting: bool,
        turn: int = 0,
    ) -> None:
        """Searches that differ only in their `turn` propose other candidates."""
        self.candidates: dict[str, Candidate] = {}  # by fingerprint
        self.failure: Failure | None = None
        self.setbacks: list[str] = []  # why candidates were skipped
        self._trials, self._catalogue, self._rivals = trials, catalogue, rivals
        self._seed, self.hunting = search_seed(seed), hunting
        self._rng = np.random.default_rng(derive_seed(seed, turn, "families"))
        self._proposers = {
            family: Proposer(
                family, derive_seed(seed, turn, family.name, place), self._strategies_for
            )
            for place, family in enumerate(families)
        }
        self._unstarted = [(family, p.start) for family, p in self._proposers.items()]
        self._open = [family for family in families if family.dimensions]
        self._tried, self._hangs = Counter[Family](), Counter[Family]()
        self.ranking: list[Candidate] = []

    @property
    def untried(self) -> list[Family]:
        return [family for family in self._proposers if not self._tried[family]]

    @property
    def exhausted(self) -> bool:
        return not self._open and not self._unstarted

    def start_from(self, earlier: Iterable[Candidate]) -> None:
        """Try these first."""
        self._unstarted[:0] = [(c.family, lambda c=c: c.point) for c in earlier]

    def explore(self, trials: float, until: float) -> None:
        """Try candidates until there have been this many, or the time has come."""
        while len(self.candidates) < trials and not self.failure and not self.exhausted:
            fresh = self._generation(min(_GENERATION, trials - len(self.candidates)))
            self._repeat(fresh, 1, until)
            leaders = [*self.ranking[:_LEADERS], *best_of_each_family(self.ranking)[:2]]
            rising = [c for c in dict.fromkeys(leaders) if c.repetitions < _LEADERS_REPETITIONS]
            self._play([(c, c.repetitions + 1) for c in rising], until)
            for candidate in ranked(fresh):
                if math.isfinite(candidate.merit):
                    self._proposers[candidate.family].tell(candidate)
            if time.monotonic() > until:
                break

    def finalists(self, until: float, scale: int = 1) -> list[Candidate]:
        """The best, after a race with more and more repetitions, and then the others."""
        field = list(dict.fromkeys(self.ranking[:6] + best_of_each_family(self.ranking)[:3]))
        behind = [candidate for candidate in self.ranking if candidate not in field]
        for left, repetitions in _FINAL_RACE:
            field, behind = field[:left], field[left:] + behind
            if len(field) > 1 and time.monotonic() < until:
                self._repeat(field, repetitions * scale, until)
            field = ranked(field)
        return field + behind

    def _generation(self, count: float) -> list[Candidate]:
        fresh: list[Candidate] = []
        while len(fresh) < count and self._unstarted:
            family, start = self._unstarted.pop(0)
            fresh += filter(None, [self._candidate(family, start())])
            if not self._unstarted and fresh:
                return fresh  # their landmarks guide what follows
        seen = self._landmarks()
        for family in self._open if self.ranking else ():
            if len(fresh) < count:
                aimed = self._proposers[family].at_weakest(self.ranking[0].landmarks)
                fresh += filter(None, (self._candidate(family, point) for point in aimed))
        while len(fresh) < count and self._open:
            family = self._next_family()
            best = [candidate for candidate in self.ranking if candidate.family is family]
            points = self._proposers[family].proposals(best, seen)
            if found := next(filter(None, (self._candidate(family, p) for p in points)), None):
                fresh.append(found)
            else:
                self._open.remove(family)
        return fresh

    def _next_family(self) -> Family:
        least = min(self._open, key=self._tried.__getitem__)
        if self._tried[least] < _OPENING or self._rng.random() < _EVEN_SHARE:
            return least
        order = [c.family for c in best_of_each_family(self.ranking) if c.family in self._open]
        weights = 1 / np.arange(1, len(order) + 1) ** 1.3
        return order[self._rng.choice(len(order), p=weights / weights.sum())] if order else least

    def _candidate(self, family: Family, point: Point) -> Candidate | None:
        """None if it has been tried, or cannot be."""
        try:
            entry = self._catalogue.entry(family.role, family.member(point))
        except InputError as error:
            self.setbacks.append(str(error))
            return None
        inner = [v.seed_key for v in entry.entrant.arguments.values() if isinstance(v, Entrant)]
        if (
            len(set(inner)) < len(inner) and self._tried[family]
        ):  # one strategy twice is a long way to write it
            return None
        if entry.fingerprint in self.candidates or not self._rivals_of(entry):
            return None
        self._tried[family] += 1
        self.candidates[entry.fingerprint] = candidate = Candidate(family, point, entry)
        return candidate

    def _rivals_of(self, entry: Entry) -> list[Entry]:
        size = self._trials.venue.size
        return [r for r in self._rivals if not why_not_meet(entry.entrant, r.entrant, size)]

    def _landmarks(self) -> Landmarks:
        """From the best of each family, and more from the best of all."""
        sources = [c.landmarks for c in self.ranking[:4] + best_of_each_family(self.ranking)]
        return Landmarks(*(sum(column, ()) for column in zip(*sources, strict=True)))

    def _strategies_for(self, seat: Seat) -> list[Any]:
        """The two leaders that fit and wrap no other, which also keeps compiling rare; or any."""
        leaders = [
            entrant
            for entrant in (c.entry.entrant for c in best_of_each_family(self.ranking))
            if (entrant.role, entrant.informed) == (seat.role, seat.informed)
            if entrant.announces_mean and all(m.role != seat.role for m in entrant.family()[1:])
        ]
        ready = [entry.entrant for entry in self._catalogue.ready_for(seat)]
        simple = [e for e in ready if all(m.role != seat.role for m in e.family()[1:])]
        return [entrant.factory for entrant in leaders[:2] or simple]

    def _repeat(self, candidates: Sequence[Candidate], repetitions: int, until: float) -> None:
        """Bring each to this many repetitions."""
        wanted = range(1, repetitions + 1)
        self._play([(c, r) for r in wanted for c in candidates if r > c.repetitions], until)

    def _play(self, turns: Sequence[tuple[Candidate, int]], until: float) -> None:
        if self.failure or not turns:
            return
        plan = [(c, r, rival) for c, r in turns for rival in self._rivals_of(c.entry)]
        size = self._trials.venue.size
        matches = [match_between(c.entry, rival, size, self._seed, r) for c, r, rival in plan]
        watched = self._rivals[0].entrant.role if self.hunting else None
        played = self._trials.play(matches, until, watched)
        cut_short = plan[len(played)][:2] if len(played) < len(plan) else None
        for (candidate, repetition, rival), match, trial in zip(plan, matches, played):  # noqa: B905
            if trial.at_fault == rival.entrant.role.name:
                self._rival_failed(rival, Failure(match, trial, candidate))
            elif trial.status != OK:
                self._drop(candidate, trial)
            elif (candidate, repetition) != cut_short:
                candidate.scores.setdefault(rival, []).append(trial.score or 0.0)
                candidate.repetitions = repetition
                candidate.landmarks = trial.landmarks if repetition == 1 else candidate.landmarks
        self.ranking = ranked(self.candidates.values())

    def _rival_failed(self, rival: Entry, failure: Failure) -> None:
        if failure.trial.status == REFUSED:
            raise InputError(f"{rival.label}, {failure.trial.message}")
        if self.hunting:
            self.failure = failure
        else:
            self._trials.notice(f"{rival.label} failed some matches, which do not count")

    def _drop(self, candidate: Candidate, trial: Trial) -> None:
        family, candidate.out = candidate.family, True
        self.setbacks.append(f"{candidate.entry.label}, {trial.message}")
        if trial.status == UNMEASURED:
            self._trials.notice(f"Some candidates are skipped: {trial.message}")
        elif trial.status != REFUSED:
            whose = "of its own" if trial.at_fault else "whose fault is unknown"
            self._trials.notice(f"Some of {family.name} are skipped, for a {trial.status} {whose}")
        self._hangs[family] += trial.status in (TIMEOUT, CRASH)
        if self._hangs[family] >= _MOST_HANGS and family in self._open:
            self._open.remove(family)
