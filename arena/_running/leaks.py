"""Noticing an entrant whose play depends on more than its match's seed.

Such an entrant gives other results with another number of workers. Once a run is over, the
openings of a few of its first matches are played twice more, and compared with what they were.
So a cache that changes no move raises no alarm, and the test disturbs no result.
"""

import io
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout

import attrs
import numpy as np

from arena._games.columns import Block
from arena._games.protocols import Floats
from arena._results.outcome import OK, PYTHON, Outcome
from arena._running.dispatch import Dispatcher, fixture_of, outsiders
from arena._running.match import Fixture
from arena._running.opening import Opening
from arena._running.pool import Pool
from arena._running.tasks import Task, Workshop
from arena._tournament.entries import Entry
from arena._tournament.schedule import Match

_MATCHES_OF_AN_ENTRANT = 3
_REPLAYS = 2  # the second meets what the first left behind, whichever worker gets them
_SECONDS_OF_A_REPLAY, _TIME_LIMIT = 0.1, 30.0


@attrs.frozen
class _ReplayTask(Task):
    """Gives a match's opening as it is played now. The plugins' prints have been seen before."""

    players: tuple[int, int]
    fixture: Fixture
    rounds: int

    def run(self, workshop: Workshop) -> Opening:
        table, opening = workshop.table, Opening()

        def keep(block: Block) -> None:
            if not table.tape.rounds_flushed:
                opening.take(block)

        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            players = workshop.pair(self.players)
            self.fixture.seed_global_generators()
            table.play(players, self.fixture, PYTHON, keep, most_rounds=self.rounds)
        return opening


class LeakWatch:
    """Built-in strategies are left out: the test suite holds them to this."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._samples: list[tuple[Match, Floats]] = []
        self._counts: Counter[Entry] = Counter()

    def note(self, match: Match, outcome: Outcome) -> None:
        """Take the outcome's opening, if it has one: as much as can be repeated in a moment."""
        opening, outcome.opening = outcome.opening, None
        if opening is None or outcome.status != OK:
            return
        rounds = int(_SECONDS_OF_A_REPLAY * outcome.rounds_played / (outcome.seconds or 1e-9))
        if rounds and any(self._counts[e] < _MATCHES_OF_AN_ENTRANT for e in outsiders(match)):
            self._counts.update(outsiders(match))
            self._samples.append((match, opening.moves[:rounds]))

    def warnings(self, pool: Pool) -> Iterator[str]:
        jobs = []
        for number, (match, moves) in enumerate(self._samples):
            what = self._dispatcher.players(match), fixture_of(match), len(moves)
            keys = range(_REPLAYS * number, _REPLAYS * (number + 1))
            jobs.append([_ReplayTask(key, _TIME_LIMIT, *what) for key in keys])
        named: set[Entry] = set()
        for done in sorted(pool.results([[job] for job in jobs]), key=lambda done: done.key):
            if not isinstance(done.value, Opening):
                continue  # the machine's doing, most likely
            difference = _first_difference(*self._samples[done.key // _REPLAYS], done.value.moves)
            if difference and difference[0] not in named:
                named.add(difference[0])
                yield (
                    f"{difference[0].label} played differently from round {difference[1]:,} when "
                    "one of its matches was repeated, so its results depend on the workers and "
                    "cannot be reproduced. Keep its state on self, not on its class or module, "
                    "and take its random numbers from the argument rng"
                )


def _first_difference(match: Match, then: Floats, now: Floats) -> tuple[Entry, int] | None:
    """Who strayed first, and in which round."""
    seats = [0, 1] if not match.first.entrant.informed else [1, 0]  # in the order of their moves
    strays = np.argwhere((then[: len(now)] != now)[:, seats])
    if len(strays):
        return (match.first, match.second)[seats[strays[0, 1]]], int(strays[0, 0]) + 1
    if len(now) < len(then) and len(suspects := outsiders(match)) == 1:
        return suspects[0], len(now) + 1  # it stopped, or failed
    return None
