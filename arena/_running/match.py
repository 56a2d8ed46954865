"""Playing one match in this process: seeds, building, the engine, and what went wrong."""

import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from arena._entrants.entrant import Entrant
from arena._entrants.factory import Factory, build, derive_seed, generator
from arena._games.board import SignGame
from arena._games.buckets import Tally, brier, calibration_error
from arena._games.calibration import Information, PlayBlock, python_engine, referee_calibration
from arena._games.columns import Block, RoundBlock
from arena._games.roles import CALIBRATION, Size
from arena._games.signs import referee_signs
from arena._games.tape import COMPILING, FIRST_BUILDS, REFEREE, SECOND_BUILDS, TURN, Tape
from arena._results.outcome import COMPILED, CRASH, FORFEIT, PYTHON, Outcome
from arena._text import describe_error, printable
from arena.exceptions import CompileError, IllegalMoveError

_ARENA_FOLDER = Path(__file__).parent.parent
_LONGEST_TRACEBACK = 20_000


class Player(NamedTuple):
    """What a worker needs of an entrant."""

    factory: Factory[Any]
    seed_key: str
    informed: bool

    @classmethod
    def of(cls, entrant: Entrant) -> "Player":
        return cls(entrant.factory, entrant.seed_key, entrant.informed)


class Fixture(NamedTuple):
    """With the two players, everything that a match's play depends on."""

    size: Size
    seed: int
    repetition: int

    def seed_for(self, purpose: str, player: Player) -> int:
        """It involves one player only, so that all its opponents meet the same luck."""
        return derive_seed(self.seed, *self.size, self.repetition, purpose, player.seed_key)

    def build(self, side: int, player: Player) -> Any:
        seed = self.seed_for(self.size.game.roles[side].name, player)
        return build(player.factory, self.size.by_name(), seed)


@attrs.define
class Table:
    """Where matches are played. Under `auto`, a refusal to compile goes to `notice`."""

    tape: Tape
    notice: Callable[[str], None]
    interruptions: tuple[type[BaseException], ...] = (KeyboardInterrupt,)

    def play(
        self,
        players: tuple[Player, Player],
        fixture: Fixture,
        engine: str,
        consume: Callable[[Block], None],
    ) -> Outcome:
        """`engine` is python, compiled (or raise CompileError), or auto (compile if possible)."""
        tape, game = self.tape, fixture.size.game
        tape.reset()
        outcome = Outcome(engine=PYTHON, seconds=-time.perf_counter())
        try:
            strategies = self.build(players, fixture)
            if game == CALIBRATION:
                self._play_calibration(strategies, players, fixture, engine, consume, outcome)
            else:
                signs = SignGame(**fixture.size.by_name())  # type: ignore[arg-type]
                referee_signs(*strategies, signs, tape, consume)
                outcome.preserved = signs.board.preserved
        except self.interruptions:
            raise
        except BaseException as error:
            if tape.status[TURN] == COMPILING:
                raise
            self._note_failure(error, fixture, outcome)
            tape.flush(tape.block(game), consume)
        outcome.rounds_played = tape.rounds_played
        outcome.seconds = (outcome.seconds or 0) + time.perf_counter()
        return outcome

    def build(self, players: tuple[Player, Player], fixture: Fixture) -> tuple[Any, Any]:
        self.tape.status[TURN] = FIRST_BUILDS
        first = fixture.build(0, players[0])
        self.tape.status[TURN] = SECOND_BUILDS
        second = fixture.build(1, players[1])
        if players[0].informed and not getattr(second, "announces_mean", True):
            raise IllegalMoveError(
                "it hides its mean from an informed forecaster; set announces_mean = False on the "
                "class, so that the arena leaves this pairing out"
            )
        self.tape.status[TURN] = REFEREE
        return first, second

    def compile(
        self, strategies: tuple[Any, Any], players: tuple[Player, Player], cleanup: ExitStack
    ) -> PlayBlock:
        self.tape.status[TURN] = COMPILING
        from arena._engine.compiled import compiled_engine
        from arena._engine.mirror import Mirror

        mirror = Mirror()
        cleanup.callback(mirror.close)
        return compiled_engine(*strategies, _information(players), self.tape, mirror)

    def _play_calibration(
        self,
        strategies: tuple[Any, Any],
        players: tuple[Player, Player],
        fixture: Fixture,
        engine: str,
        consume: Callable[[Block], None],
        outcome: Outcome,
    ) -> None:
        tally = Tally()

        def score_and_pass_on(block: Block) -> None:
            assert isinstance(block, RoundBlock)
            tally.add(block)
            consume(block)

        with ExitStack() as cleanup:
            play_block = python_engine(*strategies, _information(players), self.tape)
            if engine != PYTHON:
                started = time.perf_counter()
                try:
                    play_block = self.compile(strategies, players, cleanup)
                    outcome.engine = COMPILED
                except CompileError as refusal:
                    if engine == COMPILED:
                        raise
                    self.notice(f"{refusal}. It runs in Python")
                outcome.seconds = (outcome.seconds or 0) - (time.perf_counter() - started)
                self.tape.status[TURN] = REFEREE
            prediction_luck = generator(fixture.seed_for("predictions", players[0]))
            outcome_luck = generator(fixture.seed_for("outcomes", players[1]))
            horizon = fixture.size.rounds
            referee_calibration(
                play_block, horizon, prediction_luck, outcome_luck, self.tape, score_and_pass_on
            )
        outcome.buckets = buckets = tally.buckets()
        outcome.calibration_error, outcome.brier = calibration_error(buckets), brier(buckets)
        outcome.distinct_predictions = len(buckets.prediction)
        outcome.checkpoints = tally.checkpoints(outcome.calibration_error)

    def _note_failure(self, error: BaseException, fixture: Fixture, outcome: Outcome) -> None:
        side = self.tape.side_in_play
        # Running out of memory depends on the machine, so a later run should try again.
        outcome.status = CRASH if side is None or isinstance(error, MemoryError) else FORFEIT
        outcome.at_fault = None if side is None else fixture.size.game.roles[side].name
        outcome.failure_round = self.tape.current_round
        outcome.message = describe_error(error)
        outcome.traceback = _plugins_traceback(error)
        if outcome.engine == COMPILED:
            outcome.traceback += "Compiled code leaves no frames; --engine python shows them.\n"


def _information(players: tuple[Player, Player]) -> Information:
    return Information(players[0].informed, players[1].informed)


def _plugins_traceback(error: BaseException) -> str:
    """The traceback from the first frame that is not the arena's own."""
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename).is_relative_to(_ARENA_FOLDER):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames or error.__traceback__)
    return printable("".join(lines)[-_LONGEST_TRACEBACK:])
