"""Turning matches into jobs: which engine, in what batches, and what to try out beforehand."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from arena._entrants.entrant import Entrant
from arena._games.roles import CALIBRATION, Size
from arena._input import Problems
from arena._limits import MAX_HORIZON
from arena._results.outcome import AUTO, COMPILED, CRASH, PYTHON, TIMEOUT, Outcome
from arena._running.match import Fixture
from arena._running.messages import Fault
from arena._running.pool import Pool
from arena._running.tasks import BuildTask, CompileTask, Group, Job, PlayTask, Task
from arena._tournament.definition import time_limit
from arena._tournament.entries import Entry
from arena._tournament.schedule import Match
from arena.exceptions import CompileError, InputError, ParameterError

_BATCH_ROUNDS, _BATCH_MATCHES = 2**15, 200
_TRIAL_SECONDS = 30.0
_SET_UPS_IN_A_LOAD = 256  # setting a compiled match up takes a millisecond or two


def engine_for(pair: tuple[Entrant, Entrant], size: Size, in_all: int, asked: str) -> str:
    """What to tell the table about a match, of a pairing that has `in_all` rounds to play.

    Under auto, the pairing must repay loading its code, and the match must repay setting it up.
    """
    if asked == PYTHON or pair[0].role not in CALIBRATION.roles:
        return PYTHON
    unmarked = pair[0].unmarked_class or pair[1].unmarked_class
    if asked == COMPILED and unmarked:
        raise CompileError(f"{unmarked.__name__} cannot be compiled: it lacks @arena.compiled")
    rounds = min(in_all, _SET_UPS_IN_A_LOAD * size.rounds)
    if asked == AUTO and (unmarked or rounds < min(entrant.pays_from for entrant in pair)):
        return PYTHON
    return asked


def fixture_of(match: Match) -> Fixture:
    return Fixture(match.size, match.seed, match.repetition)


def build_task(
    key: int, limit: float, side: int, player: int, entry: Entry, fixtures: list[Fixture]
) -> BuildTask:
    place = f"{entry.entrant.role.plural}: {entry.label}"
    return BuildTask(key, limit, side, player, fixtures, bool(entry.entrant.changed), place)


class Dispatcher:
    """The pool's cargo must hold these entries' entrants, in this order."""

    def __init__(self, entries: Sequence[Entry], engine: str, timeout: float | None) -> None:
        self._place = {entry: place for place, entry in enumerate(entries)}
        self._engine, self._timeout = engine, timeout

    def try_out(self, matches: Iterable[Match], pool: Pool) -> None:
        """Raise InputError for parameters that a strategy refuses, before anything is played.

        Submissions are left out: what is wrong with one costs only its own matches.
        """
        sizes: dict[tuple[int, Entry], dict[Size, Fixture]] = defaultdict(dict)
        to_compile: list[Match] = []
        compiled: set[Entry] = set()
        for match in matches:
            pair = match.first, match.second
            is_new = self._engine == COMPILED and not compiled.issuperset(pair)
            if is_new and self._engine_for(match, 0) == COMPILED:
                to_compile.append(match)
                compiled.update(pair)
            for side, entry in enumerate(pair):
                if not entry.submitted and match.size not in sizes[side, entry]:
                    sizes[side, entry][match.size] = fixture_of(match)
        limit = min(self._timeout or _TRIAL_SECONDS, _TRIAL_SECONDS)
        builds = [
            build_task(key, limit, side, self._place[entry], entry, [*at.values()])
            for key, ((side, entry), at) in enumerate(sizes.items())
        ]
        _raise_refusals(builds, pool, ParameterError)
        compiles = [
            CompileTask(key, limit, self.players(match), fixture_of(match))
            for key, match in enumerate(to_compile)
        ]
        _raise_refusals(compiles, pool, CompileError)

    def groups(self, matches: Mapping[int, Match], transcripts: bool) -> list[Group]:
        """A group for each pairing, the longest first, so that the run ends on small jobs."""
        pairings: dict[tuple[int, int], list[int]] = defaultdict(list)
        for key in sorted(matches, key=lambda key: -matches[key].size.rounds):
            pairings[self.players(matches[key])].append(key)
        rounds = {p: sum(matches[key].size.rounds for key in keys) for p, keys in pairings.items()}
        groups: list[Group] = []
        for players in sorted(pairings, key=lambda players: -rounds[players]):
            keys = pairings[players]
            tasks, engines = [], dict[Size, str]()
            for key in keys:
                if (size := matches[key].size) not in engines:
                    engines[size] = self._engine_for(matches[key], rounds[players])
                engine = engines[size]
                limit = time_limit(self._timeout, size)
                tasks.append(
                    PlayTask(key, limit, players, fixture_of(matches[key]), engine, transcripts)
                )
            if outsiders(matches[keys[0]]):
                tasks[0] = attrs.evolve(tasks[0], keeps_opening=True)
            groups.append(_batches(tasks))
        return groups

    def _engine_for(self, match: Match, rounds: int) -> str:
        pair = match.first.entrant, match.second.entrant
        if self._engine == COMPILED and (match.first.submitted or match.second.submitted):
            return engine_for(pair, Size(None, MAX_HORIZON), MAX_HORIZON, AUTO)  # if it can be
        return engine_for(pair, match.size, rounds, self._engine)

    def players(self, match: Match) -> tuple[int, int]:
        """Their places in the cargo."""
        return self._place[match.first], self._place[match.second]


def outsiders(match: Match) -> list[Entry]:
    """Those of the two that hold any code which is not built in."""
    return [
        entry
        for entry in (match.first, match.second)
        if not all(member.plugin and member.plugin.built_in for member in entry.entrant.family())
    ]


def _raise_refusals(tasks: Sequence[Task], pool: Pool, kind: type[InputError]) -> None:
    """All in one error. A task that hangs or crashes refuses nothing: its matches will say so."""
    answers = sorted(pool.results([[[task]] for task in tasks]), key=lambda done: done.key)
    try:
        with Problems() as problems:
            for done in answers:
                if isinstance(done.value, str):
                    problems.add(done.value)
    except InputError as refusals:
        raise kind(str(refusals)) from None


def _batches(tasks: list[PlayTask]) -> list[Job]:
    batches: list[list[PlayTask]] = []
    rounds = _BATCH_ROUNDS
    for task in tasks:
        rounds += task.fixture.size.rounds
        if rounds > _BATCH_ROUNDS or len(batches[-1]) == _BATCH_MATCHES:
            batches.append([])
            rounds = task.fixture.size.rounds
        batches[-1].append(task)
    return list(batches)


def outcome_of(value: Any, size: Size) -> Outcome:
    """A PlayTask's value as an Outcome, also when the worker did not live to report one."""
    if not isinstance(value, Fault):
        assert isinstance(value, Outcome)
        return value
    return Outcome(
        status=TIMEOUT if value.timed_out else CRASH,
        at_fault=None if value.side is None else size.game.roles[value.side].name,
        rounds_played=value.rounds_played,
        failure_round=value.round,
        message=value.message,
        traceback=value.traceback,
        engine=COMPILED if value.compiled else PYTHON,
    )
