"""The virtual tables `rounds` and `moves`, which decode only the blocks that a query needs."""

# ruff: noqa: N802

import math
from collections.abc import Iterator, Sequence
from typing import Any

import apsw

from arena._games.columns import BLOCK_ROUNDS
from arena._games.roles import CALIBRATION, SIGNS, Game
from arena._results.codec import StoredBlock
from arena._results.transcript import MOVE_COLUMNS, ROUND_COLUMNS, Transcript

TABLES = {"rounds": (CALIBRATION, ROUND_COLUMNS), "moves": (SIGNS, MOVE_COLUMNS)}
_SQL_TYPES = {"i8": "INTEGER", "f8": "REAL", "O": "TEXT"}
_ABOVE, _BELOW = apsw.SQLITE_INDEX_CONSTRAINT_GT, apsw.SQLITE_INDEX_CONSTRAINT_LT
_LOWER = (apsw.SQLITE_INDEX_CONSTRAINT_GE, _ABOVE)
_UPPER = (apsw.SQLITE_INDEX_CONSTRAINT_LE, _BELOW)
_EQUAL = apsw.SQLITE_INDEX_CONSTRAINT_EQ


def declare_tables(connection: apsw.Connection) -> None:
    for name, (game, columns) in TABLES.items():
        module: Any = _Table(connection, game, {"match_id": "i8", **columns})
        connection.create_module(
            name, module, use_bestindex_object=True, eponymous_only=True, read_only=True
        )
        connection.execute(f"SELECT * FROM {name} LIMIT 0")  # now, before any authorizer is set


class _Table:
    """The virtual table and its module. APSW dictates the names of the methods."""

    def __init__(self, connection: apsw.Connection, game: Game, columns: dict[str, str]) -> None:
        self._connection, self._game, self._columns = connection, game, columns

    def Connect(self, *_: Any) -> tuple[str, "_Table"]:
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
    def __init__(self, table: _Table) -> None:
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
