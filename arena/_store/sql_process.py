"""The process that answers SQL, through APSW. Only `sql.py` starts it, and nothing imports it.

For each request it sends the column names, lists of rows, and an empty list or an error.
"""

import itertools
import os
import pickle
import queue
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import apsw
import apsw.ext

from arena._store import decoded, older
from arena._store.opening import BUSY_SECONDS, open_for_reading
from arena._store.sql import GREETING
from arena._text import suggest
from arena.exceptions import ArenaError, InputError, StoreError

_READING = {apsw.SQLITE_SELECT, apsw.SQLITE_READ, apsw.SQLITE_FUNCTION, apsw.SQLITE_RECURSIVE}
_PRAGMAS = {"table_info", "table_xinfo", "table_list", "index_list", "index_info"}
_FAULTS_OF_THE_FILE = (apsw.BusyError, apsw.CantOpenError, apsw.CorruptError, apsw.NotADBError)
_MOST_ROWS_AT_ONCE = 4096


def serve() -> None:
    requests: queue.SimpleQueue[tuple[str, str, Any]] = queue.SimpleQueue()

    def listen() -> None:
        """Ends the process with its parent, even in the middle of a query."""
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def send(answer: Any) -> None:
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    threading.Thread(target=listen, daemon=True).start()
    sys.stdout.flush()
    sys.stdout.buffer.write(b"\n" + GREETING)
    while True:
        path, text, parameters = requests.get()
        try:
            for answer in _answers(Path(path), text, parameters):
                send(answer)
            send([])
        except ArenaError as error:
            send(error)
        except apsw.Error as error:
            send(StoreError(f"{path} cannot be read ({error})"))


def _connect(uri: str) -> apsw.Connection:
    connection = apsw.Connection(uri, apsw.SQLITE_OPEN_READWRITE | apsw.SQLITE_OPEN_URI)
    connection.set_busy_timeout(1000 * BUSY_SECONDS)
    return connection


def _answers(path: Path, text: str, parameters: Any) -> Iterator[list[Any]]:
    with closing(open_for_reading(path, _connect)) as connection:
        _prepare(connection)
        try:
            yield _column_names(connection, text, parameters)
            with closing(connection.execute(text, parameters or None)) as cursor:
                at_once = 1  # so that the first rows of a slow query come at once
                while rows := list(itertools.islice(cursor, at_once)):
                    yield rows
                    at_once = min(2 * at_once, _MOST_ROWS_AT_ONCE)
        except (apsw.AuthError, apsw.ReadOnlyError) as error:
            raise InputError("only queries that read are allowed, such as SELECT") from error
        except _FAULTS_OF_THE_FILE:
            raise
        except (apsw.Error, UnicodeError, ValueError, OverflowError) as error:
            if isinstance(error, ArenaError):
                raise
            hint = _hint(connection, text, str(error))
            raise InputError(f"the query failed: {error}.{hint}") from error
        except KeyError as error:
            raise InputError(f"the query needs a parameter named {error}") from error


def _prepare(connection: apsw.Connection) -> None:
    connection.execute("BEGIN")
    if older.present_as_current(connection):
        older.fill_settings(connection)
    connection.execute("PRAGMA query_only = ON")
    decoded.declare_tables(connection)

    def authorize(action: int, first: str | None, *_: Any) -> int:
        describes = action == apsw.SQLITE_PRAGMA and str(first).lower() in _PRAGMAS
        # SQLite asks this when it declares a built-in table function such as json_each.
        declares = action == apsw.SQLITE_UPDATE and first == "sqlite_master"
        return apsw.SQLITE_OK if action in _READING or describes or declares else apsw.SQLITE_DENY

    connection.authorizer = authorize


def _column_names(connection: apsw.Connection, text: str, parameters: Any) -> list[str]:
    details = apsw.ext.query_info(connection, text, parameters or None)
    rest = (details.query_remaining or "").splitlines()
    if any(line.partition("--")[0].strip("; \t") for line in rest):
        raise InputError("give one statement at a time")
    if not details.description:
        raise InputError("give a query that returns rows, such as SELECT * FROM tournaments")
    names: list[str] = []
    for name, _type in details.description:
        while name in names:
            name += "_"
        names.append(name)
    return names


def _hint(connection: apsw.Connection, text: str, problem: str) -> str:
    kind, _, name = problem.partition("no such ")[2].partition(": ")
    if kind not in ("table", "column"):
        return ""
    listed = "SELECT name FROM pragma_table_list WHERE name NOT LIKE 'sqlite%'"
    tables = [*decoded.TABLES, *(row[0] for row in connection.execute(listed))]
    if kind == "table":
        return " " + suggest(name, tables)
    tables = [table for table in tables if table in re.findall(r"\w+", text.lower())] or tables
    described = "SELECT name FROM pragma_table_info(?)"
    columns = {row[0] for table in tables for row in connection.execute(described, (table,))}
    return " " + suggest(name.rpartition(".")[2], columns).partition(" Choices")[0]
