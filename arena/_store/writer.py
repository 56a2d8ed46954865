"""The one writer: it registers a run, and stores each match whole or not at all."""

import itertools
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import filelock
import sqlalchemy as sa

from arena._entrants.fingerprint import sha256_of
from arena._results.codec import StoredBlock
from arena._results.outcome import Outcome
from arena._store import database, schema
from arena._store.schema import FORMAT_VERSION
from arena._tournament.schedule import Schedule
from arena.exceptions import StoreError

being_written: set[Path] = set()  # by this process

_ROWS_AT_ONCE, _BLOCKS_AT_ONCE = 20_000, 32
_PARTS = (schema.blocks, schema.buckets, schema.metrics, schema.checkpoints)
_FROM_OUTCOME = [c.name for c in schema.results.c if hasattr(Outcome, c.name)]


class Played(NamedTuple):
    """A match to store. `blocks` is None when no transcript is wanted."""

    match_id: int
    outcome: Outcome
    blocks: Iterable[StoredBlock] | None
    replaces: bool


@contextmanager
def open_writer(path: Path) -> Iterator["Writer"]:
    """Lock the file, and create or upgrade it. It is in WAL mode only for as long as this lasts."""
    database.check_is_file(path)
    with ExitStack() as stack:
        stack.enter_context(_locked(path))
        with database.explained(path):
            connection = stack.enter_context(database.engine_for(path, writing=True).connect())
        with database.transaction(connection, path, writing=True):
            if database.format_of(connection, path) < FORMAT_VERSION:
                database.upgrade(connection)
        driver: Any = connection.connection.driver_connection
        stack.callback(_leave_wal_mode, driver)
        with database.explained(path):
            driver.execute("PRAGMA journal_mode = WAL").fetchall()
        yield Writer(connection, path)


