"""Running jobs on a Dask cluster. Each Dask thread supervises a worker process of its own.

Events come back through a queue on the scheduler, so the local process stays the only writer.
"""

import pickle
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import distributed

from arena._log import logger
from arena._running.cargo import Cargo
from arena._running.local import Group, Job
from arena._running.messages import Event, Fault, Finished, Streamed
from arena._running.supervisor import StoppedError, Supervisor
from arena._text import describe_error
from arena.exceptions import ArenaError, InputError

_TICK = 0.05
_PARCEL_SECONDS, _PARCEL_BYTES = 0.2, 2**21
_PARCELS_IN_FLIGHT = 32
_IDLE_SECONDS = 5.0


class ClusterPool:
    def __init__(self, cargo: Cargo, address: str) -> None:
        self._address, self._name = address, f"arena-{uuid.uuid4().hex}"
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        try:
            with self._scheduler_errors():
                self._check_workers(cargo)
                self._queue = distributed.Queue(self._name, client=self._client)
                # A task, not scattered data, so that it survives the loss of any worker.
                self._cargo = self._client.submit(pickle.loads, pickle.dumps(cargo), pure=False)
        except BaseException:
            self._client.close()
            raise

    def run(self, groups: Sequence[Group]) -> Iterator[Event | None]:
        jobs = [job for group in groups for job in group]
        unfinished = {task.key for job in jobs for task in job}
        call = uuid.uuid4().hex  # tells this call's events from late ones of an earlier call
        with self._scheduler_errors():
            futures = self._client.map(
                _carry_out,
                [pickle.dumps(job) for job in jobs],
                cargo=self._cargo,
                run=self._name,
                call=call,
                pure=False,
            )
            job_of = dict(zip(futures, jobs, strict=True))
            ended = distributed.as_completed(futures, loop=self._client.loop)
            del futures
            while unfinished:
                events = [
                    event
                    for tag, parcel in self._queue.get(batch=True)
                    if tag == call
                    for event in pickle.loads(parcel)
                ]
                if not events:
                    for future in ended.next_batch(block=False) if not ended.is_empty() else ():
                        events += _losses(future, job_of.pop(future))
                    time.sleep(_TICK)
                    yield None
                for event in events:
                    if not isinstance(event, Finished):
                        yield event
                    elif event.key in unfinished:  # a job that is run again repeats itself
                        unfinished.remove(event.key)
                        yield event

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)  # this cancels the tasks

    def _check_workers(self, cargo: Cargo) -> None:
        if not self._client.nthreads():
            logger().warning(f"Waiting for a Dask worker to join {self._address}")
            self._client.wait_for_workers(1)

        # Nested, so that it travels by value and runs even where the arena is missing.
        def inspect(needs: dict[Any, str | None]) -> list[str]:
            try:
                from arena._running.cargo import unmet
            except ImportError:
                return ["it lacks calibration-arena"]
            return unmet(needs)

        answers = self._client.run(inspect, cargo.needs, on_error="ignore")
        if problems := [f"{name}: {'; '.join(found)}" for name, found in answers.items() if found]:
            raise InputError("some Dask workers cannot play this run:\n" + "\n".join(problems))

    @contextmanager
    def _scheduler_errors(self) -> Iterator[None]:
        try:
            yield
        except ArenaError:
            raise
        except Exception as error:
            raise ArenaError(
                f"the Dask cluster at {self._address} failed: {describe_error(error)}. The matches "
                "finished so far are stored"
            ) from error


def _losses(future: Any, job: Job) -> list[Event]:
    """A fault for each task of a job that Dask has given up on."""
    try:
        future.result() if future.status != "finished" else None
    except distributed.KilledWorker:
        fault = Fault(False, "the Dask workers that played it were lost")
        return [Finished(task.key, "", fault) for task in job]
    finally:
        future.release()
    return []


class _Seat:
    """A Dask thread's supervisor. It closes its worker when no job has come for a while."""

    def __init__(self, run: str, supervisor: Supervisor) -> None:
        self.run, self.supervisor = run, supervisor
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


def _carry_out(job: bytes, cargo: Cargo, run: str, call: str) -> None:
    worker = distributed.get_worker()
    key, thread = worker.get_current_task(), threading.get_ident()
    if thread not in _seats or _seats[thread].run != run:
        _seats[thread] = _Seat(run, Supervisor(cargo, f"the Dask worker {worker.address}"))
    seat = _seats[thread]

    def stopped() -> bool:
        state = getattr(worker.state.tasks.get(key), "state", None)
        return state not in ("executing", "long-running", "resumed")

    parcels = _Parcels(distributed.Queue(run, client=distributed.get_client()), call, stopped)
    try:
        with seat.in_use:
            seat.supervisor.carry_out(pickle.loads(job), parcels.add, stopped)
            parcels.send()
    except StoppedError:
        raise distributed.Reschedule from None
    finally:
        seat.rest()


class _Parcels:
    """Sends events in batches, and waits while the writer is behind."""

    def __init__(self, queue: Any, call: str, stopped: Any) -> None:
        self._queue, self._call, self._stopped = queue, call, stopped
        self._events: list[Event] = []
        self._bytes, self._sent_at = 0, time.monotonic()

    def add(self, event: Event) -> None:
        self._events.append(event)
        self._bytes += len(event.block.data) if isinstance(event, Streamed) else 0
        if self._bytes > _PARCEL_BYTES or time.monotonic() - self._sent_at > _PARCEL_SECONDS:
            self.send()

    def send(self) -> None:
        while self._queue.qsize() > _PARCELS_IN_FLIGHT:
            if self._stopped():
                raise StoppedError
            time.sleep(_TICK)
        self._queue.put((self._call, pickle.dumps(self._events)))
        self._events, self._bytes, self._sent_at = [], 0, time.monotonic()
