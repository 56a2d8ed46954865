"""Read-only SQL, with the tables `rounds` and `moves` decoded on demand.

Python's own sqlite3 has no virtual tables, so this goes through APSW. That is a second copy of
SQLite, and two copies in one process undo each other's file locks: while a query runs, all
reading goes through its own connection, and it is refused in a process that is writing.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import apsw
import apsw.ext
import numpy as np

from arena._games.columns import BLOCK_ROUNDS
from arena._games.roles import CALIBRATION, SIGNS, Game
from arena._results.codec import StoredBlock
from arena._results.transcript import MOVE_COLUMNS, ROUND_COLUMNS, Transcript
from arena._store.database import BUSY_SECONDS
from arena._store.writer import being_written
from arena._text import brief, suggest
from arena.exceptions import InputError, StoreError

_TABLES = {"rounds": (CALIBRATION, ROUND_COLUMNS), "moves": (SIGNS, MOVE_COLUMNS)}
_SQL_TYPES = {"i8": "INTEGER", "f8": "REAL", "O": "TEXT"}
_READING = {apsw.SQLITE_SELECT, apsw.SQLITE_READ, apsw.SQLITE_FUNCTION, apsw.SQLITE_RECURSIVE}
_PRAGMAS = {"table_info", "table_xinfo", "table_list", "index_list", "index_info"}
_ABOVE, _BELOW = apsw.SQLITE_INDEX_CONSTRAINT_GT, apsw.SQLITE_INDEX_CONSTRAINT_LT
_LOWER = (apsw.SQLITE_INDEX_CONSTRAINT_GE, _ABOVE)
_UPPER = (apsw.SQLITE_INDEX_CONSTRAINT_LE, _BELOW)
_EQUAL = apsw.SQLITE_INDEX_CONSTRAINT_EQ


@contextmanager
def query(
    path: Path, text: str, parameters: Any = ()
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The column names, made distinct, and the rows as they come."""
    if path.resolve() in being_written:
        raise StoreError(f"SQL cannot be run on {path} from the process that is writing it")
    if isinstance(parameters, Mapping):
        parameters = {name: _bindable(value) for name, value in parameters.items()}
    else:
        parameters = [_bindable(value) for value in parameters]
    with closing(apsw.Connection(str(path.resolve()), apsw.SQLITE_OPEN_READWRITE)) as connection:
        try:
            _prepare(connection)
            names = _column_names(connection, text, parameters)
            with closing(connection.execute(text, parameters or None)) as cursor:
                yield names, cursor
        except (apsw.AuthError, apsw.ReadOnlyError) as error:
            raise InputError("only queries that read are allowed, such as SELECT") from error
        except (apsw.Error, UnicodeError) as error:
            hint = _hint(connection, text, str(error))
            raise InputError(f"the query failed: {error}.{hint}") from error


def _bindable(value: Any) -> Any:
    """APSW would bind NumPy's numbers as blobs, which compare with no number as they should."""
    plain = value.item() if isinstance(value, np.generic) else value
    if plain is None or isinstance(plain, int | float | str | bytes):
        return plain
    raise InputError(f"a query's parameter must be one number, text or None, not {brief(value)}")


def _prepare(connection: apsw.Connection) -> None:
    connection.set_busy_timeout(1000 * BUSY_SECONDS)
    connection.execute("PRAGMA trusted_schema = OFF; PRAGMA query_only = ON; BEGIN")
    for name, (game, columns) in _TABLES.items():
        module: Any = _Decoded(connection, game, {"match_id": "i8", **columns})
        connection.create_module(
            name, module, use_bestindex_object=True, eponymous_only=True, read_only=True
        )
        connection.execute(f"SELECT * FROM {name} LIMIT 0")  # declared before the authorizer
    connection.set_progress_handler(lambda: False, 100_000)  # lets Python notice Ctrl-C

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
    listed = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
    tables = [*_TABLES, *(row[0] for row in connection.execute(listed))]
    if kind == "table":
        return " " + suggest(name, tables)
    tables = [table for table in tables if table in re.findall(r"\w+", text.lower())] or tables
    described = "SELECT name FROM pragma_table_info(?)"
    columns = {row[0] for table in tables for row in connection.execute(described, (table,))}
    return " " + suggest(name.rpartition(".")[2], columns).partition(" Choices")[0]


