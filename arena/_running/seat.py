"""The side of a cluster run that is on a Dask worker."""

import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import metadata
from typing import Any

import distributed

from arena._running.cargo import Cargo
from arena._running.messages import Event, Report, Streamed
from arena._running.supervisor import StoppedError, Supervisor
from arena._running.tasks import Ticket
from arena.exceptions import InputError

_TICK = 0.05
_PARCEL_SECONDS, _PARCEL_BYTES = 0.2, 2**21
_PARCELS_IN_FLIGHT = 32
_IDLE_SECONDS = 5.0


def releases() -> dict[str, str]:
    """The versions, where installed, of what can change a match without changing its source."""
    found = {"Python": f"{sys.version_info.major}.{sys.version_info.minor}"}
    for name in ("numpy", "numba", "scipy"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def other_releases(wanted: dict[str, str]) -> list[str]:
    return [
        f"it has {name} {version}, and this run has {wanted[name]}"
        for name, version in releases().items()
        if wanted.get(name, version) != version
    ]


class _Seat:
    """A Dask thread's supervisor. It closes its worker when no job has come for a while."""

    def __init__(self, run: str, supervisor: Supervisor) -> None:
        self.run, self.supervisor = run, supervisor
        self.queue = distributed.Queue(run, client=distributed.get_client())
        self.in_use = threading.Lock()
        self.timer: threading.Timer | None = None

    def rest(self) -> None:
        def close_if_idle() -> None:
            if self.in_use.acquire(blocking=False):
                self.supervisor.close()
                self.in_use.release()

        if self.timer is not None:
            self.timer.cancel()
        self.timer = threading.Timer(_IDLE_SECONDS, close_if_idle)
        self.timer.daemon = True
        self.timer.start()


_seats: dict[int, _Seat] = {}


def carry_out(pickled: bytes, cargo: Cargo, run: str, wanted: Iterable[tuple[str, str]]) -> None:
    """The Dask task for one ticket."""
    worker = distributed.get_worker()
    key, thread = worker.get_current_task(), threading.get_ident()
    if thread not in _seats or _seats[thread].run != run:
        name = f"the Dask worker {worker.address}"
        if problems := other_releases(dict(wanted)):  # it may have joined since the run's check
            raise InputError(f"{name} cannot play this run: {'; '.join(problems)}")
        _seats[thread] = _Seat(run, Supervisor(cargo, name))
    seat = _seats[thread]

    def stopped() -> bool:
        state = getattr(worker.state.tasks.get(key), "state", None)
        return state not in ("executing", "long-running", "resumed")

    ticket: Ticket = pickle.loads(pickled)
    parcels = _Parcels(seat.queue, ticket.number, stopped)
    try:
        with seat.in_use:
            try:
                seat.supervisor.carry_out(ticket.job, parcels.add, stopped)
            finally:
                parcels.send()
    except StoppedError:
        raise distributed.Reschedule from None
    finally:
        seat.rest()


class _Parcels:
    """Sends events in batches, and waits while the writer is behind."""

    def __init__(self, queue: Any, ticket: int, stopped: Callable[[], bool]) -> None:
        self._queue, self._ticket, self._stopped = queue, ticket, stopped
        self._events: list[Event] = []
        self._bytes, self._sent_at = 0, time.monotonic()

    def add(self, events: list[Event]) -> None:
        self._events += events
        self._bytes += sum(len(e.block.data) for e in events if isinstance(e, Streamed))
        if self._bytes > _PARCEL_BYTES or time.monotonic() - self._sent_at > _PARCEL_SECONDS:
            self.send()

    def send(self) -> None:
        if not self._events:
            return
        while self._queue.qsize() > _PARCELS_IN_FLIGHT:
            if self._stopped():
                raise StoppedError
            time.sleep(_TICK)
        self._queue.put(pickle.dumps(Report(self._ticket, self._events)))
        self._events, self._bytes, self._sent_at = [], 0, time.monotonic()
