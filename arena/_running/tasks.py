"""The units of work that a worker carries out."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple, TypeAlias

import attrs

from arena._games.columns import Block
from arena._games.roles import Game
from arena._games.tape import MEASURING, METRIC_IN_PLAY, REFEREE, TURN
from arena._limits import MAX_BUCKET_ROWS
from arena._results.codec import StoredBlock, encode
from arena._results.outcome import Outcome
from arena._running.match import Fixture, Player, Table
from arena._running.measuring import Metric
from arena._running.opening import Opening
from arena.exceptions import CompileError, ParameterError

_WAITING_FACTOR, _LEAST_WAITING = 5, 10.0


@attrs.define
class Workshop:
    """What a task has at hand in the worker."""

    players: list[Player]
    metrics: list[Metric]
    table: Table
    stream: Callable[[StoredBlock], None]
    withdraw: Callable[[], None] = lambda: None  # voids what the task has streamed
    dropped_metrics: frozenset[int] = frozenset()  # those that have hung or killed a worker

    def pair(self, places: tuple[int, int]) -> tuple[Player, Player]:
        return self.players[places[0]], self.players[places[1]]


@attrs.frozen
class Task:
    """`key` tells it from the other tasks of the same call; `timeout` is in processor seconds."""

    key: int
    timeout: float
    fresh: bool = attrs.field(default=False, kw_only=True)  # first in a job: in a new process

    def run(self, workshop: Workshop) -> Any:
        raise NotImplementedError

    @property
    def waiting_limit(self) -> float:
        """The seconds that it may spend asleep or blocked."""
        return max(_WAITING_FACTOR * self.timeout, _LEAST_WAITING)

    @property
    def recorded_game(self) -> Game | None:
        """The game whose rounds it streams, if it does."""
        return None


# Tasks that go to a worker together.
Job: TypeAlias = Sequence[Task]
# Jobs that are best kept on one worker, because they need the same compiled code.
Group: TypeAlias = Sequence[Job]


class Ticket(NamedTuple):
    """A job with a number that no other job of its pool has."""

    number: int
    job: Job


@attrs.frozen
class PlayTask(Task):
    """One match. The players are places in the cargo."""

    players: tuple[int, int]
    fixture: Fixture
    engine: str
    transcript: bool
    keeps_opening: bool = False

    @property
    def recorded_game(self) -> Game | None:
        return self.fixture.size.game if self.transcript else None

    def run(self, workshop: Workshop) -> Outcome:
        table, opening = workshop.table, Opening() if self.keeps_opening else None

        def stream(block: Block) -> None:
            if opening and not table.tape.rounds_flushed:
                opening.take(block)
            if self.transcript:
                workshop.stream(encode(block, table.tape.rounds_flushed + 1))

        players = workshop.pair(self.players)
        self.fixture.seed_global_generators()
        outcome = table.play(players, self.fixture, self.engine, stream, workshop.withdraw)
        outcome.opening = opening
        if outcome.buckets is not None:
            for index, metric in enumerate(workshop.metrics):
                table.tape.status[METRIC_IN_PLAY] = index
                table.tape.status[TURN] = REFEREE if metric.built_in else MEASURING
                dropped = index in workshop.dropped_metrics
                value = None if dropped else metric.measure(outcome.buckets, table.notice)
                outcome.metrics[metric.name] = value
            if len(outcome.buckets.prediction) > MAX_BUCKET_ROWS:
                outcome.buckets = None
        return outcome


@attrs.frozen
class BuildTask(Task):
    """Builds an entrant at each size, and returns the reason if it refuses its parameters."""

    side: int
    player: int
    fixtures: list[Fixture]
    has_parameters: bool
    place: str

    def run(self, workshop: Workshop) -> str | None:
        # attrs' validators raise ValueError. With no parameter to blame, that is a plain bug.
        refusals = ValueError if self.has_parameters else ParameterError
        for fixture in self.fixtures:
            try:
                fixture.build(self.side, workshop.players[self.player])
            except refusals as error:
                reason = error.args[0] if error.args else type(error).__name__
                return f"{self.place}, at {fixture.size}: {reason}"
            except BaseException:
                continue  # the match will record it as a forfeit
        return None


@attrs.frozen
class CompileTask(Task):
    """Compiles a pairing, and returns the reason if that cannot be done."""

    players: tuple[int, int]
    fixture: Fixture

    def run(self, workshop: Workshop) -> str | None:
        players = workshop.pair(self.players)
        with suppress(BaseException), ExitStack() as cleanup:
            try:
                workshop.table.compile(
                    workshop.table.build(players, self.fixture), players, cleanup
                )
            except CompileError as refusal:
                return str(refusal)
        return None
