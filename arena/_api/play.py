"""A single match, with the transcript that it has in any tournament."""

import os
from collections.abc import Iterable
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
from arena._results.outcome import AUTO, ENGINES, OK
from arena._running.dispatch import build_task, engine_for, fixture_of
from arena._running.finished import fresh_result
from arena._running.generators import global_generators_kept
from arena._running.match import Player, Table
from arena._running.measuring import metrics_of
from arena._running.tasks import Workshop
from arena._tournament.definition import Tournament
from arena._tournament.schedule import Schedule, make_schedule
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
) -> MatchResult:
    """Play a forecaster and an adversary, or a pointer and a labeler, in this process.

    Nothing is stored and there is no time limit, so a debugger works. An illegal move or an
    exception gives a result whose status is 'forfeit'.
    """
    one_of(engine, ENGINES, "engine")
    schedule = schedule_of_one(
        first, second, horizon, cells, rounds, repetition, reuse=reuse, seed=seed, plugins=plugins
    )
    (match,), notice = schedule.matches, logger().warning
    for note in schedule.notes:
        notice(note)
    pair = match.first.entrant, match.second.entrant
    players, table = (Player.of(pair[0]), Player.of(pair[1])), Table(Tape(), notice)
    blocks: list[StoredBlock] = []

    def keep(block: Block) -> None:
        blocks.append(encode(block, table.tape.rounds_flushed + 1))

    engine = engine_for(pair, match.size.rounds, engine)
    with global_generators_kept:
        fixture_of(match).seed_global_generators()
        outcome = table.play(players, fixture_of(match), engine, keep, blocks.clear)
    if outcome.failure_round == 0:
        workshop = Workshop(list(players), [], table, blocks.append)
        for side, entry in enumerate((match.first, match.second)):
            if refusal := build_task(0, 0, side, side, entry, [fixture_of(match)]).run(workshop):
                raise ParameterError(refusal)
    if outcome.status != OK:
        notice(
            f"The match is a {outcome.status} in round {outcome.failure_round}, at fault: "
            f"{outcome.at_fault or 'unknown'}. {outcome.message}"
        )
    if outcome.buckets is not None:
        for metric in metrics_of(schedule.registry, schedule.fingerprinter):
            outcome.metrics[metric.name] = metric.measure(outcome.buckets, notice)
    return fresh_result(match, outcome, blocks)
