"""Reading the store. Nothing here changes the file or runs code that it names."""

import itertools
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from arena._games.buckets import Buckets, Tally, frozen_buckets
from arena._games.columns import BLOCK_ROUNDS, RoundBlock
from arena._games.roles import GAMES, Size
from arena._results.codec import StoredBlock
from arena._results.outcome import FORFEIT, OK
from arena._results.transcript import Transcript
from arena._store import database, older, schema
from arena._store.schema import blocks, entries, matches, results, runs
from arena._text import brief, suggest
from arena.exceptions import DamagedTranscriptError, InputError, StoreError

SETTLED = (OK, FORFEIT)  # time-outs and crashes are tried again
_BLOCKS_AT_ONCE, _IDS_AT_ONCE = 16, 100
CURRENT_RUNS = sa.select(sa.func.max(runs.c.run_id)).group_by(runs.c.tournament)


class Parameter(NamedTuple):
    role: str
    label: str
    name: str
    value: int | float | str | None


def size_of(row: Any) -> Size:
    return Size(row.cells, row.rounds, row.reuse)


def progress_of(run_id: int) -> Any:
    """A query for the number of a run's matches that have a result, and the number of all."""
    counts = sa.select(sa.func.count(results.c.match_id), sa.func.count())
    joined = entries.outerjoin(results, results.c.match_id == entries.c.match_id)
    return counts.select_from(joined).where(entries.c.run_id == run_id)


class Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._engine = database.engine_for(path, writing=False)
        self._open = threading.local()

    @classmethod
    def if_present(cls, path: Path) -> "Reader | None":
        """None when there is no file, or an empty one. Any other file must be an arena database."""
        if not database.check_is_file(path):
            return None
        reader = cls(path)
        with reader.one_view() as connection:
            return reader if database.format_of(connection, path) else None

    @classmethod
    def existing(cls, path: Path) -> "Reader":
        if (reader := cls.if_present(path)) is None:
            raise StoreError(
                f"there are no results in {path}: `arena run` stores some, and --db names the file"
            )
        return reader

    @contextmanager
    def one_view(self) -> Iterator[sa.Connection]:
        """Everything that this thread reads inside it comes from one transaction."""
        if (connection := getattr(self._open, "connection", None)) is not None:
            yield connection
            return
        with (
            database.explained(self.path),
            self._engine.connect() as connection,
            database.transaction(connection, self.path, writing=False),
        ):
            driver: Any = connection.connection.driver_connection
            older.present_as_current(driver)
            driver.execute("PRAGMA query_only = ON")
            self._open.connection = connection
            try:
                yield connection
            finally:
                self._open.connection = None

    def fetch(self, query: sa.Executable) -> Sequence[Any]:
        with self.one_view() as connection, database.explained(self.path):
            return connection.execute(query).all()

    def stream(self, sql: str, *parameters: Any) -> Iterator[tuple[Any, ...]]:
        """Plain rows as they come, for copying. Use it inside `one_view`."""
        driver: Any = self._open.connection.connection.driver_connection
        with database.explained(self.path):
            yield from driver.execute(sql, parameters)

    def damage(self) -> str:
        """What is wrong with the file's pages, indexes and references; empty if nothing is."""
        found = [row[0] for row in self.fetch(sa.text("PRAGMA main.integrity_check(5)"))]
        if found != ["ok"]:
            return "; ".join(found)
        links = {(row[0], row[2]) for row in self.fetch(sa.text("PRAGMA main.foreign_key_check"))}
        found = [f"rows of {child} refer to missing {parent}" for child, parent in sorted(links)]
        entered = sa.select(entries.c.match_id)
        if self.fetch(results.select().where(results.c.match_id.not_in(entered)).limit(1)):
            found.append("some results belong to no run")
        return "; ".join(found)

    def tournaments(self) -> Sequence[Any]:
        """Each tournament's last run, the latest first."""
        latest = runs.c.started_at.desc(), runs.c.run_id.desc()
        return self.fetch(runs.select().where(runs.c.run_id.in_(CURRENT_RUNS)).order_by(*latest))

    def tournament(self, name: str | None) -> Any:
        """Without a name, the one that was run last."""
        by_name = {run.tournament: run for run in self.tournaments()}
        if name is None and by_name:
            return next(iter(by_name.values()))
        if name not in by_name:
            choices = suggest(str(name), by_name)
            raise InputError(f"{self.path} holds no tournament {brief(name or '')}. {choices}")
        return by_name[name]

    def part_of_run(self, table: sa.Table, run_id: int) -> Sequence[Any]:
        return self.fetch(table.select().where(table.c.run_id == run_id))

    def parameters(self, run_id: int) -> Sequence[Any]:
        """Rows of role, label, name and value; of format 1, only those that were written out."""
        with self.one_view() as connection:
            if database.format_of(connection, self.path) == 1:
                found: Sequence[Any] = older.settings_of(self.part_of_run(schema.entrants, run_id))
            else:
                found = self.part_of_run(schema.settings, run_id)
        return [Parameter(*row[1:]) for row in found]

    def trials(self, size: Size, seed: int, metric: str, metric_fingerprint: str) -> Sequence[Any]:
        """What searches have played at this size and seed, as this version of a metric saw it."""
        query = schema.trials.select().filter_by(seed=seed, **size._asdict())
        return self.fetch(query.filter_by(metric=metric, metric_fingerprint=metric_fingerprint))

    def settled(self, transcripts: bool) -> set[str]:
        """The identities that need no play."""
        query = sa.select(matches.c.identity).join(results)
        query = query.where(results.c.status.in_(SETTLED))
        query = query.where(results.c.has_transcript) if transcripts else query
        return {row[0] for row in self.fetch(query)}

    def statuses(self) -> dict[int, str]:
        return {row[0]: row[1] for row in self.fetch(sa.select(*results.c["match_id", "status"]))}

    def match(self, match_id: int) -> Any:
        """A played match, with its labels from the last run that held it."""
        in_range = isinstance(match_id, int | np.integer) and 0 < match_id < 2**63
        query = self.played().where(matches.c.match_id == int(match_id)) if in_range else None
        found = (
            ()
            if query is None
            else self.fetch(query.order_by(sa.desc("current"), runs.c.run_id.desc()))
        )
        if not found:
            raise InputError(
                f"{self.path} holds no match {brief(match_id)}; `arena matches` lists those it has"
            )
        return found[0]

    @staticmethod
    def played() -> Any:
        """Every result, once for each run and pair of labels under which it was entered."""
        return sa.select(
            *matches.c,
            *(column for column in results.c if column.name not in ("match_id", "run_id")),
            *entries.c["first_label", "second_label"],
            runs.c.tournament,
            runs.c.run_id.in_(CURRENT_RUNS).label("current"),
        ).select_from(
            entries.join(runs).join(matches).join(results, results.c.match_id == matches.c.match_id)
        )

    def transcript(self, match: Any) -> Transcript:
        if not match.has_transcript:
            raise InputError(
                f"match {match.match_id} was stored without its transcript; run its tournament "
                "again with transcripts = true"
            )

        def source(first: int, last: int) -> Iterator[StoredBlock]:
            # A page at a time, so that a slow consumer holds neither memory nor a lock.
            query = sa.select(*blocks.c["first_round", "rounds"], sa.cast(blocks.c.data, sa.BLOB))
            query = query.where(blocks.c.match_id == match.match_id, blocks.c.first_round <= last)
            # After `arena remove`, the id may have passed to another match.
            its_id = sa.select(matches.c.match_id).where(matches.c.identity == match.identity)
            query = query.where(its_id.scalar_subquery() == match.match_id)
            query = query.order_by(blocks.c.first_round).limit(_BLOCKS_AT_ONCE)
            after = first - BLOCK_ROUNDS
            while page := self.fetch(query.where(blocks.c.first_round > after)):
                yield from itertools.starmap(StoredBlock, page)
                if len(page) < _BLOCKS_AT_ONCE:
                    break
                after = page[-1].first_round

        rounds = range(1, match.rounds_played + 1)
        return Transcript(GAMES[match.game], source, rounds, match.match_id)

    def stored_buckets(self, match_ids: Iterable[int]) -> Iterator[tuple[int, Buckets]]:
        """The bucket rows of those matches that have some."""
        table, remaining = schema.buckets, iter(match_ids)
        while some := list(itertools.islice(remaining, _IDS_AT_ONCE)):
            with self.one_view() as connection:
                query = (
                    table.select().where(table.c.match_id.in_(some)).order_by(*table.primary_key)
                )
                found = [
                    (match_id, frozen_buckets(*np.array([tuple(row) for row in rows]).T[1:]))
                    for match_id, rows in itertools.groupby(
                        connection.execute(query), lambda r: r[0]
                    )
                ]
            yield from found

    def buckets(self, match_ids: Sequence[int]) -> Iterator[tuple[int, Buckets]]:
        """Each finished match's buckets: from its rows, else from its transcript, if it has one."""
        without_rows = set(match_ids)
        for match_id, buckets in self.stored_buckets(match_ids):
            without_rows.remove(match_id)
            yield match_id, buckets
        for match in map(self.match, sorted(without_rows)):
            if match.calibration_error is not None and match.has_transcript:
                yield match.match_id, tally_of(self.transcript(match)).buckets()

    def series(self, table: sa.Table, match_id: int) -> dict[Any, Any]:
        """A match's metrics by name, or its checkpoints by round."""
        query = table.select().where(table.c.match_id == match_id).order_by(*table.primary_key)
        return {row[1]: row[2] for row in self.fetch(query)}

    def metric_values(self, run_id: int, name: str, fingerprint: str | None) -> dict[int, Any]:
        """A run's stored values of a metric; given a fingerprint, only those that it produced."""
        table = schema.metrics
        query = sa.select(*table.c["match_id", "value"]).where(table.c.name == name)
        query = query.join(entries, entries.c.match_id == table.c.match_id)
        if fingerprint is not None:
            query = query.where(table.c.fingerprint == fingerprint)
        return {row[0]: row[1] for row in self.fetch(query.where(entries.c.run_id == run_id))}

    def lacking_metric(self, run_id: int, name: str, fingerprint: str) -> list[int]:
        """A run's finished calibration matches that have no current value of the metric."""
        table = schema.metrics
        current = sa.exists().where(
            table.c.match_id == results.c.match_id,
            table.c.name == name,
            table.c.fingerprint == fingerprint,
        )
        query = sa.select(results.c.match_id).distinct()
        query = query.join(entries, entries.c.match_id == results.c.match_id)
        query = query.where(entries.c.run_id == run_id, results.c.calibration_error.is_not(None))
        return [row[0] for row in self.fetch(query.where(~current))]


def tally_of(transcript: Transcript) -> Tally:
    tally = Tally()
    for block in transcript.blocks():
        if not isinstance(block, RoundBlock):
            raise DamagedTranscriptError("a block belongs to the other game")
        tally.add(block)
    return tally
