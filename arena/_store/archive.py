"""Stored tournaments and matches as results: the part of `arena.Store` that analyses nothing."""

import json
from pathlib import Path
from typing import Any

from arena._games.buckets import Buckets
from arena._results.bucket_columns import BucketColumns
from arena._results.match_result import MatchResult, result_from
from arena._results.row import Row, Rows
from arena._results.transcript import Transcript
from arena._store import schema
from arena._store.listing import list_matches
from arena._store.reader import Reader, size_of
from arena.exceptions import InputError


class Archive:
    def __init__(self, path: Path) -> None:
        self._reader = Reader.existing(path)

    def tournaments(self) -> Rows:
        """Each tournament as it was last run, with its file's text and the versions that ran it."""
        names = ("tournament", "game", "started_at", "finished_at", "definition")
        return Rows(
            Row({name: getattr(run, name) for name in names}, versions=json.loads(run.versions))
            for run in self._reader.tournaments()
        )

    def matches(
        self, tournament: str | None = None, *, stale: bool = False, **filters: Any
    ) -> Rows:
        """The rows of the result views, from every tournament unless one is named.

        Filter by forecaster, adversary, pointer, labeler (labels), game, division, horizon, cells,
        rounds, reuse, seed, repetition, status or at_fault.
        """
        return Rows(list_matches(self._reader, {"tournament": tournament, **filters}, stale))

    def match(self, match_id: int) -> MatchResult:
        reader = self._reader
        with reader.one_view():
            found = reader.match(match_id)
            return result_from(
                (found.first_label, found.second_label),
                size_of(found),
                found,
                match_id=found.match_id,
                tournament=found.tournament,
                metrics=reader.series(schema.metrics, found.match_id),
                checkpoints=reader.series(schema.checkpoints, found.match_id),
                buckets=dict(reader.stored_buckets([found.match_id])).get(found.match_id),
                transcript=reader.transcript(found) if found.has_transcript else None,
            )

    def transcript(self, match_id: int) -> Transcript:
        return self._reader.transcript(self._reader.match(match_id))

    def buckets(self, match_id: int) -> Buckets:
        """From the bucket rows; for a match with too many to keep, from its transcript."""
        match = self._reader.match(match_id)
        for _, buckets in self._reader.buckets([match.match_id]):
            return BucketColumns(*buckets)
        raise InputError(f"match {match_id} has no buckets: only a finished calibration match does")

    def checkpoints(self, match_id: int) -> dict[int, float]:
        """The calibration error after rounds 1, 2, 4, ... and after the last."""
        return self._reader.series(schema.checkpoints, self._reader.match(match_id).match_id)

    def versions(self, match_id: int) -> dict[str, str]:
        """Those of Python, the libraries and the plugins when the match was played."""
        table, match = schema.environments, self._reader.match(match_id)
        found = self._reader.fetch(table.select().filter_by(environment_id=match.environment_id))
        return dict(json.loads(found[0].versions)) if found else {}

    def is_current(self, match_id: int) -> bool:
        """Whether the last run of some tournament holds the match."""
        return bool(self._reader.match(match_id).current)
