"""Running jobs on this machine, with a thread to supervise each worker process."""

import queue
import threading
from collections import deque
from collections.abc import Collection, Sequence
from contextlib import suppress

from arena._running.cargo import Cargo
from arena._running.messages import Event, Report
from arena._running.supervisor import StoppedError, Supervisor
from arena._running.tasks import Ticket

_REPORTS_IN_FLIGHT = 64
_TICK = 0.05


class LocalPool:
    """Workers start when there is work for them, and stay until the pool is closed."""

    def __init__(self, cargo: Cargo, workers: int) -> None:
        self._cargo, self._most_workers = cargo, workers
        self._threads: list[threading.Thread] = []
        self._reports: queue.Queue[Report | Exception] = queue.Queue(_REPORTS_IN_FLIGHT)
        self._work = threading.Condition()
        self._untouched: deque[deque[Ticket]] = deque()
        self._begun: dict[int, deque[Ticket]] = {}  # by thread
        self._wanted: set[int] = set()
        self._closed = False

    def submit(self, groups: Sequence[Sequence[Ticket]]) -> None:
        with self._work:
            self._wanted.update(ticket.number for group in groups for ticket in group)
            self._untouched += [deque(group) for group in groups if group]
            self._work.notify_all()
        while len(self._threads) < min(self._most_workers, len(self._wanted)):
            self._threads.append(threading.Thread(target=self._supervise, daemon=True))
            self._threads[-1].start()

    def release(self, numbers: Collection[int]) -> None:
        self._wanted.difference_update(numbers)

    def receive(self) -> list[Report]:
        try:
            report = self._reports.get(timeout=_TICK)
        except queue.Empty:
            return []
        if isinstance(report, Exception):
            raise report
        return [report]

    def close(self) -> None:
        with self._work:
            self._closed = True
            self._work.notify_all()
        for thread in self._threads:
            thread.join(5)

    def _supervise(self) -> None:
        supervisor = Supervisor(self._cargo)
        try:
            while ticket := self._next_ticket():
                self._carry_out(ticket, supervisor)
        finally:
            supervisor.close()

    def _carry_out(self, ticket: Ticket, supervisor: Supervisor) -> None:
        def stopped() -> bool:
            return self._closed or ticket.number not in self._wanted

        def post(report: Report | Exception) -> None:
            while not stopped():
                with suppress(queue.Full):
                    return self._reports.put(report, timeout=_TICK)
            return None

        def emit(events: list[Event]) -> None:
            post(Report(ticket.number, events))

        try:
            if not stopped():
                supervisor.carry_out(ticket.job, emit, stopped)
        except StoppedError:
            pass
        except Exception as error:
            post(error)

    def _next_ticket(self) -> Ticket | None:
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
        return None
