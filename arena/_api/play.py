"""A single match, with the transcript that it has in any tournament."""

import os
import tempfile
from bdb import BdbQuit
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs

from arena._games.columns import Block
from arena._games.roles import CALIBRATION, SIGNS
from arena._games.tape import Tape
from arena._input import located, number_in_range, one_of
from arena._limits import MAX_MATCHES
from arena._log import logger
from arena._results.codec import StoredBlock, encode
from arena._results.match_result import MatchResult
from arena._results.outcome import AUTO, ENGINES, OK, PYTHON
from arena._running.dispatch import build_task, engine_for, fixture_of
from arena._running.finished import fresh_result
from arena._running.generators import global_generators_kept
from arena._running.match import HOW_TO_DEBUG, Player, Table
from arena._running.measuring import metrics_of
from arena._running.tasks import Workshop
from arena._tournament.definition import Tournament
from arena._tournament.schedule import Match, Schedule, make_schedule
from arena.exceptions import InputError, ParameterError


def schedule_of_one(
    first: Any,
    second: Any,
    horizon: Any,
    cells: Any,
    rounds: Any,
    repetition: Any,
    **keys: Any,
) -> Schedule:
    """`keys` are further keys of a tournament."""
    if horizon is not None and cells is None and rounds is None:
        game, keys["horizons"] = CALIBRATION, [horizon]
    elif horizon is None and cells is not None and rounds is not None:
        game, keys["boards"] = SIGNS, [(cells, rounds)]
    else:
        raise InputError("give a horizon for calibration, or cells and rounds for the sign game")
    with located("repetition"):
        repetition = number_in_range(repetition, 1, MAX_MATCHES)
    keys |= {game.roles[0].plural: [first], game.roles[1].plural: [second]}
    schedule = make_schedule(Tournament(game=game.name, **keys), [repetition])
    (match,) = schedule.matches
    name = f"{match.first.label[:150]} against {match.second.label[:150]}, {match.size}"
    name += f", seed {match.seed}, repetition {repetition}"
    return attrs.evolve(schedule, tournament=attrs.evolve(schedule.tournament, name=name))


def play(
    first: Any,
    second: Any,
    *,
    horizon: int | None = None,
    cells: int | None = None,
    rounds: int | None = None,
    reuse: bool = True,
    seed: int = 0,
    repetition: int = 1,
    engine: str = AUTO,
    plugins: Iterable[str | os.PathLike[str]] = (),
    debug: bool = False,
) -> MatchResult:
    """Play a forecaster and an adversary, or a pointer and a labeler, in this process.

    Nothing is stored and there is no time limit. An illegal move or an exception gives a result
    whose status is 'forfeit'. With `debug` it is raised instead, and auto compiles nothing, so
    that a debugger sees every frame.
    """
    one_of(engine, ENGINES, "engine")
    schedule = schedule_of_one(
        first, second, horizon, cells, rounds, repetition, reuse=reuse, seed=seed, plugins=plugins
    )
    return play_here(schedule, engine, debug)


def play_here(
    schedule: Schedule, engine: str, debug: bool, match_id: int | None = None
) -> MatchResult:
    """The schedule's one match. An error that `debug` lets through says where the match stood."""
    (match,), notice = schedule.matches, logger().warning
    for note in schedule.notes:
        notice(note)
    pair, fixture = (match.first.entrant, match.second.entrant), fixture_of(match)
    players = Player.of(pair[0]), Player.of(pair[1])
    table = Table(Tape(), notice, (BaseException,) if debug else (KeyboardInterrupt, BdbQuit))
    blocks: list[StoredBlock] = []

    def keep(block: Block) -> None:
        if schedule.tournament.transcripts:
            blocks.append(encode(block, table.tape.rounds_flushed + 1))

    asked = PYTHON if debug and engine == AUTO else engine
    engine = engine_for(pair, match.size, match.size.rounds, asked)
    with global_generators_kept:
        fixture.seed_global_generators()
        try:
            outcome = table.play(players, fixture, engine, keep, blocks.clear)
        except BaseException as error:
            if (side := table.tape.side_in_play) is not None:
                entry = (match.first, match.second)[side]
                who = f"{entry.entrant.role.name} {entry.label}"
                error.add_note(f"Raised in round {table.tape.current_round}, by the {who}")
            raise
        if outcome.failure_round == 0:
            _raise_any_refusal(match, Workshop(list(players), [], table, blocks.append))
        if outcome.buckets is not None:
            for metric in metrics_of(schedule.registry, schedule.fingerprinter):
                outcome.metrics[metric.name] = metric.measure(outcome.buckets, notice)
    if outcome.status != OK:
        notice(
            f"The match is a {outcome.status} in round {outcome.failure_round}, at fault: "
            f"{outcome.at_fault or 'unknown'}. {outcome.message}\n{HOW_TO_DEBUG}"
        )
    kept = blocks if schedule.tournament.transcripts else None
    return fresh_result(match, outcome, kept, match_id=match_id)


def _raise_any_refusal(match: Match, workshop: Workshop) -> None:
    for side, entry in enumerate((match.first, match.second)):
        if refusal := build_task(0, 0, side, side, entry, [fixture_of(match)]).run(workshop):
            raise ParameterError(refusal)


def play_in_worker(
    schedule: Schedule, engine: str, db: Path | None, output: Path | None, progress: bool
) -> MatchResult:
    """The schedule's one match, under its time limit. Its rounds are exported to `output`."""
    from arena._api.run import run_schedule
    from arena._api.store import Store

    with tempfile.TemporaryDirectory(prefix="arena-") as scratch:
        path = db or Path(scratch, "match.db")
        run_schedule(schedule, path, 1, engine, None, progress)
        store = Store(path)
        match_id = store.matches(schedule.tournament.name)[0].match_id
        if output is not None:
            store.export(match_id, output)
        return store.match(match_id)
