"""Opening a database for reading, also where nothing can be created beside it."""

import sqlite3
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

BUSY_SECONDS = 30

_Connection = TypeVar("_Connection", bound=Any)  # of sqlite3 or of APSW
_NO_LOCKS = "win32-none" if sys.platform == "win32" else "unix-none"


def beside(real: Path, ending: str) -> Path:
    """One of the files that SQLite keeps beside a database: wal, shm or journal."""
    return real.with_name(f"{real.name}-{ending}")


def open_for_reading(real: Path, connect: Callable[[str], _Connection]) -> _Connection:
    """`connect` takes a URI. The path must be absolute."""

    def opened(options: str, locking: str = "NORMAL") -> _Connection:
        with ExitStack() as unless_it_reads:
            connection = connect(f"{real.as_uri()}?{options}")
            unless_it_reads.callback(connection.close)
            connection.execute(f"PRAGMA locking_mode = {locking}").fetchall()
            connection.execute("PRAGMA trusted_schema = OFF")
            connection.execute("PRAGMA schema_version").fetchall()
            unless_it_reads.pop_all()
        return connection

    try:
        return opened("mode=rw")  # not ro: a reader must be able to mend what a killed writer left
    except Exception as error:
        code = getattr(error, "sqlite_errorcode", None) or getattr(error, "result", 0)
        log, index, journal = (beside(real, end).exists() for end in ("wal", "shm", "journal"))
        has_writer = journal or (log and index)
        if code & 0xFF not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN) or has_writer:
            raise
    # A file left in WAL mode, in a read-only folder. SQLite cannot make the index of the log there,
    # and since there is none, nobody is writing. In exclusive mode it keeps the index in memory.
    return opened(f"mode=ro&vfs={_NO_LOCKS}", "EXCLUSIVE") if log else opened("immutable=1")
