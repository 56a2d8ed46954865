"""The write-ahead log, through which a writer and its readers never wait for one another.

At rest a database has no log, so that it is one file, which any client opens in any folder. A
writer starts the log, copies it into the file after each commit, and removes it at the end.

SQLite will not switch a file to WAL mode while somebody reads it. But each transaction that
begins uses a log if one lies there, whatever the file's header says (`pagerOpenWalIfPresent` in
its source). So beside such an *earlier reader* we lay the log down ourselves. That reader goes
on with the bare file, which therefore must not change: nothing is copied into it until we, or
the last connection to close, have it alone. A marker tells this to the writers that follow.

Nor can that reader know that its view is old, should it go on to write. A log that holds only our
changes, laid over a file so changed, would be corrupt. So the log starts with every page.
"""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from arena._store.opening import BUSY_SECONDS, beside

_START_SECONDS, _END_SECONDS = 1.0, 0.2  # how long to wait for readers to leave
_MOST_BYTES_LOGGED_WHOLE = 2**28  # to copy more would hold the run up


class Journal:
    """Every method is called between transactions."""

    def __init__(self, connection: sqlite3.Connection, real: Path) -> None:
        self._connection, self._real = connection, real
        self._earlier_reader = real.with_name(f".{real.name}.reader")
        self.is_ahead = False  # whether the log holds commits that the file lacks

    def start(self) -> None:
        self._ask("PRAGMA wal_autocheckpoint = 0")
        if not self._is_on() and not self._switch_to("wal", _START_SECONDS):
            self._start_beside_reader()
        elif not (log := beside(self._real, "wal")).exists() or not log.stat().st_size:
            self._earlier_reader.unlink(missing_ok=True)  # it has left, and the log went after it

    def checkpoint(self) -> None:
        """Copy the log into the file, as far as readers and the disk allow."""
        if not self._earlier_reader.exists():
            self._copy_log()
        elif self._remove_log(0):
            self.start()

    def end(self) -> None:
        """A connection that is open elsewhere keeps the log in place, harmlessly."""
        if not self._earlier_reader.exists():
            with self._waiting_for(_END_SECONDS):
                self._copy_log("TRUNCATE")
        self._remove_log(_END_SECONDS)

    def _copy_log(self, mode: str = "PASSIVE") -> None:
        with suppress(sqlite3.Error):
            _busy, written, copied = self._ask(f"PRAGMA wal_checkpoint({mode})")
            self.is_ahead = not 0 <= written <= copied

    def _remove_log(self, seconds: float) -> bool:
        with suppress(sqlite3.Error):
            if self._switch_to("delete", seconds):
                self._earlier_reader.unlink(missing_ok=True)
                self.is_ahead = False
                return True
        return False

    def _start_beside_reader(self) -> None:
        self._ask("BEGIN IMMEDIATE")  # readers stay, and no other writer can come between
        try:
            if not self._is_on():
                self._earlier_reader.touch()
                with beside(self._real, "wal").open("ab") as log:
                    log.write(b"\0")  # an empty file does not count as a log
                shutil.copymode(self._real, log.name)
        finally:
            self._connection.rollback()
        # Writing the header tells idle connections, later, that the pages they hold are old.
        (version,) = self._ask("PRAGMA user_version")
        self._ask(f"PRAGMA user_version = {version}")
        self.is_ahead = True
        if self._real.stat().st_size <= _MOST_BYTES_LOGGED_WHOLE:
            with suppress(sqlite3.OperationalError):  # there may be no room for it
                self._ask("VACUUM")

    def _is_on(self) -> bool:
        self._ask("PRAGMA schema_version")  # only reading makes SQLite look for a log
        return bool(self._ask("PRAGMA journal_mode") == ("wal",))

    def _switch_to(self, mode: str, seconds: float) -> bool:
        """False if another connection is in the way."""
        try:
            with self._waiting_for(seconds):
                self._ask(f"PRAGMA journal_mode = {mode}")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise
            return False
        return True

    @contextmanager
    def _waiting_for(self, seconds: float) -> Iterator[None]:
        self._ask(f"PRAGMA busy_timeout = {1000 * seconds:.0f}")
        try:
            yield
        finally:
            self._ask(f"PRAGMA busy_timeout = {1000 * BUSY_SECONDS}")

    def _ask(self, statement: str) -> Any:
        return next(iter(self._connection.execute(statement).fetchall()), None)
