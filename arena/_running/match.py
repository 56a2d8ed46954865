"""Playing one match in this process: seeds, building, the engine, and what went wrong."""

import importlib
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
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
from arena._games.tape import (
    COMPILING,
    FIRST_BUILDS,
    IS_COMPILED,
    REFEREE,
    SECOND_BUILDS,
    TURN,
    Tape,
)
from arena._results.outcome import AUTO, COMPILED, CRASH, FORFEIT, PYTHON, Outcome
from arena._running.generators import seed_global_generators
from arena._text import describe_error, printable
from arena.exceptions import CompileError, IllegalMoveError

_ARENA_FOLDER = Path(__file__).parent.parent
_LONGEST_TRACEBACK = 20_000
HOW_TO_DEBUG = "To debug it, use `arena match --debug` or arena.play(..., debug=True)."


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

    def seed_global_generators(self) -> None:
        seed_global_generators(derive_seed(self.seed, *self.size, self.repetition, "global"))

    def build(self, side: int, player: Player) -> Any:
        seed = self.seed_for(self.size.game.roles[side].name, player)
        return build(player.factory, self.size.by_name(), seed)


@attrs.define
class Table:
    """Where matches are played. Any exception but one of `interruptions` only ends its match."""

    tape: Tape
    notice: Callable[[str], None]
    interruptions: tuple[type[BaseException], ...] = (KeyboardInterrupt,)

    def play(
        self,
        players: tuple[Player, Player],
        fixture: Fixture,
        engine: str,
        consume: Callable[[Block], None],
        withdraw: Callable[[], None] = lambda: None,
        most_rounds: int | None = None,
    ) -> Outcome:
        """`engine` is python, compiled (or raise CompileError), or auto (compile if possible).

        Compiled code may give up in the middle of a match. Then `withdraw` takes back the blocks
        consumed so far, and the match starts again in Python: under auto to its end, with the
        reason given to `notice`, and otherwise only to see whether Python fails in that round too.
        With `most_rounds`, only the match's opening is played.
        """
        rounds = min(fixture.size.rounds, most_rounds or fixture.size.rounds)
        try:
            return self._play(players, fixture, rounds, engine, consume)
        except CompileError as refusal:
            if not self.tape.status[IS_COMPILED] and engine != AUTO:
                raise
            reason, stopped_in = str(refusal), self.tape.current_round
        withdraw()
        fixture.seed_global_generators()
        outcome = self._play(
            players, fixture, rounds if engine == AUTO else stopped_in, PYTHON, consume
        )
        if outcome.failure_round == stopped_in:  # the strategy's fault, not the compiler's
            return outcome
        if engine != AUTO:
            raise CompileError(reason)
        self.notice(f"{reason}. It runs in Python")
        return outcome

    def _play(
        self,
        players: tuple[Player, Player],
        fixture: Fixture,
        rounds: int,
        engine: str,
        consume: Callable[[Block], None],
    ) -> Outcome:
        tape, game = self.tape, fixture.size.game
        tape.reset()
        outcome = Outcome(engine=PYTHON, seconds=-time.perf_counter())
        try:
            strategies = self.build(players, fixture)
            if game is CALIBRATION:
                self._play_calibration(
                    strategies, players, fixture, rounds, engine, consume, outcome
                )
            else:
                signs = SignGame(**fixture.size.by_name())  # type: ignore[arg-type]
                referee_signs(*strategies, signs, tape, consume, rounds)
                outcome.preserved = signs.board.preserved
        except self.interruptions:
            raise
        except BaseException as error:
            refused = outcome.engine == COMPILED and isinstance(error, CompileError)
            if refused or tape.status[TURN] == COMPILING:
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
        if problem := _why_numba_is_unusable():
            raise CompileError(f"Nothing can be compiled: importing Numba raises {problem}")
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
        rounds: int,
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
            if engine == PYTHON:
                play_block = python_engine(*strategies, _information(players), self.tape)
            else:
                started = time.perf_counter()
                play_block = self.compile(strategies, players, cleanup)
                outcome.engine = COMPILED
                outcome.seconds = (outcome.seconds or 0) - (time.perf_counter() - started)
                self.tape.status[IS_COMPILED] = True
                self.tape.status[TURN] = REFEREE
            prediction_luck = generator(fixture.seed_for("predictions", players[0]))
            outcome_luck = generator(fixture.seed_for("outcomes", players[1]))
            referee_calibration(
                play_block, rounds, prediction_luck, outcome_luck, self.tape, score_and_pass_on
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
        outcome.traceback = plugins_traceback(error)
        if outcome.engine == COMPILED:
            outcome.traceback += "Compiled code leaves no frames; --engine python shows them.\n"
        outcome.traceback += f"{HOW_TO_DEBUG}\n"


@cache
def _why_numba_is_unusable() -> str | None:
    """It may be missing, too old for this NumPy, or without its shared library."""
    try:
        importlib.import_module("numba")
    except Exception as error:
        return describe_error(error).splitlines()[0].rstrip(".")
    return None


def _information(players: tuple[Player, Player]) -> Information:
    return Information(players[0].informed, players[1].informed)


def plugins_traceback(error: BaseException) -> str:
    """The traceback from the first frame that is not the arena's own."""
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename).is_relative_to(_ARENA_FOLDER):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames or error.__traceback__)
    return printable("".join(lines)[-_LONGEST_TRACEBACK:])
