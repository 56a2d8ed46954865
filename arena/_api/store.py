"""The library's way into stored results."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from arena._analysis.scores import Scores, load_scores
from arena._api.export import export_transcript
from arena._log import logger
from arena._results.row import Row
from arena._store.archive import Archive

DEFAULT_DB = "arena.db"
_Path = str | os.PathLike[str]


class Store(Archive):
    """Reads a database, also while a run writes to it. Rows are dicts with attribute access.

    Where `tournament` is left out, it is the one that was run last. `metric` names a metric to use
    in place of the game's score, and `plugins` are loose files that offer more of them.
    """

    def __init__(self, path: _Path = DEFAULT_DB, *, plugins: Iterable[_Path] = ()) -> None:
        super().__init__(Path(path))
        self._path = Path(path).absolute()
        self._plugins = [Path(plugin) for plugin in plugins]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """A store holds no connection between calls, so its transcripts outlive this."""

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