class _Decoded:
    """The virtual table and its module. APSW dictates the names of the methods."""

    def __init__(self, connection: apsw.Connection, game: Game, columns: dict[str, str]) -> None:
        self._connection, self._game, self._columns = connection, game, columns

    def Connect(self, *_: Any) -> tuple[str, "_Decoded"]:
        columns = ", ".join(f"{name} {_SQL_TYPES[kind]}" for name, kind in self._columns.items())
        return f"CREATE TABLE x ({columns}, PRIMARY KEY (match_id, round)) WITHOUT ROWID", self

    def BestIndexObject(self, index: apsw.IndexInfo) -> bool:
        """Take the bounds on match_id and round. SQLite still checks each row against them."""
        taken = []
        for place in range(index.nConstraint):
            column, operator = index.get_aConstraint_iColumn(place), index.get_aConstraint_op(place)
            usable = index.get_aConstraint_usable(place)
            if usable and column in (0, 1) and operator in (_EQUAL, *_LOWER, *_UPPER):
                taken.append((column, operator))
                index.set_aConstraintUsage_argvIndex(place, len(taken))
        index.idxStr = " ".join(f"{column},{operator}" for column, operator in taken)
        rows = 1e6 if (0, _EQUAL) in taken else 1e15
        rows /= 1e5 if (1, _EQUAL) in taken else 2 ** len(taken)
        index.estimatedCost, index.estimatedRows = rows, int(rows)
        return True

    def Open(self) -> "_Cursor":
        return _Cursor(self)

    def Disconnect(self) -> None:
        pass

    def rows(self, matches: list[int], rounds: list[int]) -> Iterator[tuple[Any, ...]]:
        found: Any = self._connection.execute(
            "SELECT match_id, rounds_played FROM results JOIN matches USING (match_id) "
            "WHERE has_transcript AND game = ? AND match_id BETWEEN ? AND ? ORDER BY match_id",
            (self._game.name, *matches),
        )
        for match_id, played in found.fetchall():
            wanted = range(max(rounds[0], 1), min(rounds[1], played) + 1)
            for chunk in self._transcript(match_id, wanted).chunks():
                yield from zip(*(column.tolist() for column in chunk.values()), strict=True)

    def _transcript(self, match_id: int, wanted: range) -> Transcript:
        def source(first: int, last: int) -> Iterator[StoredBlock]:
            sql = (
                "SELECT first_round, rounds, CAST(data AS BLOB) FROM blocks "
                "WHERE match_id = ? AND first_round BETWEEN ? AND ? ORDER BY first_round"
            )
            found: Any = self._connection.execute(sql, (match_id, first - BLOCK_ROUNDS + 1, last))
            return (StoredBlock(*row) for row in found)

        return Transcript(self._game, source, wanted, match_id)


class _Cursor:
    def __init__(self, table: _Decoded) -> None:
        self._table = table
        self._rows: Iterator[tuple[Any, ...]] = iter(())
        self._row: tuple[Any, ...] = ()

    def Filter(self, _number: int, plan: str | None, values: Sequence[Any]) -> None:
        bounds = [[0, 2**62], [0, 2**62]]  # for match_id and round, both ends included
        for step, value in zip((plan or "").split(), values, strict=True):
            column, operator = map(int, step.split(","))
            if isinstance(value, str) and value.isascii() and value.isdigit():
                value = float(value)
            if not isinstance(value, int | float):
                continue
            number = max(-1, min(value, 2**62))
            if operator not in _UPPER:
                lowest = math.floor(number) + 1 if operator == _ABOVE else math.ceil(number)
                bounds[column][0] = max(bounds[column][0], lowest)
            if operator not in _LOWER:
                highest = math.ceil(number) - 1 if operator == _BELOW else math.floor(number)
                bounds[column][1] = min(bounds[column][1], highest)
        self._rows = self._table.rows(*bounds)
        self.Next()

    def Eof(self) -> bool:
        return not self._row

    def Next(self) -> None:
        self._row = next(self._rows, ())

    def Column(self, number: int) -> Any:
        return self._row[number]

    def Close(self) -> None:
        self._rows = iter(())
