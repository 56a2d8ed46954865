"""Seeing tasks through a worker process that may hang or die. Local runs and Dask both use it."""

import itertools
import pickle
import time
import uuid
from collections.abc import Callable, Iterable
from typing import Any

from arena._games.tape import IS_COMPILED, MEASURING, METRIC_IN_PLAY, TASK_IN_PLAY, TURN
from arena._results.codec import StoredBlock, encode
from arena._running.cargo import Cargo
from arena._running.messages import (
    Event,
    Fault,
    Finished,
    Notice,
    Order,
    Progress,
    Refused,
    Returned,
    Streamed,
    Withdrawn,
)
from arena._running.process import WorkerProcess
from arena._running.stopwatch import Overrun, Stopwatch
from arena._running.tasks import Job, Task
from arena.exceptions import ArenaError

_TICK = 0.025
_PROGRESS_EVERY = 0.2
_STARTING_LIMIT = 600.0


class StoppedError(Exception):
    """The run no longer wants the work."""


class Supervisor:
    """Keeps one worker, and replaces it when it is lost. One thread uses it throughout."""

    def __init__(self, cargo: Cargo, name: str = "a worker process") -> None:
        self.cargo = cargo
        self._name = name
        self._worker: WorkerProcess | None = None
        self._dropped_metrics: frozenset[int] = frozenset()

    def close(self) -> None:
        if self._worker is not None:
            self._worker.close()
        self._worker = None

    def carry_out(
        self, job: Job, emit: Callable[[list[Event]], None], stopped: Callable[[], bool]
    ) -> None:
        """Emit one Finished for each task. Raises StoppedError as soon as `stopped()`."""
        pending = list(job)
        try:
            while pending:
                worker = self._ready_worker(pending[0].fresh, stopped)
                worker.tape.status[TASK_IN_PLAY] = 0
                worker.send(pickle.dumps(Order(pending, self._dropped_metrics)))
                pending = _Watch(self, worker, pending, emit).until_done_or_lost(stopped)
                if not worker.alive:
                    self.close()
        except BaseException:
            self.close()
            raise

    def drop_metric(self, index: int) -> str:
        self._dropped_metrics |= {index}
        return self.cargo.metric_names[index]

    def _ready_worker(self, fresh: bool, stopped: Callable[[], bool]) -> WorkerProcess:
        if self._worker is None or not self._worker.alive or fresh:
            self.close()
            self._worker = WorkerProcess()
            self._worker.send(pickle.dumps(self.cargo))
            self._await_ready(self._worker, stopped)
        return self._worker

    def _await_ready(self, worker: WorkerProcess, stopped: Callable[[], bool]) -> None:
        deadline, problem = time.monotonic() + _STARTING_LIMIT, None
        while not (answers := worker.receive(_TICK)):
            if stopped():
                raise StoppedError
            if not worker.alive or time.monotonic() > deadline:
                answers = list(worker.kill())
                problem = f"it {worker.how_it_ended()}"
                break
        if answers and isinstance(answers[0], Refused):
            problem = str(answers[0].error)
        if problem:
            raise ArenaError(f"{self._name} could not load the strategies: {problem}")


