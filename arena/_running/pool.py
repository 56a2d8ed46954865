"""One face for local workers and a cluster: tasks in, finished tasks with their blocks out."""

import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import TracebackType
from typing import IO, Any, NamedTuple, Protocol, Self

from arena._input import located, number_in_range
from arena._limits import MAX_WORKERS
from arena._log import logger
from arena._results.codec import StoredBlock
from arena._running.cargo import Cargo
from arena._running.local import Group, LocalPool, usable_cores
from arena._running.messages import Event, Finished, Notice, Progress, Streamed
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


class Done(NamedTuple):
    """A task's return value, or a Fault."""

    key: int
    value: Any
    blocks: Spool


class _Backend(Protocol):
    def run(self, groups: Sequence[Group]) -> Iterator[Event | None]: ...
    def close(self) -> None: ...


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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        if self._backend is not None:
            self._backend.close()

    def notice(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            logger().warning(text)

    def results(self, groups: Sequence[Group]) -> Iterator[Done]:
        return (done for done in self.run(groups, lambda _progress: None) if done is not None)

    def run(
        self, groups: Sequence[Group], on_progress: Callable[[Progress], None]
    ) -> Iterator[Done | None]:
        """Each task as it ends, and None in between, so that the caller can keep house."""
        if not any(groups):
            return
        self._backend = self._backend or self._start()
        spools: dict[str, Spool] = {}
        for event in self._backend.run(groups):
            if isinstance(event, Finished):
                yield Done(event.key, event.value, spools.pop(event.attempt, Spool(None)))
                continue
            if isinstance(event, Streamed):
                if event.attempt not in spools:
                    spools[event.attempt] = Spool(self._spool_folder)
                spools[event.attempt].add(event.block)
            elif isinstance(event, Progress):
                on_progress(event)
            elif isinstance(event, Notice):
                self.notice(event.text)
            yield None

    def _start(self) -> _Backend:
        if self._scheduler is None:
            return LocalPool(self._cargo, self._workers)
        try:
            from arena._running.cluster import ClusterPool
        except ImportError as error:
            raise InputError("a scheduler needs Dask: pip install distributed") from error
        return ClusterPool(self._cargo, self._scheduler)
