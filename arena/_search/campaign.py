"""Attacking an entrant, and tuning one."""

import itertools
import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs

from arena._results.outcome import TIMEOUT
from arena._results.row import Row
from arena._search.budget import Budget
from arena._search.candidates import Candidate, best_of_each_family
from arena._search.catalogue import Catalogue, bare, why_not_meet
from arena._search.family import Family
from arena._search.findings import confirm, failure_row, repetitions_at
from arena._search.search import Failure, Search
from arena._search.trials import Trials
from arena._text import count_of
from arena._tournament.entries import Entry
from arena.exceptions import InputError

_EXPLORING, _CHOOSING = 0.75, 0.88  # the shares of the time by which each ends
_ROWS = 3
# Without given opponents, tuning takes turns with attacking. These are the most that a turn gets.
_ATTACK_TURN, _TUNING_TURN = 150, 50


class Status(NamedTuple):
    """How far a search has come. The score is its own, and so still flattered by luck."""

    share: float
    trials: int
    best: str | None
    score: float | None


@attrs.define
class Campaign:
    trials: Trials
    catalogue: Catalogue
    budget: Budget
    seed: int
    show: Callable[[Status], None]
    tried: int = 0  # the candidates of searches that have ended

    def attack(self, entrant: Entry, families: Sequence[Family]) -> list[Row]:
        """A row for the opponent that hurts most, and for the best of two more families."""
        search, finalists = self.strongest(entrant, families)
        rows = []
        if search.failure:
            rows.append(self._failure_row(entrant, search.failure))
        others = best_of_each_family(finalists)[:_ROWS]
        others += [c for c in finalists if c not in others][: _ROWS - len(others)]
        if search.failure and search.failure.trial.status == TIMEOUT:
            return rows  # every further hang would take as long again
        return rows + self._confirm([(entrant, candidate.entry) for candidate in others])

    def strongest(
        self, entrant: Entry, families: Sequence[Family]
    ) -> tuple[Search, list[Candidate]]:
        """The search for the entrant's worst opponent, and its candidates with the worst first."""
        search = self._attacking(entrant, families)
        finalists = self._run(search, self.budget.trials, self.budget.at(_EXPLORING), final=True)
        if search.untried and not search.failure:
            self.trials.notice(
                f"The budget left {', '.join(family.name for family in search.untried)} untried"
            )
        return search, finalists

    def tune_against(self, family: Family, opponents: Sequence[Entry]) -> list[Row]:
        search = Search(self.trials, self.catalogue, [family], opponents, self.seed, hunting=False)
        finalists = self._run(search, self.budget.trials, self.budget.at(_EXPLORING), final=True)
        return self._tuned(finalists[:_ROWS], opponents)

    def tune(self, family: Family, families: Sequence[Family]) -> list[Row]:
        """Attack the best variant so far, add what hurt it to the opponents, and tune again.

        Only a variant that has been attacked can win, since the others' weak spots are not known.
        """
        budget, end = self.budget, self.budget.at(_EXPLORING)
        attack_turn = min(_ATTACK_TURN, math.ceil(min(budget.trials, 1e9) / 4))
        tuning_turn = min(_TUNING_TURN, math.ceil(min(budget.trials, 1e9) / 8))
        turn_seconds = budget.seconds * _EXPLORING / 6
        found: dict[str, Candidate] = {}
        survivors: list[Candidate] = []
        attacked: dict[str, Candidate] = {}
        failed: list[Row] = []
        variants = [self._first_variant(family)]
        for turn in itertools.count():
            variant = next((v for v in variants if v.entry.fingerprint not in attacked), None)
            if variant is None:
                break
            attacked[variant.entry.fingerprint] = variant
            search = self._attacking(variant.entry, families, turn)
            search.start_from(found.values())
            worst = self._run(search, attack_turn, time.monotonic() + turn_seconds)
            if search.failure:
                failed.append(self._failure_row(variant.entry, search.failure))
                worst = [search.failure.cause]
            else:
                survivors.append(variant)
            found |= {c.entry.fingerprint: c for c in best_of_each_family(worst)[:2]}
            spent = self.tried + tuning_turn + attack_turn > budget.trials
            if turn and (spent or time.monotonic() + 1.5 * turn_seconds > end):
                break
            search = self._tuning(family, found, turn)
            search.start_from([*survivors, *variants[:3]])
            variants = self._run(search, tuning_turn, time.monotonic() + turn_seconds / 2, False)
        if not survivors:
            return failed
        search = self._tuning(family, found, 0)
        search.start_from(survivors)
        finalists = self._run(search, len(survivors), budget.at(_CHOOSING), final=True)
        return self._tuned(finalists[:_ROWS], [c.entry for c in found.values()])

    def _failure_row(self, entrant: Entry, failure: Failure) -> Row:
        return failure_row(self.trials.venue, entrant.entrant.role, failure.match, failure.trial)

    def _first_variant(self, family: Family) -> Candidate:
        point = family.start()
        return Candidate(family, point, self.catalogue.entry(family.role, family.member(point)))

    def _attacking(self, entrant: Entry, families: Sequence[Family], turn: int = 0) -> Search:
        size = self.trials.venue.size
        legal = [
            family
            for family in families
            if not why_not_meet(entrant.entrant, bare(family.role, family.cls), size)
        ]
        return Search(self.trials, self.catalogue, legal, [entrant], self.seed, True, turn)

    def _tuning(self, family: Family, found: dict[str, Candidate], turn: int) -> Search:
        rivals = [candidate.entry for candidate in found.values()]
        return Search(self.trials, self.catalogue, [family], rivals, self.seed, False, turn)

    def _run(
        self, search: Search, trials: float, until: float, final: bool = False
    ) -> list[Candidate]:
        def show() -> None:
            tried = self.tried + len(search.candidates)
            steady = [c for c in search.ranking if c.repetitions > 1] or search.ranking
            best = (steady[0].entry.label, steady[0].sign * steady[0].merit) if steady else None
            self.show(Status(self.budget.share_used(tried), tried, *(best or (None, None))))

        self.trials.on_tick = show
        search.explore(trials, until)
        scale = repetitions_at(self.trials.venue) // 32 + 1
        finalists = search.finalists(self.budget.at(_CHOOSING), scale) if final else search.ranking
        show()
        self.trials.on_tick = lambda: None
        self.tried += len(search.candidates)
        if not finalists and not search.failure and (final or search.hunting):
            cause = search.setbacks[0] if search.setbacks else "no pairing can meet"
            tried = count_of(len(search.candidates), "candidate")
            raise InputError(f"nothing could be played, of {tried} tried: {cause}")
        return finalists

    def _tuned(self, variants: Sequence[Candidate], opponents: Sequence[Entry]) -> list[Row]:
        rows = self._confirm([(variant.entry, variant.hardest) for variant in variants])
        return [Row(row, opponents=[opponent.label for opponent in opponents]) for row in rows]

    def _confirm(self, pairings: Sequence[tuple[Entry, Entry]]) -> list[Row]:
        return confirm(self.trials, pairings, self.seed, self.budget.at(1))