class _Watch:
    """Follows one order. The worker's messages lag behind, so its tape says what is in play."""

    def __init__(
        self,
        supervisor: Supervisor,
        worker: WorkerProcess,
        tasks: list[Task],
        emit: Callable[[list[Event]], None],
    ) -> None:
        self._supervisor, self._worker, self._tasks, self._emit = supervisor, worker, tasks, emit
        self._attempt_names = map(f"{uuid.uuid4().hex}-{{}}".format, itertools.count())
        self._finished = 0  # how many tasks' results have come
        self._start_attempt()
        self._timed: int | None = None  # the task that the stopwatch is for
        self._stopwatch = Stopwatch(0, 0)

    def until_done_or_lost(self, stopped: Callable[[], bool]) -> list[Task]:
        """Returns the tasks that are left for another worker."""
        worker, reported_at, waited = self._worker, time.monotonic(), 0.0
        while self._finished < len(self._tasks):
            # Only the wait counts: time spent handing results on is the run's own.
            started = time.monotonic()
            messages = worker.receive(_TICK)
            waited += (now := time.monotonic()) - started
            if stopped():
                raise StoppedError
            self._pass_on(messages)
            if not messages and not worker.alive:
                return self._recover(None)
            if waited >= _TICK:
                if overrun := self._sample(waited):
                    return self._recover(overrun)
                waited = 0.0
            if now - reported_at > _PROGRESS_EVERY and self._in_play >= self._finished:
                reported_at = now
                self._emit([Progress(self._tasks[self._in_play].key, worker.tape.rounds_played)])
        return []

    @property
    def _in_play(self) -> int:
        return int(self._worker.tape.status[TASK_IN_PLAY])

    def _start_attempt(self) -> None:
        self._attempt, self._rounds_streamed = next(self._attempt_names), 0

    def _sample(self, elapsed: float) -> Overrun | None:
        if (place := self._in_play) != self._timed:
            task, self._timed = self._tasks[place], place
            self._stopwatch = Stopwatch(task.timeout, task.waiting_limit)
        overrun = self._stopwatch.sample(self._worker.tape, self._worker.usage(), elapsed)
        return overrun if place >= self._finished else None

    def _pass_on(self, messages: Iterable[Any]) -> None:
        events: list[Event] = []
        refusal = None
        for message in messages:
            if isinstance(message, StoredBlock):
                self._rounds_streamed += message.rounds
                events.append(Streamed(self._attempt, message))
            elif isinstance(message, Returned):
                key = self._tasks[self._finished].key
                events.append(Finished(key, self._attempt, message.value))
                self._finished += 1
                self._start_attempt()
            elif isinstance(message, Withdrawn):
                events.append(Withdrawn(self._attempt))
                self._start_attempt()
                self._timed = None  # it gets the time that it would have had in Python
            elif isinstance(message, Refused):
                refusal = message.error
            else:
                events.append(message)
        if events:
            self._emit(events)
        if refusal is not None:
            raise refusal

    def _recover(self, overrun: Overrun | None) -> list[Task]:
        """Tasks whose results the worker still held are played again."""
        worker = self._worker
        if overrun:
            worker.ask_for_traceback()
        self._pass_on(worker.kill())
        place, left = self._in_play, self._tasks[self._finished :]
        if place < self._finished or (overrun and place != self._timed):
            return left  # it finished at the last moment, and the next task is not to blame
        if worker.tape.status[TURN] == MEASURING:
            name = self._supervisor.drop_metric(int(worker.tape.status[METRIC_IN_PLAY]))
            self._emit([Notice(f"The metric {name} hung or crashed; its values are left empty")])
            return left
        if place > self._finished:
            self._pass_on([Withdrawn()])  # any blocks so far are an earlier task's
        task = left.pop(place - self._finished)
        fault = self._fault(task, overrun)
        self._emit([Finished(task.key, self._attempt, fault)])
        return left

    def _fault(self, task: Task, overrun: Overrun | None) -> Fault:
        """It also streams the rounds that are still on the tape."""
        worker, tape = self._worker, self._worker.tape
        rounds = tape.rounds_played
        if game := task.recorded_game:
            rest = tape.block(game)
            if len(rest) and self._rounds_streamed == tape.rounds_flushed:
                self._pass_on([encode(rest, tape.rounds_flushed + 1)])
            rounds = self._rounds_streamed
        message, side = overrun or (f"the process {worker.how_it_ended()}", tape.side_in_play)
        frames = worker.traceback()
        frames = frames and self._supervisor.cargo.with_source_lines(frames)
        compiled = bool(tape.status[IS_COMPILED])
        return Fault(bool(overrun), message, side, tape.current_round, rounds, frames, compiled)
