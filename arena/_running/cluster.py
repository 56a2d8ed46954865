"""Running jobs on a Dask cluster. Each Dask thread supervises a worker process of its own.

Events come back through a queue on the scheduler, so the local process stays the only writer.
"""

import pickle
import time
import uuid
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import distributed

from arena._log import logger
from arena._running import seat
from arena._running.cargo import Cargo
from arena._running.messages import Event, Fault, Finished, Report
from arena._running.tasks import Job, Ticket
from arena._text import describe_error
from arena.exceptions import ArenaError, InputError

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.002, 0.05
_ROLL_CALL_SECONDS = 2.0


class ClusterPool:
    def __init__(self, cargo: Cargo, address: str) -> None:
        self._address, self._name = address, f"arena-{uuid.uuid4().hex}"
        self._futures: dict[int, tuple[Any, Job]] = {}  # by ticket
        self._heard_at = self._counted_at = time.monotonic()
        self._is_deserted = False
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        try:
            with self._scheduler_errors():
                self._queue = distributed.Queue(self._name, client=self._client)
                self._releases = seat.releases()
                self._check_workers(cargo)
                # A task, not scattered data, so that it survives the loss of any worker.
                self._cargo = self._client.submit(pickle.loads, pickle.dumps(cargo), pure=False)
        except BaseException:
            self._client.close()
            raise

    def submit(self, groups: Sequence[Sequence[Ticket]]) -> None:
        tickets = [ticket for group in groups for ticket in group]
        with self._scheduler_errors():
            futures = self._client.map(
                seat.carry_out,
                [pickle.dumps(ticket) for ticket in tickets],
                cargo=self._cargo,
                run=self._name,
                wanted=tuple(self._releases.items()),
                pure=False,
            )
        self._futures |= {t.number: (f, t.job) for t, f in zip(tickets, futures, strict=True)}
        self._heard_at = time.monotonic()

    def release(self, numbers: Collection[int]) -> None:
        for number in numbers:
            self._futures.pop(number)[0].release()  # Dask stops a task that nobody wants

    def receive(self) -> list[Report]:
        with self._scheduler_errors():
            if parcels := self._queue.get(batch=True):
                self._heard_at = time.monotonic()
                return [*map(pickle.loads, parcels)]
            silence = time.monotonic() - self._heard_at
            time.sleep(min(max(silence / 8, _SHORTEST_PAUSE), _LONGEST_PAUSE))
            if time.monotonic() - self._counted_at < _ROLL_CALL_SECONDS:
                return []
            self._has_workers()
            return [
                Report(number, _losses(future, job))
                for number, (future, job) in self._futures.items()
                if future.status in ("error", "cancelled")
            ]

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)  # this cancels the tasks

    def _has_workers(self) -> bool:
        """It says so each time that the cluster is found empty."""
        was_deserted, self._is_deserted = self._is_deserted, not self._client.nthreads()
        self._counted_at = time.monotonic()
        if self._is_deserted and not was_deserted:
            logger().warning(
                f"Waiting for a Dask worker to join {self._address}: it has none now. Ctrl-C "
                "loses no finished match"
            )
        return not self._is_deserted

    def _check_workers(self, cargo: Cargo) -> None:
        if not self._has_workers():
            # An adaptive cluster starts a worker only when a task waits for one.
            self._client.submit(int, pure=False).result()
            self._is_deserted = False

        # Nested, so that it travels by value and runs even where the arena is missing.
        def inspect(needs: dict[Any, str | None], wanted: dict[str, str]) -> list[str]:
            try:
                from arena._running.cargo import unmet
                from arena._running.seat import other_releases
            except ImportError:
                return ["it lacks this version of calibration-arena"]
            return unmet(needs) + other_releases(wanted)

        answers = self._client.run(inspect, cargo.needs, self._releases, on_error="ignore")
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
    """A fault for each task of a job that Dask has given up on. Any other error is raised."""
    with suppress(distributed.KilledWorker):
        future.result()
    fault = Fault(False, "the Dask workers that played it were lost")
    return [Finished(task.key, "", fault) for task in job]
