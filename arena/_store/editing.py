"""A database open for writing: locked, of the current format, and changed in transactions."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from arena._log import logger
from arena._store import database, schema
from arena._store.journal import Journal
from arena._store.lock import locked
from arena._store.schema import FORMAT_VERSION

_VALUES_AT_ONCE = 999  # what every build of SQLite allows in one statement


@contextmanager
def open_editor(path: Path) -> Iterator["Editor"]:
    """Lock the file, and create or upgrade it."""
    database.check_is_file(path)
    with ExitStack() as stack:
        stack.enter_context(locked(path))
        with database.explained(path):
            connection = stack.enter_context(database.engine_for(path, writing=True).connect())
        with database.transaction(connection, path, writing=False):
            version = database.format_of(connection, path)
        editor = Editor(connection, path)
        stack.callback(editor.end)
        with database.explained(path):
            editor.journal.start()
        if version < FORMAT_VERSION:
            with editor.transaction():
                database.upgrade(connection, version)
        yield editor


class Editor:
    def __init__(self, connection: sa.Connection, path: Path) -> None:
        self.connection, self.path = connection, path
        driver: Any = connection.connection.driver_connection
        self._driver = driver
        self.journal = Journal(driver, path.resolve())

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        with database.transaction(self.connection, self.path, writing=True):
            yield self.connection
        self.journal.is_ahead = True
        self.checkpoint()

    def checkpoint(self) -> None:
        """Bring the file itself up to date, if a reader was in the way at the last commit."""
        if self.journal.is_ahead:
            with database.explained(self.path):
                self.journal.checkpoint()

    def vacuum(self) -> None:
        with database.explained(self.path):
            self._driver.execute("VACUUM")
        self.journal.is_ahead = True

    def end(self) -> None:
        with database.explained(self.path):
            self._driver.rollback()  # Ctrl-C may have come just as a transaction began or ended
        self.journal.end()
        if self.journal.is_ahead:
            logger().warning(
                f"{self.path} is still being read, or its disk is full, so the latest changes are "
                f"in {self.path}-wal for now. They are safe; if you copy one file, copy both"
            )

    def insert(
        self,
        table: sa.Table,
        rows: Iterable[Sequence[Any]],
        on_conflict: str = "",
        columns: Sequence[str] = (),
    ) -> None:
        """Plain tuples, many to a statement: anything else costs more than a short match does."""
        columns = columns or table.c.keys()
        start = f"INSERT INTO {table.name} ({', '.join(columns)}) VALUES "
        marks = f"({', '.join('?' * len(columns))})"
        at_once = 1 if table is schema.blocks else _VALUES_AT_ONCE // len(columns)
        several = f"{start}{', '.join([marks] * at_once)} {on_conflict}"
        remaining = iter(rows)
        while len(some := list(itertools.islice(remaining, at_once))) == at_once:
            self._driver.execute(several, list(itertools.chain.from_iterable(some)))
        self._driver.executemany(f"{start}{marks} {on_conflict}", map(tuple, some))

    def upsert(self, table: sa.Table, rows: Iterable[Sequence[Any]]) -> None:
        key = ", ".join(table.primary_key.columns.keys())
        changes = ", ".join(f"{c.name} = excluded.{c.name}" for c in table.c if not c.primary_key)
        self.insert(table, rows, f"ON CONFLICT ({key}) DO UPDATE SET {changes}")

    def delete_results(self, match_ids: Sequence[int]) -> None:
        for table in (*schema.PARTS_OF_RESULT, schema.results):
            statement = f"DELETE FROM {table.name} WHERE match_id = ?"
            self._driver.executemany(statement, zip(match_ids))

    def environment_id(self, versions: str) -> int:
        table = schema.environments
        query = sa.select(table.c.environment_id).where(table.c.versions == versions)
        if self.connection.scalar(query) is None:
            self.insert(table, [(None, versions)])
        return int(self.connection.execute(query.limit(1)).scalar_one())
