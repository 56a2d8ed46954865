"""One face for local workers and a cluster: tasks in, finished tasks with their blocks out."""

import itertools
import pickle
import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from types import TracebackType
from typing import IO, Any, NamedTuple, Protocol, Self

import attrs

from arena._input import located, number_in_range
from arena._limits import MAX_WORKERS
from arena._log import logger
from arena._results.codec import StoredBlock
from arena._running.cargo import Cargo
from arena._running.cores import usable_cores
from arena._running.local import LocalPool
from arena._running.messages import Finished, Notice, Progress, Report, Streamed, Withdrawn
from arena._running.tasks import Group, Task, Ticket
from arena.exceptions import InputError, StoreError

_SPOOL_IN_MEMORY = 2**22


class Spool:
    """A match's blocks while they wait for its end: in memory at first, then in a nameless file."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._blocks: list[StoredBlock] = []
        self._file: IO[bytes] | None = None
        self.bytes = 0

    def add(self, block: StoredBlock) -> None:
        self.bytes += len(block.data)
        if self.bytes <= _SPOOL_IN_MEMORY:
            return self._blocks.append(block)
        try:
            self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            pickle.dump(block, self._file)
            return self._file.flush()
        except OSError as error:
            raise StoreError(
                f"a transcript cannot be written in {self._folder}: {error.strerror}. The matches "
                "stored so far are safe; make room and run the same command again"
            ) from error

    def __iter__(self) -> Iterator[StoredBlock]:
        yield from self._blocks
        if self._file is not None:
            place, end = 0, self._file.seek(0, 2)
            while place < end:
                self._file.seek(place)
                block, place = pickle.load(self._file), self._file.tell()
                yield block

    def __del__(self) -> None:
        if self._file is not None:
            self._file.raw.close()  # type: ignore[attr-defined]


NO_BLOCKS = Spool(None)


class Done(NamedTuple):
    """A task's return value, or a Fault."""

    key: int
    value: Any
    blocks: Spool


class _Backend(Protocol):
    def submit(self, groups: Sequence[Sequence[Ticket]]) -> None: ...

    def receive(self) -> list[Report]:
        """What has come, after a short wait at most."""

    def release(self, numbers: Collection[int]) -> None:
        """Forget these tickets, and stop any work on them."""

    def close(self) -> None: ...


@attrs.define
class _OpenJob:
    """The tasks of a job that have not ended, by key, and their blocks so far, by attempt."""

    tasks: dict[int, Task]
    spools: dict[str, Spool] = attrs.Factory(dict)


def worker_count(workers: int | None) -> int:
    with located("workers"):
        return usable_cores() if workers is None else number_in_range(workers, 1, MAX_WORKERS)


class Pool:
    """Use it in a `with` block. Nothing is started until there is something to run."""

    def __init__(
        self,
        cargo: Cargo,
        workers: int | None = None,
        scheduler: str | None = None,
        spool_folder: Path | None = None,
    ) -> None:
        self._cargo, self._workers, self._scheduler = cargo, worker_count(workers), scheduler
        self._spool_folder = spool_folder
        self._backend: _Backend | None = None
        self._told: set[str] = set()
        self._numbers = itertools.count()
        self._open: dict[int, _OpenJob] = {}  # by ticket

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        """Stop the workers, with whatever they are playing. A later call starts new ones."""
        backend, self._backend = self._backend, None
        self._open.clear()
        if backend is not None:
            backend.close()

    def notice(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            logger().warning(text)

    def results(self, groups: Sequence[Group]) -> Iterator[Done]:
        return (done for done in self.run(groups, lambda _progress: None) if done is not None)

    def run(
        self, groups: Sequence[Group], on_progress: Callable[[Progress], None]
    ) -> Iterator[Done | None]:
        """Each task as it ends, and None in between, so that the caller can keep house.

        A new call stops whatever an earlier one has left unfinished.
        """
        self._release(list(self._open))
        self._submit(groups)
        while self._open:
            assert self._backend is not None
            for report in self._backend.receive():
                yield from self._take_in(report, on_progress)
            yield None

    def cancel(self, unwanted: Callable[[Task], bool]) -> list[int]:
        """Take these tasks out of the present call, even if they have begun. Gives their keys."""
        keys: list[int] = []
        jobs = []
        for number, job in list(self._open.items()):
            if dropped := {key for key, task in job.tasks.items() if unwanted(task)}:
                keys += dropped
                jobs.append([task for key, task in job.tasks.items() if key not in dropped])
                self._release([number])
        self._submit([jobs])
        return keys

    def _submit(self, groups: Sequence[Group]) -> None:
        tickets = [[Ticket(next(self._numbers), job) for job in group if job] for group in groups]
        if any(tickets):
            self._backend = self._backend or self._start()
            self._backend.submit(tickets)
            for number, job in itertools.chain(*tickets):
                self._open[number] = _OpenJob({task.key: task for task in job})

    def _release(self, numbers: list[int]) -> None:
        for number in numbers:
            del self._open[number]
        if self._backend is not None:
            self._backend.release(numbers)

    def _take_in(self, report: Report, on_progress: Callable[[Progress], None]) -> Iterator[Done]:
        """A cancelled job may still report, and one that Dask runs again repeats itself."""
        for event in report.events:
            job = self._open.get(report.ticket)
            if isinstance(event, Notice):
                self.notice(event.text)
            elif job is None:
                continue
            elif isinstance(event, Streamed):
                job.spools.setdefault(event.attempt, Spool(self._spool_folder)).add(event.block)
            elif isinstance(event, Withdrawn):
                job.spools.pop(event.attempt, None)
            elif event.key not in job.tasks:
                continue
            elif isinstance(event, Finished):
                del job.tasks[event.key]
                if not job.tasks:
                    self._release([report.ticket])
                yield Done(event.key, event.value, job.spools.pop(event.attempt, NO_BLOCKS))
            else:
                on_progress(event)

    def _start(self) -> _Backend:
        if self._scheduler is None:
            return LocalPool(self._cargo, self._workers)
        try:
            from arena._running.cluster import ClusterPool
        except ImportError as error:
            raise InputError("a scheduler needs Dask: pip install distributed") from error
        return ClusterPool(self._cargo, self._scheduler)