def _leave_wal_mode(driver: sqlite3.Connection) -> None:
    """So that the file opens in a read-only folder. A reader may prevent it, harmlessly."""
    with suppress(sqlite3.Error):
        driver.execute("PRAGMA busy_timeout = 200")
        driver.execute("PRAGMA journal_mode = DELETE").fetchall()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system releases the lock when its holder dies, so it is never stale."""
    real = path.resolve()
    if not real.parent.is_dir():
        raise StoreError(f"{path} cannot be created: there is no folder {path.parent}")
    lock = filelock.FileLock(real.with_name(f".{real.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise StoreError(
            f"another run is writing to {path}; wait for it, or choose another file with --db"
        ) from None
    except OSError as error:
        raise StoreError(f"{path} cannot be written in its folder: {error.strerror}") from error
    being_written.add(real)
    try:
        yield
    finally:
        being_written.discard(real)
        lock.release()


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


class Writer:
    def __init__(self, connection: sa.Connection, path: Path) -> None:
        self._connection, self._path = connection, path
        self._run_id = 0

    def register(self, schedule: Schedule, versions: dict[str, str]) -> list[int]:
        """Make this the tournament's current run, and return the id of each of its matches."""
        runs, name = schema.runs, schedule.tournament.name
        identities = [match.identity for match in schedule.matches]
        labels = [entry.label for entry in schedule.entries]
        digest = sha256_of([schedule.definition, json.dumps([versions, labels]), *identities])
        with self._transaction() as connection:
            last = connection.execute(
                sa.select(runs).where(runs.c.tournament == name).order_by(runs.c.run_id.desc())
            ).first()
            repeated = last is not None and last.digest == digest
            if last is not None and repeated:
                self._run_id = last.run_id
                self._update_run(started_at=_now(), finished_at=None)
            else:
                row = name, schedule.game.name, schedule.definition, json.dumps(versions), digest
                self._insert(runs, [(None, *row, _now(), None)])
                self._run_id = connection.execute(sa.func.max(runs.c.run_id)).scalar_one()
                self._add_matches(schedule, identities)
            known = connection.execute(sa.select(*schema.matches.c["identity", "match_id"]))
            id_of = {identity: match_id for identity, match_id in known}  # noqa: C416
            match_ids = [id_of[identity] for identity in identities]
            if not repeated:
                self._add_rosters(schedule, match_ids)
        return match_ids

    def _add_matches(self, schedule: Schedule, identities: list[str]) -> None:
        spelt = {entry: entry.entrant.spelling(qualified=True) for entry in schedule.entries}
        game = schedule.game.name
        self._insert(
            schema.matches,
            (
                (None, identity, m.fingerprint, game, spelt[m.first], spelt[m.second], m.division,
                 *m.size, m.seed, m.repetition)
                for identity, m in zip(identities, schedule.matches, strict=True)
            ),
            # A data file may have moved, and `verify --replay` needs its present place.
            "ON CONFLICT (identity) DO UPDATE SET first_entrant = excluded.first_entrant, "
            "second_entrant = excluded.second_entrant",
        )  # fmt: skip

    def _add_rosters(self, schedule: Schedule, match_ids: list[int]) -> None:
        run = self._run_id
        self._insert(
            schema.entrants,
            (
                (run, e.entrant.role.name, e.label, place, e.entrant.spelling(), e.entrant.informed)
                for place, e in enumerate(schedule.entries, start=1)
            ),
        )
        self._insert(schema.exclusions, ((run, *pairing) for pairing in schedule.exclusions))
        pairs = zip(match_ids, schedule.matches, strict=True)
        self._insert(schema.entries, ((run, i, m.first.label, m.second.label) for i, m in pairs))

    def store(self, played: Sequence[Played], metric_fingerprints: dict[str, str]) -> None:
        columns = ["match_id", "run_id", "has_transcript", "has_buckets", *_FROM_OUTCOME]
        rows = [
            (p.match_id, self._run_id, p.blocks is not None, p.outcome.buckets is not None,
             *(getattr(p.outcome, name) for name in _FROM_OUTCOME))
            for p in played
        ]  # fmt: skip
        with self._transaction() as connection:
            for match_id in [p.match_id for p in played if p.replaces]:
                for table in (*_PARTS, schema.results):
                    connection.execute(table.delete().where(table.c.match_id == match_id))
            self._insert(schema.results, rows, columns=columns)
            self._insert(schema.blocks, ((p.match_id, *b) for p in played for b in p.blocks or ()))
            self._insert(schema.buckets, (row for p in played for row in _bucket_rows(p)))
            self._insert(
                schema.checkpoints,
                ((p.match_id, *point) for p in played for point in p.outcome.checkpoints.items()),
            )
            self._insert(
                schema.metrics,
                (
                    (p.match_id, name, value, metric_fingerprints[name])
                    for p in played
                    for name, value in p.outcome.metrics.items()
                ),
            )

    def store_metrics(self, rows: Iterable[tuple[int, str, float | None, str]]) -> None:
        with self._transaction():
            self._insert(
                schema.metrics,
                rows,
                "ON CONFLICT (match_id, name) DO UPDATE SET value = excluded.value, "
                "fingerprint = excluded.fingerprint",
            )

    def finish(self) -> None:
        with self._transaction():
            self._update_run(finished_at=_now())

    def _transaction(self) -> AbstractContextManager[sa.Connection]:
        return database.transaction(self._connection, self._path, writing=True)

    def _update_run(self, **values: Any) -> None:
        this_run = schema.runs.c.run_id == self._run_id
        self._connection.execute(schema.runs.update().where(this_run).values(**values))

    def _insert(
        self,
        table: sa.Table,
        rows: Iterable[tuple[Any, ...]],
        on_conflict: str = "",
        columns: Sequence[str] = (),
    ) -> None:
        """Plain tuples, a few at a time: dictionaries cost more than a short match does."""
        columns = columns or table.c.keys()
        marks = ", ".join("?" * len(columns))
        sql = f"INSERT INTO {table.name} ({', '.join(columns)}) VALUES ({marks}) {on_conflict}"
        remaining = iter(rows)
        at_once = _BLOCKS_AT_ONCE if table is schema.blocks else _ROWS_AT_ONCE
        while some := list(itertools.islice(remaining, at_once)):
            self._connection.exec_driver_sql(sql, some)


def _bucket_rows(played: Played) -> Iterable[tuple[Any, ...]]:
    if played.outcome.buckets is None:
        return ()
    columns = [column.tolist() for column in played.outcome.buckets]
    return zip(itertools.repeat(played.match_id), *columns, strict=False)
