"""Copying another database's results into ours. The caller holds a transaction on each."""

from collections.abc import Iterable, Iterator
from typing import Any

import attrs
import sqlalchemy as sa

from arena._games.roles import GAMES
from arena._results.codec import StoredBlock, decode
from arena._results.transcript import transcript_of
from arena._store import database, schema
from arena._store.comparing import ending_of, same_ending, same_number, same_rounds
from arena._store.editing import Editor
from arena._store.merging_runs import bring_runs, settle_runs
from arena._store.reader import SETTLED, Reader, size_of
from arena._store.schema import blocks, entries, matches, results, trials
from arena._store.writer import match_ids_in
from arena.exceptions import DamagedTranscriptError, StoreError

_PLAYED = sa.select(*results.c, *(c for c in matches.c if c.name != "match_id")).join(matches)
_BLOCKS = "SELECT first_round, rounds, CAST(data AS BLOB) FROM blocks WHERE match_id = ? ORDER BY 1"


@attrs.define
class Merge:
    """Our results stand, unless one is a time-out or a crash that they have played to its end."""

    _editor: Editor
    _source: Reader
    added: int = 0
    known: int = 0
    trials: int = 0
    tournaments: dict[str, str] = attrs.Factory(dict)  # the new ones: their name, and its name here
    conflicts: list[str] = attrs.Factory(list)

    def carry_out(self) -> None:
        with self._source.one_view(), database.explained(self._editor.path):
            if damage := self._source.damage():
                raise StoreError(f"{self._source.path} is damaged: {damage}. Nothing was merged")
            self.tournaments = bring_runs(self._editor, self._source)
            settle_runs(self._editor, self._bring_results())
            self._bring_trials()

    def _bring_results(self) -> set[int]:
        """Returns our ids of the matches whose results are now theirs."""
        editor = self._editor
        id_of = match_ids_in(editor.connection)
        ours = {row.identity: row for row in editor.connection.execute(_PLAYED)}
        taken, agreed, untranscribed = {}, {}, {}
        for theirs in self._source.fetch(_PLAYED.order_by(results.c.match_id)):
            match_id, own = id_of[theirs.identity], ours.get(theirs.identity)
            if _yields_to(own, theirs):
                taken[match_id] = theirs
            elif theirs.status not in SETTLED or own is None:
                self.known += 1
            elif difference := self._difference(own, theirs):
                self._add_conflict(f"match {match_id}", theirs, difference)
            else:
                self.known += 1
                agreed[match_id] = theirs
                if theirs.has_transcript and not own.has_transcript:
                    untranscribed[match_id] = theirs
        self.added = len(taken)
        editor.delete_results([key for key, row in taken.items() if row.identity in ours])
        editor.insert(results, self._as_ours(taken))
        editor.insert(blocks, self._sound_blocks(taken | untranscribed))
        for table in (schema.buckets, schema.checkpoints):
            editor.insert(table, self._parts(table, taken))
        lacking = self._parts(schema.metrics, taken | agreed)
        editor.insert(schema.metrics, lacking, "ON CONFLICT DO NOTHING")
        for match_id in untranscribed:
            this_match = results.c.match_id == match_id
            editor.connection.execute(results.update().where(this_match), {"has_transcript": True})
        return set(taken)

    def _as_ours(self, taken: dict[int, Any]) -> list[list[Any]]:
        """Rows of `results`, with our ids in place of theirs."""
        last_runs = sa.select(entries.c.match_id, sa.func.max(entries.c.run_id))
        found = self._editor.connection.execute(last_runs.group_by(entries.c.match_id))
        run_of = {row[0]: row[1] for row in found}
        used = {row.environment_id for row in taken.values()}
        environment_of = {
            row.environment_id: self._editor.environment_id(row.versions)
            for row in self._source.fetch(schema.environments.select())
            if row.environment_id in used
        }
        rows = []
        for match_id, theirs in taken.items():
            row = theirs._asdict() | {"match_id": match_id, "run_id": run_of[match_id]}
            row["environment_id"] = environment_of.get(theirs.environment_id)
            rows.append([row[column.name] for column in results.c])
        return rows

    def _difference(self, own: Any, theirs: Any) -> str | None:
        game = GAMES[theirs.game]
        if not same_ending(game, own, theirs):
            return f"has {ending_of(game, own)} here, and {ending_of(game, theirs)}"
        if own.has_transcript and theirs.has_transcript:
            here = self._editor.connection.exec_driver_sql(_BLOCKS, (own.match_id,))
            stored = [StoredBlock(*row) for row in here], list(self._blocks_of(theirs))
            if stored[0] != stored[1] and not same_rounds(
                *(transcript_of(game, some, own.rounds_played, own.match_id) for some in stored)
            ):
                return "ends alike, but has other rounds"
        return None

    def _add_conflict(self, noun: str, theirs: Any, difference: str) -> None:
        size = ", ".join(f"{name} {value}" for name, value in size_of(theirs).by_name().items())
        self.conflicts.append(
            f"{noun} ({theirs.first_entrant} against {theirs.second_entrant}, {size}, seed "
            f"{theirs.seed}, repetition {theirs.repetition}) {difference} in {self._source.path}"
        )

    def _blocks_of(self, theirs: Any) -> Iterator[StoredBlock]:
        return (StoredBlock(*row) for row in self._source.stream(_BLOCKS, theirs.match_id))

    def _sound_blocks(self, wanted: dict[int, Any]) -> Iterator[tuple[Any, ...]]:
        """Damage must not spread: a stored result is never played again."""
        for match_id, theirs in wanted.items():
            rounds = 0
            try:
                for block in self._blocks_of(theirs):
                    rounds += len(decode(block))
                    yield match_id, *block
                if theirs.has_transcript and rounds < theirs.rounds_played:
                    raise DamagedTranscriptError("a block of its rounds is missing")
            except DamagedTranscriptError as error:
                place = f"{self._source.path}: match {theirs.match_id}"
                raise DamagedTranscriptError(f"{place}: {error}. Nothing was merged") from error

    def _parts(self, table: sa.Table, wanted: dict[int, Any]) -> Iterable[tuple[Any, ...]]:
        query = f"SELECT ?, {', '.join(table.c.keys()[1:])} FROM {table.name} WHERE match_id = ?"
        for match_id, theirs in wanted.items():
            yield from self._source.stream(query, match_id, theirs.match_id)

    def _bring_trials(self) -> None:
        ours = {row[:2]: row for row in self._editor.connection.execute(trials.select())}
        taken = []
        for theirs in self._source.fetch(trials.select()):
            own: Any = ours.get(theirs[:2])
            if _yields_to(own, theirs):
                taken.append(theirs)
            elif (
                theirs.status in SETTLED
                and own.metric_fingerprint == theirs.metric_fingerprint
                and not same_number(own.score, theirs.score)
            ):
                difference = f"has {own.metric} {own.score} here, and {theirs.score}"
                self._add_conflict("a search's trial", theirs, difference)
        self._editor.upsert(trials, taken)
        self.trials = len(taken)


def _yields_to(own: Any, theirs: Any) -> bool:
    return own is None or (own.status not in SETTLED and theirs.status in SETTLED)
