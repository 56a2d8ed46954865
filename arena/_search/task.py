"""One match of a search, as a worker plays it."""

import io
import pickle
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import cloudpickle

from arena._games.tape import MEASURING, METRIC_IN_PLAY, TURN
from arena._results.outcome import OK
from arena._running.match import Fixture, Player
from arena._running.tasks import BuildTask, Task, Workshop
from arena._search.landmarks import Landmarks, Survey
from arena.exceptions import InputError

REFUSED = "refused"  # a constructor would not take its parameters, or this size
UNMEASURED = "unmeasured"  # the metric gave no value


class Trial(NamedTuple):
    """How a match ended. Only one whose status is ok has a score."""

    status: str
    at_fault: str | None = None
    score: float | None = None
    message: str | None = None
    landmarks: Landmarks = Landmarks()


def pickled(players: tuple[Player, Player], places: Mapping[type, int]) -> bytes:
    """Candidates are made after the workers have started, from classes that those have already."""

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: Any) -> int | None:
            return places.get(value) if isinstance(value, type) else None

    Pickler(stream := io.BytesIO()).dump(players)
    return stream.getvalue()


@attrs.frozen
class TrialTask(Task):
    """Scores by the workshop's metric if it has one, else by the game's own score."""

    players: bytes
    has_parameters: tuple[bool, bool]
    fixture: Fixture
    engine: str

    def run(self, workshop: Workshop) -> Trial:
        class Unpickler(pickle.Unpickler):
            def persistent_load(self, place: int) -> Any:
                return workshop.players[place].factory.strategy

        players, survey = Unpickler(io.BytesIO(self.players)).load(), Survey()
        self.fixture.seed_global_generators()
        outcome = workshop.table.play(players, self.fixture, self.engine, survey.add)
        if outcome.failure_round == 0 and (refusal := self._refusal(workshop, players)):
            return refusal
        if outcome.status != OK:
            message = f"in round {outcome.failure_round}: {outcome.message}"
            return Trial(outcome.status, outcome.at_fault, None, message)
        if outcome.buckets is None:
            return Trial(OK, None, outcome.preserved)
        score = outcome.calibration_error
        for metric in workshop.metrics:
            if workshop.dropped_metrics:
                return Trial(UNMEASURED, message=f"the metric {metric.name} hung or crashed")
            workshop.table.tape.status[METRIC_IN_PLAY] = 0
            workshop.table.tape.status[TURN] = MEASURING
            try:
                score = metric.value(outcome.buckets)
            except InputError as error:
                return Trial(UNMEASURED, message=str(error))
        return Trial(OK, None, score, None, survey.landmarks(outcome.buckets))

    def _refusal(self, workshop: Workshop, players: tuple[Player, Player]) -> Trial | None:
        for side, role in enumerate(self.fixture.size.game.roles):
            build = BuildTask(0, 0, side, side, [self.fixture], self.has_parameters[side], "")
            if reason := build.run(attrs.evolve(workshop, players=list(players))):
                return Trial(REFUSED, role.name, None, reason.removeprefix(", "))
        return None
