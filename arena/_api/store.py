"""The library's way into stored results."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from arena._analysis.scores import Scores, load_scores
from arena._api.export import export_transcript
from arena._api.result import MatchResult, result_from
from arena._games.buckets import Buckets
from arena._log import logger
from arena._store import schema
from arena._store.reader import Reader, size_of
from arena._store.rows import Row, list_matches
from arena._transcripts.transcript import Transcript
from arena.exceptions import InputError

DEFAULT_DB = "arena.db"
_Path = str | os.PathLike[str]


class Store:
    """Reads a database, also while a run writes to it. Rows are dicts with attribute access.

    Where `tournament` is left out, it is the one that was run last. `metric` names a metric to use
    in place of the game's score, and `plugins` are loose files that offer more of them.
    """

    def __init__(self, path: _Path = DEFAULT_DB, *, plugins: Iterable[_Path] = ()) -> None:
        self._reader = Reader.existing(Path(path))
        self._path = Path(path).absolute()
        self._plugins = [Path(plugin) for plugin in plugins]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """A store holds no connection between calls, so its transcripts outlive this."""

    def tournaments(self) -> list[Row]:
        """Each tournament as it was last run, with its file's text and the versions that ran it."""
        names = ("tournament", "game", "started_at", "finished_at", "definition")
        return [
            Row({name: getattr(run, name) for name in names}, versions=json.loads(run.versions))
            for run in self._reader.tournaments()
        ]

    def matches(
        self, tournament: str | None = None, *, stale: bool = False, **filters: Any
    ) -> list[Row]:
        """The rows of the result views, from every tournament unless one is named.

        Filter by forecaster, adversary, pointer, labeler (labels), game, division, horizon, cells,
        rounds, reuse, seed, repetition, status or at_fault.
        """
        return list_matches(self._reader, {"tournament": tournament, **filters}, stale)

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
            return buckets
        raise InputError(f"match {match_id} has no buckets: only a finished calibration match does")

    def checkpoints(self, match_id: int) -> dict[int, float]:
        """The calibration error after rounds 1, 2, 4, ... and after the last."""
        return self._reader.series(schema.checkpoints, self._reader.match(match_id).match_id)

    def is_current(self, match_id: int) -> bool:
        """Whether the last run of some tournament holds the match."""
        return bool(self._reader.match(match_id).current)

    def export(self, match_id: int, file: _Path, format: str | None = None) -> None:
        """Write a transcript as csv, jsonl, npz or parquet; by default, as the suffix says."""
        export_transcript(self.transcript(match_id), Path(file), format)

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> list[Row]:
        """A read-only query, in which the tables `rounds` and `moves` can be used."""
        from arena._store import sql

        with sql.query(self._path, query, parameters) as (names, rows):
            return [Row(zip(names, row, strict=True)) for row in rows]

    def standings(self, tournament: str | None = None, *, metric: str | None = None) -> list[Row]:
        """Every entrant against its hardest opponent, by size, division and role."""
        from arena._analysis.standings import standings

        return standings(scores_of(self, tournament, metric))

    def matrix(self, tournament: str | None = None, *, metric: str | None = None) -> list[Row]:
        """The mean score of every pairing."""
        from arena._analysis.matrix import matrix

        return matrix(scores_of(self, tournament, metric))

    def equilibria(self, tournament: str | None = None, *, metric: str | None = None) -> list[Row]:
        """The value of each matrix as a zero-sum game, and both sides' optimal mixtures."""
        from arena._analysis.matrix import equilibria

        return equilibria(scores_of(self, tournament, metric))

    def exponents(self, tournament: str | None = None, *, metric: str | None = None) -> list[Row]:
        """Fitted growth rates of each worst case (where `opponent` is None) and each pairing."""
        from arena._analysis.growth import exponents

        return exponents(scores_of(self, tournament, metric))

    def verify(
        self, *, replay: bool = False, plugins: Iterable[_Path] = (), workers: int | None = None
    ) -> list[Row]:
        """A row for each check. A replay runs only built-ins and the plugins named here."""
        from arena._analysis.replay import verify_by_replay
        from arena._analysis.verify import verify_scores

        rows = list(verify_scores(self._reader))
        if replay:
            allowed = [os.fspath(plugin) for plugin in (*self._plugins, *plugins)]
            rows += verify_by_replay(self._reader, allowed, workers)
        return sorted(rows, key=lambda row: row.match_id or 0)


def scores_of(store: Store, tournament: str | None, metric: str | None) -> Scores:
    reader, measure = store._reader, None
    run = reader.tournament(tournament)
    if metric is not None:
        from arena._analysis.measures import measure_for
        from arena._plugins.output import prints_to_stderr
        from arena._plugins.registry import Registry

        notices: dict[str, None] = {}
        with prints_to_stderr():
            measure = measure_for(reader, run, metric, Registry(store._plugins), notices.setdefault)
        for notice in list(notices)[:3]:
            logger().warning(notice)
    return load_scores(reader, run, measure)
