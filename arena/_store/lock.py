"""One writer at a time. The system releases the lock when its holder dies, so it is never stale."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from arena.exceptions import StoreError

_WAIT_SECONDS = 0.5  # `is_being_written` holds the lock for an instant


def _lock_file(path: Path) -> Path:
    real = path.resolve()
    return real.with_name(f".{real.name}.lock")


@contextmanager
def locked(path: Path) -> Iterator[None]:
    if not path.resolve().parent.is_dir():
        raise StoreError(f"{path} cannot be created: there is no folder {path.parent}")
    lock = filelock.FileLock(_lock_file(path), timeout=_WAIT_SECONDS)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise StoreError(
            f"another run is writing to {path}; wait for it, or choose another file with --db"
        ) from None
    except OSError as error:
        raise StoreError(f"{path} cannot be written in its folder: {error.strerror}") from error
    try:
        yield
    finally:
        lock.release()


def is_being_written(path: Path) -> bool:
    if not _lock_file(path).exists():
        return False
    try:
        with filelock.FileLock(_lock_file(path), timeout=0):
            return False
    except OSError as error:
        return isinstance(error, filelock.Timeout)
