"""Seeing tasks through a worker process that may hang or die. Local runs and Dask both use it."""

import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from arena._games.tape import MEASURING, METRIC_IN_PLAY, TURN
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
)
from arena._running.process import WorkerProcess
from arena._running.stopwatch import Stopwatch
from arena._running.tasks import Task
from arena.exceptions import ArenaError, InputError

_TICK = 0.025
_PROGRESS_EVERY = 0.2
_STARTING_LIMIT = 600.0


class StoppedError(Exception):
    """The run no longer wants the work."""


class _Attempt:
    """One try at one task."""

    def __init__(self, task: Task) -> None:
        self.name = uuid.uuid4().hex
        self.task = task
        self.stopwatch = Stopwatch(task.timeout)
        self.rounds_streamed = 0


class Supervisor:
    """Keeps one worker, and replaces it when it is lost. One thread uses it throughout."""

    def __init__(self, cargo: Cargo, name: str = "a worker process") -> None:
        self._cargo = cargo
        self._name = name
        self._worker: WorkerProcess | None = None
        self._dropped_metrics: frozenset[int] = frozenset()

    def close(self) -> None:
        if self._worker is not None:
            self._worker.close()
        self._worker = None

    def carry_out(
        self, tasks: Sequence[Task], emit: Callable[[Event], None], stopped: Callable[[], bool]
    ) -> None:
        """Emit one Finished for each task. Raises StoppedError as soon as `stopped()`."""
        pending = deque(tasks)
        try:
            while pending:
                worker = self._ready_worker(pending[0].fresh, stopped)
                worker.send(pickle.dumps(Order(list(pending), self._dropped_metrics)))
                _Watch(self, worker, pending, emit).until_done_or_lost(stopped)
                if not worker.alive:
                    self.close()
        except BaseException:
            self.close()
            raise

    def drop_metric(self, index: int) -> str:
        self._dropped_metrics |= {index}
        return self._cargo.metric_names[index]

    def _ready_worker(self, fresh: bool, stopped: Callable[[], bool]) -> WorkerProcess:
        if self._worker is None or not self._worker.alive or fresh:
            self.close()
            self._worker = WorkerProcess()
            self._worker.send(pickle.dumps(self._cargo))
            self._await_ready(self._worker, stopped)
        return self._worker

    def _await_ready(self, worker: WorkerProcess, stopped: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _STARTING_LIMIT
        while (answer := worker.receive(_TICK)) is None:
            if stopped():
                raise StoppedError
            if not worker.alive or time.monotonic() > deadline:
                answer = next(worker.kill(), None) or Refused(f"it {worker.how_it_ended()}")
                break
        if isinstance(answer, Refused):
            raise ArenaError(f"{self._name} could not load the strategies: {answer.reason}")


class _Watch:
    """Follows one order. The first pending task is the one in play."""

    def __init__(
        self,
        supervisor: Supervisor,
        worker: WorkerProcess,
        pending: deque[Task],
        emit: Callable[[Event], None],
    ) -> None:
        self._supervisor, self._worker = supervisor, worker
        self._pending, self._emit = pending, emit
        self._attempt = _Attempt(pending[0])

    def until_done_or_lost(self, stopped: Callable[[], bool]) -> None:
        worker, reported_at = self._worker, time.monotonic()
        while self._pending:
            # Only the wait is charged: time spent handing results on is the run's own.
            started = time.monotonic()
            message = worker.receive(_TICK)
            now, attempt = time.monotonic(), self._attempt
            if stopped():
                raise StoppedError
            if isinstance(message, Returned):
                self._handle(message)
                continue
            late = attempt.stopwatch.sample(worker.tape, now - started)
            self._handle(message)
            if late or (message is None and not worker.alive):
                return self._recover(timed_out=late and worker.alive)
            if now - reported_at > _PROGRESS_EVERY:
                reported_at = now
                self._emit(Progress(attempt.task.key, worker.tape.rounds_played))
        return None

    def _handle(self, message: Any) -> None:
        if isinstance(message, StoredBlock):
            self._attempt.rounds_streamed += message.rounds
            self._emit(Streamed(self._attempt.name, message))
        elif isinstance(message, Returned):
            self._emit(Finished(self._pending.popleft().key, self._attempt.name, message.value))
            if self._pending:
                self._attempt = _Attempt(self._pending[0])
        elif isinstance(message, Notice):
            self._emit(message)
        elif isinstance(message, Refused):
            raise InputError(message.reason)

    def _recover(self, timed_out: bool) -> None:
        worker, attempt, waiting = self._worker, self._attempt, len(self._pending)
        if timed_out:
            worker.ask_for_traceback()
        for message in worker.kill():
            self._handle(message)
        if not self._pending or (timed_out and len(self._pending) < waiting):
            return None  # it finished at the last moment, and the next task is not to blame
        tape, task = worker.tape, self._attempt.task
        if tape.status[TURN] == MEASURING:
            name = self._supervisor.drop_metric(int(tape.status[METRIC_IN_PLAY]))
            return self._emit(
                Notice(f"The metric {name} hung or crashed; its values are left empty")
            )
        rounds = tape.rounds_played
        if game := task.recorded_game:
            rest = tape.block(game)
            if len(rest) and self._attempt.rounds_streamed == tape.rounds_flushed:
                self._handle(encode(rest, tape.rounds_flushed + 1))
            rounds = self._attempt.rounds_streamed
        if timed_out:
            side, message = attempt.stopwatch.side_at_fault, f"not over after {task.timeout:g} s"
        else:
            side, message = tape.side_in_play, f"the process {worker.how_it_ended()}"
        fault = Fault(timed_out, message, side, tape.current_round, rounds, worker.traceback())
        return self._handle(Returned(fault))
