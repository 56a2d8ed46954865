"""Reading a file that might be a database which this process has open.

On POSIX, closing any descriptor of a file drops every lock that the process holds on it. So a
plain open() and close() would rob the user's own SQLite connections of theirs. SQLite knows this,
and holds its descriptors back while another of its connections needs them.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

APPLICATION_ID = 0x43414C41  # "CALA", in the header of an arena database
_COPY_OUT = "import shutil, sys; shutil.copyfileobj(open(sys.argv[1], 'rb'), sys.stdout.buffer)"
_SMALLEST_PAGE = 512


def application_id(path: Path) -> int | None:
    """The mark in an SQLite file's header, which is 0 unless set; None for any other file."""
    if not path.is_file() or not (size := path.stat().st_size) or size % _SMALLEST_PAGE:
        return None
    import sqlite3

    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as file:
            return int(file.execute("PRAGMA application_id").fetchone()[0])
    except sqlite3.Error as error:
        return 0 if error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT else None


def database_of(path: Path) -> Path | None:
    """The SQLite file that this is, or whose log, index or journal it is."""
    real = path.resolve()
    name, _, ending = real.name.rpartition("-")
    owners = [real, real.parent / name] if ending in ("wal", "shm", "journal") else [real]
    return next((owner for owner in owners if application_id(owner) is not None), None)


def is_of_the_arena(path: Path) -> bool:
    """Whether it is an arena database, or one of the files beside one."""
    return (owner := database_of(path)) is not None and application_id(owner) == APPLICATION_ID


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """As `path.open("rb")`, but a database's bytes come through another process."""
    if database_of(path) is None or not path.is_file():
        with path.open("rb") as stream:
            yield stream
        return
    command = [sys.executable, "-I", "-S", "-c", _COPY_OUT, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        yield child.stdout
    if child.returncode:
        raise OSError(f"{path} could not be read to its end")
