"""Metrics on stored matches, whether or not they were computed when those were played."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from arena._analysis.scores import Measure
from arena._entrants.fingerprint import Fingerprinter
from arena._games.roles import CALIBRATION, GAMES
from arena._limits import MAX_BUCKET_ROWS
from arena._plugins.registry import METRIC, Registry
from arena._running.measuring import LEFT_EMPTY, Metric, metric_named
from arena._store import schema
from arena._store.reader import Reader
from arena._text import fold
from arena.exceptions import InputError

_Row = tuple[int, str, float | None, str]


def missing_values(
    reader: Reader, run_id: int, metrics: Sequence[Metric], notice: Callable[[str], None]
) -> Iterator[_Row]:
    """Rows of `metrics` for the values that a run lacks, or has from an older version."""
    lacking = [set(reader.lacking_metric(run_id, m.name, m.fingerprint)) for m in metrics]
    return _computed(reader, metrics, lacking, notice)


def _computed(
    reader: Reader,
    metrics: Sequence[Metric],
    wanted: Sequence[set[int]],
    notice: Callable[[str], None],
) -> Iterator[_Row]:
    """Each metric on its own set of matches, whose buckets are read once."""
    without_buckets = set[int]().union(*wanted)
    for match_id, buckets in reader.buckets(sorted(without_buckets)):
        without_buckets.remove(match_id)
        for metric, match_ids in zip(metrics, wanted, strict=True):
            if match_id in match_ids:
                yield match_id, metric.name, metric.measure(buckets, notice), metric.fingerprint
    for metric, match_ids in zip(metrics, wanted, strict=True):
        if unmeasurable := match_ids & without_buckets:
            notice(
                f"The metric {metric.name} needs buckets, and a match with over "
                f"{MAX_BUCKET_ROWS:,} distinct predictions and no transcript keeps none. Run the "
                "tournament again with transcripts = true, or into a new database with "
                f'metric = "{metric.name}". {LEFT_EMPTY}'
            )
        yield from ((match_id, metric.name, None, metric.fingerprint) for match_id in unmeasurable)


def measure_for(
    reader: Reader, run: Any, name: str, registry: Registry, notice: Callable[[str], None]
) -> Measure | None:
    """None for the game's own score. The store is not changed."""
    game = GAMES[run.game]
    if fold(name) == game.score:
        return None
    if game != CALIBRATION:
        raise InputError(f"the sign game has one score, {game.score}; metrics need buckets")
    try:
        registry.find(METRIC, name)
    except InputError:
        # Its plugin is not at hand, but the values that it stored are.
        table = schema.metrics
        if not reader.fetch(sa.select(table.c.name).where(table.c.name == fold(name)).limit(1)):
            raise
        return Measure(fold(name), reader.metric_values(run.run_id, fold(name), None))
    metric = metric_named(registry, Fingerprinter(), name)
    return Measure(metric.name, _values(reader, run.run_id, metric, notice), metric.facts.least)


def _values(
    reader: Reader, run_id: int, metric: Metric, notice: Callable[[str], None]
) -> dict[int, float | None]:
    """With one notice for each cause of empty values; an error if they leave nothing to show."""
    values = reader.metric_values(run_id, metric.name, metric.fingerprint)
    wanted = set(reader.lacking_metric(run_id, metric.name, metric.fingerprint))
    if metric.built_in:  # it tells at once why a value is empty, where a plugin's may hang
        wanted |= {match_id for match_id, value in values.items() if value is None}
    causes: list[str] = []
    values |= {row[0]: row[2] for row in _computed(reader, [metric], [wanted], causes.append)}
    if causes and metric.facts.on_demand and set(values.values()) == {None}:
        raise InputError(causes[0].removesuffix(f". {LEFT_EMPTY}"))
    for cause in dict.fromkeys(causes):
        notice(cause)
    return values
