"""Running jobs on this machine, with a thread to supervise each worker process."""

import os
import queue
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

from arena._running.cargo import Cargo
from arena._running.messages import Event, Finished
from arena._running.supervisor import StoppedError, Supervisor
from arena._running.tasks import Task

# Tasks that go to a worker together.
Job: TypeAlias = Sequence[Task]
# Jobs that are best kept on one worker, because they need the same compiled code.
Group: TypeAlias = Sequence[Job]

_EVENTS_IN_FLIGHT = 64
_TICK = 0.05


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalPool:
    """Workers start when there is work for them, and stay until the pool is closed."""

    def __init__(self, cargo: Cargo, workers: int) -> None:
        self._cargo, self._most_workers = cargo, workers
        self._threads: list[threading.Thread] = []
        self._events: queue.Queue[Event | BaseException] = queue.Queue(_EVENTS_IN_FLIGHT)
        self._work = threading.Condition()
        self._untouched: deque[deque[Job]] = deque()
        self._begun: dict[int, deque[Job]] = {}  # by thread
        self._closed = False

    def run(self, groups: Sequence[Group]) -> Iterator[Event | None]:
        """Events until every task has finished, and None whenever there is a lull."""
        with self._work:
            self._untouched += [deque(group) for group in groups if group]
            self._work.notify_all()
        while len(self._threads) < min(self._most_workers, sum(map(len, groups))):
            self._threads.append(threading.Thread(target=self._supervise, daemon=True))
            self._threads[-1].start()
        unfinished = sum(len(job) for group in groups for job in group)
        while unfinished:
            event = None
            with suppress(queue.Empty):
                event = self._events.get(timeout=_TICK)
            if isinstance(event, BaseException):
                raise event
            unfinished -= isinstance(event, Finished)
            yield event

    def close(self) -> None:
        with self._work:
            self._closed = True
            self._work.notify_all()
        for thread in self._threads:
            thread.join(5)

    def _supervise(self) -> None:
        supervisor = Supervisor(self._cargo)
        with suppress(StoppedError):
            try:
                while True:
                    supervisor.carry_out(self._next_job(), self._emit, lambda: self._closed)
            except StoppedError:
                raise
            except Exception as error:
                self._emit(error)
            finally:
                supervisor.close()

    def _next_job(self) -> Job:
        """From this worker's own group, else from a new one, else from another worker's."""
        me = threading.get_ident()
        with self._work:
            while not self._closed:
                if not self._begun.get(me):
                    if self._untouched:
                        self._begun[me] = self._untouched.popleft()
                    else:
                        self._begun[me] = max(self._begun.values(), key=len, default=deque())
                if self._begun[me]:
                    return self._begun[me].popleft()
                self._work.wait()
        raise StoppedError

    def _emit(self, event: Event | BaseException) -> None:
        while not self._closed:
            with suppress(queue.Full):
                return self._events.put(event, timeout=_TICK)
        raise StoppedError
