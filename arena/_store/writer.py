"""The one writer of results: it registers a run, and stores each match whole or not at all."""

import itertools
import json
import operator
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import sha256_of
from arena._log import logger
from arena._results.codec import StoredBlock
from arena._results.outcome import Outcome
from arena._store import schema
from arena._store.editing import Editor, open_editor
from arena._store.schema import entries, results, runs
from arena._store.versions import changes, installed, summary_of, used_in_run
from arena._tournament.schedule import Schedule

_FROM_OUTCOME = [column.name for column in results.c if hasattr(Outcome, column.name)]
_columns_of_outcome = operator.attrgetter(*_FROM_OUTCOME)


class Played(NamedTuple):
    """A match to store. `blocks` is None when no transcript is wanted."""

    match_id: int
    outcome: Outcome
    blocks: Iterable[StoredBlock] | None
    replaces: bool


@contextmanager
def open_writer(path: Path) -> Iterator["Writer"]:
    """Lock the file, and create or upgrade it."""
    with open_editor(path) as editor:
        yield Writer(editor)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


class Writer:
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._run_id = self._environment_id = 0
        self._versions: dict[str, str] = {}

    def register(self, schedule: Schedule, versions: dict[str, str]) -> list[int]:
        """Make this the tournament's current run, and return the id of each of its matches."""
        name, metric = schedule.tournament.name, schedule.tournament.metric
        self._versions = versions = installed() | versions
        identities = [match.identity for match in schedule.matches]
        labels = [entry.label for entry in schedule.entries]
        about = json.dumps([versions, labels, metric, schedule.absentees, schedule.exclusions])
        digest = sha256_of([schedule.definition, about, "".join(identities)])
        with self._editor.transaction() as connection:
            self._environment_id = self._editor.environment_id(json.dumps(versions))
            last = connection.execute(
                sa.select(runs).where(runs.c.tournament == name).order_by(runs.c.run_id.desc())
            ).first()
            repeated = last is not None and last.digest == digest
            if last is not None and repeated:
                self._run_id = last.run_id
                self._update_run(started_at=now(), finished_at=None)
            else:
                row = name, schedule.game.name, schedule.definition, json.dumps(versions), digest
                self._editor.insert(runs, [(None, *row, now(), None, metric)])
                self._run_id = connection.execute(sa.func.max(runs.c.run_id)).scalar_one()
                self._add_matches(schedule, identities)
            id_of = match_ids_in(connection)
            match_ids = [id_of[identity] for identity in identities]
            if not repeated:
                self._add_rosters(schedule, match_ids)
            used = used_in_run(connection, self._run_id)
            self._update_run(versions=summary_of(used, versions))
        if changed := changes(used, versions):
            logger().warning(
                f"Stored results of {name} were played with {changed}. They are kept; "
                "`arena verify --replay` shows whether they would come out the same"
            )
        return match_ids

    def _add_matches(self, schedule: Schedule, identities: list[str]) -> None:
        spelt = {entry: entry.entrant.spelling(qualified=True) for entry in schedule.entries}
        game = schedule.game.name
        self._editor.insert(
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
        run, insert = self._run_id, self._editor.insert
        for place, entry in enumerate(schedule.entries, start=1):
            entrant, key = entry.entrant, (run, entry.entrant.role.name, entry.label)
            facts = entry.only_at is not None, _shadowed(entrant, schedule), bool(entrant.records)
            insert(schema.entrants, [(*key, place, entrant.spelling(), entrant.informed, *facts)])
            insert(schema.settings, ((*key, *setting) for setting in entrant.settings().items()))
        insert(schema.absentees, ((run, a.label, a.reason) for a in schedule.absentees))
        insert(schema.exclusions, ((run, *pairing) for pairing in schedule.exclusions))
        pairs = zip(match_ids, schedule.matches, strict=True)
        insert(entries, ((run, i, m.first.label, m.second.label) for i, m in pairs))

    def store(self, played: Sequence[Played], metric_fingerprints: dict[str, str]) -> None:
        """With nothing to store, it only catches up on a checkpoint that a reader held back."""
        if not played:
            return self._editor.checkpoint()
        played = sorted(played, key=lambda p: p.match_id)  # the tables' order is the fastest
        columns = ["match_id", "run_id", "environment_id", "has_transcript", "has_buckets"]
        rows = [
            (p.match_id, self._run_id, self._environment_id, p.blocks is not None,
             p.outcome.buckets is not None, *_columns_of_outcome(p.outcome))
            for p in played
        ]  # fmt: skip
        insert = self._editor.insert
        with self._editor.transaction():
            self._editor.delete_results([p.match_id for p in played if p.replaces])
            insert(results, rows, columns=columns + _FROM_OUTCOME)
            insert(schema.blocks, ((p.match_id, *b) for p in played for b in p.blocks or ()))
            insert(schema.buckets, itertools.chain.from_iterable(map(_bucket_rows, played)))
            insert(
                schema.checkpoints,
                ((p.match_id, *point) for p in played for point in p.outcome.checkpoints.items()),
            )
            insert(
                schema.metrics,
                (
                    (p.match_id, name, value, metric_fingerprints[name])
                    for p in played
                    for name, value in p.outcome.metrics.items()
                ),
            )
        return None

    def store_metrics(self, rows: Iterable[tuple[int, str, float | None, str]]) -> None:
        with self._editor.transaction():
            self._editor.upsert(schema.metrics, rows)

    def store_trials(self, rows: Iterable[Sequence[Any]]) -> None:
        """Rows of `trials`, in the order of its columns. They need no registered run."""
        with self._editor.transaction():
            self._editor.upsert(schema.trials, rows)

    def finish(self) -> None:
        with self._editor.transaction() as connection:
            versions = summary_of(used_in_run(connection, self._run_id), self._versions)
            self._update_run(finished_at=now(), versions=versions)

    def _update_run(self, **values: Any) -> None:
        this_run = runs.c.run_id == self._run_id
        self._editor.connection.execute(runs.update().where(this_run).values(**values))


def match_ids_in(connection: sa.Connection) -> dict[str, int]:
    """By identity."""
    known = connection.execute(sa.select(*schema.matches.c["identity", "match_id"]))
    return {row[0]: row[1] for row in known.all()}


def _shadowed(entrant: Entrant, schedule: Schedule) -> str | None:
    """The built-in whose name it, or an entrant nested in it, has taken."""
    own = {(m.role.name, m.name) for m in entrant.family() if m.plugin and not m.plugin.built_in}
    built_in = (offer for offer in schedule.registry.offers if offer.plugin.built_in)
    return next((o.qualified_name for o in built_in if (o.kind, o.name) in own), None)


def _bucket_rows(played: Played) -> Iterable[tuple[Any, ...]]:
    if played.outcome.buckets is None:
        return ()
    columns = [column.tolist() for column in played.outcome.buckets]
    return zip(itertools.repeat(played.match_id), *columns, strict=False)
