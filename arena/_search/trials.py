"""Playing a search's matches, each only once: the store remembers them."""

import json
import math
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import attrs

from arena._entrants.fingerprint import Fingerprinter
from arena._games.roles import Role, Size
from arena._results.outcome import AUTO, CRASH, TIMEOUT
from arena._running.cargo import pack
from arena._running.dispatch import engine_for, fixture_of, outcome_of
from arena._running.match import Player
from arena._running.measuring import Metric
from arena._running.pool import Pool
from arena._search.catalogue import bare
from arena._search.landmarks import Landmarks
from arena._search.task import UNMEASURED, Trial, TrialTask, pickled
from arena._store.reader import Reader
from arena._store.writer import Writer, open_writer
from arena._tournament.schedule import Match
from arena.exceptions import StoreError

_COMMIT_SECONDS = 0.5
_MATCHES_OF_A_PAIRING = 64  # what the engine may count on, when it weighs compiling


@attrs.frozen
class Venue:
    """Where and how matches are played. `metric` is None for the game's own score."""

    size: Size
    metric: Metric | None
    db: Path
    workers: int | None = None
    scheduler: str | None = None
    timeout: float | None = None
    engine: str = AUTO

    @property
    def time_limit(self) -> float:
        """Far shorter than a tournament's, since a hang is one of the things looked for."""
        return self.timeout or math.ceil(20 + self.size.rounds / 4000)

    @property
    def measure(self) -> tuple[str, str]:
        """The name and the fingerprint of what is scored."""
        metric = self.metric
        return (metric.name, metric.fingerprint) if metric else (self.size.game.score, "")


@contextmanager
def open_trials(
    venue: Venue, classes: Collection[tuple[Role, type]], fingerprinter: Fingerprinter
) -> Iterator["Trials"]:
    """`classes` are all from which an entrant may be made."""
    ordered = sorted(classes, key=lambda pair: (pair[1].__module__, pair[1].__qualname__))
    metrics = [venue.metric] if venue.metric else []
    cargo = pack([bare(*pair) for pair in ordered], metrics, fingerprinter)
    places = {cls: place for place, (_, cls) in enumerate(ordered)}
    with Pool(cargo, venue.workers, venue.scheduler) as pool, open_writer(venue.db) as writer:
        trials = Trials(venue, writer, pool, places)
        try:
            yield trials
        except BaseException:
            with suppress(StoreError):
                trials.commit()
            raise
        trials.commit()


class Trials:
    def __init__(self, venue: Venue, writer: Writer, pool: Pool, places: dict[type, int]) -> None:
        self.venue, self.notice = venue, pool.notice
        self.played = self.reused = 0
        self.on_tick: Callable[[], None] = lambda: None
        self._writer, self._pool, self._places = writer, pool, places
        self._known: dict[str, Trial] = {}
        self._stored: dict[int, dict[str, Trial]] = {}  # by seed
        self._waiting: list[tuple[Any, ...]] = []
        self._committed_at = time.monotonic()

    def play(
        self, matches: Sequence[Match], until: float = math.inf, watched: Role | None = None
    ) -> list[Trial]:
        """The trials of the first matches, in order, whichever worker finishes first.

        They end with the first that the watched role fails, or early once the time has come.
        """
        identities = [match.identity for match in matches]
        missing = {i: m for i, m in zip(identities, matches, strict=True) if not self._has(i, m)}
        done: list[Trial] = []
        arrivals = self._arrivals(missing)
        for identity in identities:
            while identity not in self._known and not (done and time.monotonic() > until):
                next(arrivals)
            if identity not in self._known:
                break
            done.append(self._known[identity])
            if watched and done[-1].at_fault == watched.name:
                break
        if missing.keys() <= self._known.keys():
            for _ in arrivals:
                pass
        else:
            self._pool.cancel(lambda _task: True)  # what is still in play is not wanted
        return done

    def _has(self, identity: str, match: Match) -> bool:
        if match.seed not in self._stored:
            rows = Reader(self.venue.db).trials(match.size, match.seed, *self.venue.measure)
            self._stored[match.seed] = {
                row.identity: Trial(
                    *(row.status, row.at_fault, row.score, row.message),
                    Landmarks(*map(tuple, json.loads(row.landmarks or "[]"))),
                )
                for row in rows
                if row.status not in (TIMEOUT, CRASH, UNMEASURED)  # these depend on the machine
            }
        if stored := self._stored[match.seed].pop(identity, None):
            self._known[identity] = stored
            self.reused += 1
        return identity in self._known

    def _arrivals(self, missing: dict[str, Match]) -> Iterator[None]:
        """Plays the matches, and pauses after each and in every lull."""
        identities, matches = list(missing), list(missing.values())
        groups = [[[self._task(key, match)]] for key, match in enumerate(matches)]
        for done in self._pool.run(groups, lambda _progress: None):
            if done is not None:
                self._keep(identities[done.key], matches[done.key], done.value)
            if time.monotonic() - self._committed_at > _COMMIT_SECONDS:
                self.commit()
                self.on_tick()
            yield

    def _task(self, key: int, match: Match) -> TrialTask:
        first, second = pair = match.first.entrant, match.second.entrant
        return TrialTask(
            key,
            self.venue.time_limit,
            pickled((Player.of(first), Player.of(second)), self._places),
            (bool(first.changed), bool(second.changed)),
            fixture_of(match),
            engine_for(
                pair, match.size, _MATCHES_OF_A_PAIRING * match.size.rounds, self.venue.engine
            ),
        )

    def _keep(self, identity: str, match: Match, trial: Any) -> None:
        if not isinstance(trial, Trial):
            lost = outcome_of(trial, match.size)
            message = f"in round {lost.failure_round or 0}: {lost.message}"
            trial = Trial(lost.status, lost.at_fault, None, message)
        self._known[identity] = trial
        self.played += 1
        entrants = (e.entrant.spelling(qualified=True) for e in (match.first, match.second))
        self._waiting.append(
            (identity, *self.venue.measure, match.size.game.name, *entrants, *match.size,
             match.seed, match.repetition, *trial[:4], json.dumps(trial.landmarks))
        )  # fmt: skip

    def commit(self) -> None:
        rows, self._waiting = self._waiting, []
        if rows:
            self._writer.store_trials(rows)
        self._committed_at = time.monotonic()
