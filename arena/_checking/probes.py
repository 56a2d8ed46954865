"""The experiments behind the checks. They run in workers, since a strategy may hang or crash."""

import hashlib
import pickle
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from arena._checking.sparring import opponents_of
from arena._entrants.factory import Factory
from arena._games.roles import CALIBRATION, SIGNS, Role, Size
from arena._results.codec import encode
from arena._results.outcome import COMPILED, OK, PYTHON, Outcome
from arena._running.match import Fixture, Player
from arena._running.tasks import BuildTask, Task, Workshop
from arena.exceptions import CompileError

LONGEST_HORIZON = 5000
_BOARDS = ((100, 150), (12, 40), (7, 20), (3, 2), (2, 5), (1, 3), (1, 1))
_SIZES = {
    CALIBRATION: [Size(None, horizon) for horizon in (LONGEST_HORIZON, 1000, 10, 3, 2, 1)],
    SIGNS: [Size(*board, reuse) for board in _BOARDS for reuse in (True, False)],
}
_NOISE = 1e-12


class Seen(NamedTuple):
    """What went wrong, if anything, and digests of transcripts for comparing."""

    problem: str = ""
    digests: tuple[str, ...] = ()
    size: Size | None = None


@attrs.frozen
class Probe(Task):
    """`size` is the largest that the strategy accepts, as found by `play_the_edges`."""

    experiment: Callable[["Probe", Workshop], Seen]
    player: int
    role: Role
    has_parameters: bool
    size: Size | None = None

    def run(self, workshop: Workshop) -> Seen:
        return self.experiment(self, workshop)

    @property
    def side(self) -> int:
        return (CALIBRATION if self.role in CALIBRATION.roles else SIGNS).roles.index(self.role)

    def opponents(self, workshop: Workshop) -> dict[str, Player]:
        return opponents_of(self.role, workshop.players[self.player].informed)

    def play(
        self,
        workshop: Workshop,
        size: Size | None = None,
        opponent: Player | None = None,
        engine: str = PYTHON,
        own: Player | None = None,
    ) -> tuple[Outcome, str]:
        own = own or workshop.players[self.player]
        opponent = opponent or next(iter(self.opponents(workshop).values()))
        size, digest = size or self.size, hashlib.sha256()
        assert size is not None
        outcome = workshop.table.play(
            (own, opponent) if self.side == 0 else (opponent, own),
            Fixture(size, 0, 1),
            engine,
            lambda block: digest.update(encode(block, 1).data),
        )
        return outcome, digest.hexdigest()


def _failure(outcome: Outcome) -> str:
    when = f"in round {outcome.failure_round}" if outcome.failure_round else "while being built"
    places = [line.strip() for line in (outcome.traceback or "").splitlines() if "File " in line]
    own = [place for place in places if "_games" not in place and "_running" not in place]
    return f"{when}: {outcome.message}" + "".join(f" ({place})" for place in own[-1:])


def play_the_edges(probe: Probe, workshop: Workshop) -> Seen:
    """Every size against every opponent, smallest first; then the largest match once more."""
    accepted, refusal, moved = [], None, False
    for size in reversed(_SIZES[CALIBRATION if probe.role in CALIBRATION.roles else SIGNS]):
        fixtures = [Fixture(size, 0, 1)]
        trial = BuildTask(0, 0, probe.side, probe.player, fixtures, probe.has_parameters, "it")
        if reason := trial.run(workshop):
            refusal = reason
            continue
        accepted.append(size)
        for name, opponent in probe.opponents(workshop).items():
            outcome, _ = probe.play(workshop, size, opponent)
            if outcome.status != OK:
                return Seen(f"At {size}, against {name}, it fails {_failure(outcome)}.")
            moved |= outcome.rounds_played > 0
    if not accepted:
        return Seen(f"It refuses every size tried; {refusal}.")
    if not moved:
        return Seen("It never points: point returns None, which stops the game, on every board.")
    return Seen(digests=(probe.play(workshop, accepted[-1])[1],), size=accepted[-1])


def play_first(probe: Probe, workshop: Workshop) -> Seen:
    """The largest match, in a process that has played nothing."""

    def global_states() -> Iterator[tuple[str, bytes]]:
        yield "the module random", pickle.dumps(random.getstate())
        yield "numpy.random's global functions", pickle.dumps(np.random.get_state())

    before = dict(global_states())
    _, digest = probe.play(workshop)
    used = [name for name, state in global_states() if state != before[name]]
    return Seen(f"It draws from {used[0]}." if used else "", (digest,))


@attrs.define
class _Pestered:
    """Asks an informed forecaster about other means before each real question."""

    inner: Any

    def predict(self, mean: float) -> Any:
        for other in (0.0, 1 - mean, mean, 1.0):
            self.inner.predict(other)
        return self.inner.predict(mean)

    def observe(self, prediction: float, outcome: int) -> None:
        self.inner.observe(prediction, outcome)


def play_pestered(probe: Probe, workshop: Workshop) -> Seen:
    assert probe.size is not None
    player = workshop.players[probe.player]
    pestered = Factory(_Pestered, inner=Fixture(probe.size, 0, 1).build(0, player))
    return Seen(digests=(probe.play(workshop, own=player._replace(factory=pestered))[1],))


def play_compiled(probe: Probe, workshop: Workshop) -> Seen:
    try:
        outcome, digest = probe.play(workshop, engine=COMPILED)
    except CompileError as refusal:
        return Seen(f"{refusal}.")
    return Seen(
        f"Compiled, it fails {_failure(outcome)}." if outcome.status != OK else "", (digest,)
    )


def look_for_noise(probe: Probe, workshop: Workshop) -> Seen:
    for opponent in probe.opponents(workshop).values():
        buckets = probe.play(workshop, opponent=opponent)[0].buckets
        values = buckets.prediction if buckets else np.zeros(0)
        for place in np.flatnonzero(np.diff(values) < _NOISE)[::-1]:
            low, high = values[place : place + 2].tolist()
            return Seen(f"It predicts both {low!r} and {high!r}.")
    return Seen()
