"""The library's way into stored results."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from arena._analysis.failures import Failure, failures
from arena._analysis.scores import Scores, load_scores
from arena._api import pictures
from arena._api.export import export_transcript, replacing
from arena._log import logger
from arena._results.row import Row, Rows
from arena._store.archive import Archive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_DB = "arena.db"
_Path = str | os.PathLike[str]


class Store(Archive):
    """Reads a database, also while a run writes to it. Rows are dicts with attribute access.

    Where `tournament` is left out, it is the one that was run last. `metric` names a metric to use
    in place of the tournament's, and `plugins` are loose files that offer more of them.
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

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> Rows:
        """A read-only query, in which the tables `rounds` and `moves` can be used."""
        from arena._store import sql

        with sql.query(self._path, query, parameters) as (names, rows):
            return Rows(Row(zip(names, row, strict=True)) for row in rows)

    def standings(self, tournament: str | None = None, *, metric: str | None = None) -> Rows:
        """Every entrant against its hardest opponent, by size, division and role."""
        from arena._analysis.standings import standings

        return Rows(standings(scores_of(self, tournament, metric)))

    def matrix(self, tournament: str | None = None, *, metric: str | None = None) -> Rows:
        """The mean score of every pairing."""
        from arena._analysis.matrix import matrix

        return Rows(matrix(scores_of(self, tournament, metric)))

    def equilibria(self, tournament: str | None = None, *, metric: str | None = None) -> Rows:
        """The value of each matrix as a zero-sum game, and both sides' optimal mixtures."""
        from arena._analysis.matrix import equilibria

        return Rows(equilibria(scores_of(self, tournament, metric)))

    def exponents(self, tournament: str | None = None, *, metric: str | None = None) -> Rows:
        """Fitted growth rates of each worst case (where `opponent` is None) and each pairing."""
        from arena._analysis.growth import exponents

        return Rows(exponents(scores_of(self, tournament, metric)))

    def plot(
        self,
        kind: str,
        tournament: str | None = None,
        *,
        size: int | str | None = None,
        division: str | None = None,
        role: str | None = None,
        entrant: str | None = None,
        against: str | None = None,
        match: int | None = None,
        parameter: str | None = None,
        metric: str | Sequence[str] | None = None,
    ) -> "Figure":
        """The Matplotlib figure that `arena plot` writes, with the same kinds and options."""
        from arena._report.style import drawn

        metrics = [metric] if isinstance(metric, str) else list(metric or ())
        chosen: dict[str, Any] = {"size": None if size is None else str(size), "match": match}
        chosen |= {"division": division, "role": role, "entrant": entrant, "against": against}
        load = partial(scores_of, self)
        return drawn(
            partial(
                pictures.draw, self, load, kind, tournament, metrics, parameter=parameter, **chosen
            )
        )

    def report(
        self,
        path: _Path = "report.html",
        tournament: str | None = None,
        *,
        metric: str | None = None,
    ) -> Path:
        """Write one HTML file with every table and figure, and return its path."""
        from arena._report.gallery import Gallery
        from arena._report.page import report_html

        scores = scores_of(self, tournament, metric)
        page = report_html(Gallery(self, scores), failures_of(self, scores.tournament))
        with replacing(Path(path)) as stream:
            stream.write(page.encode())
        return Path(path)

    def verify(
        self,
        *,
        replay: bool = False,
        plugins: Iterable[_Path] = (),
        workers: int | None = None,
        engine: str = "auto",
    ) -> Rows:
        """A row for each check. A replay runs only built-ins and the plugins named here."""
        from arena._api.keeping import verdicts

        return Rows(verdicts(self._reader, replay, (*self._plugins, *plugins), workers, engine))


def failures_of(store: Store, tournament: str | None) -> list[Failure]:
    return failures(store._reader, store._reader.tournament(tournament))


def scores_of(store: Store, tournament: str | None, metric: str | None) -> Scores:
    """Without a metric, by the tournament's own."""
    reader, measure = store._reader, None
    run = reader.tournament(tournament)
    if (metric := run.metric if metric is None else metric) is not None:
        from arena._analysis.measures import measure_for
        from arena._plugins.output import prints_to_stderr
        from arena._plugins.registry import Registry

        notices: dict[str, None] = {}
        with prints_to_stderr():
            measure = measure_for(reader, run, metric, Registry(store._plugins), notices.setdefault)
        for notice in list(notices)[:3]:
            logger().warning(notice)
    return load_scores(reader, run, measure)
