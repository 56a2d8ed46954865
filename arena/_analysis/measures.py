"""Metrics on stored matches, whether or not they were computed when those were played."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from arena._analysis.scores import Measure
from arena._entrants.fingerprint import Fingerprinter
from arena._games.roles import CALIBRATION, GAMES
from arena._plugins.registry import METRIC, Registry
from arena._running.measuring import Metric, metrics_of
from arena._store import schema
from arena._store.reader import Reader
from arena._text import fold
from arena.exceptions import InputError


def missing_values(
    reader: Reader, run_id: int, metrics: Sequence[Metric], notice: Callable[[str], None]
) -> Iterator[tuple[int, str, float | None, str]]:
    """Rows of `metrics` for the values that a run lacks, or has from an older version."""
    lacking = [set(reader.lacking_metric(run_id, m.name, m.fingerprint)) for m in metrics]
    unmeasurable = set[int]().union(*lacking)
    for match_id, buckets in reader.buckets(sorted(unmeasurable)):
        unmeasurable.remove(match_id)
        for metric, match_ids in zip(metrics, lacking, strict=True):
            if match_id in match_ids:
                yield match_id, metric.name, metric.measure(buckets, notice), metric.fingerprint
    for metric, match_ids in zip(metrics, lacking, strict=True):
        for match_id in match_ids & unmeasurable:  # kept neither buckets nor a transcript
            yield match_id, metric.name, None, metric.fingerprint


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
        name = registry.shortest_name(registry.find(METRIC, name))
    except InputError:
        # Its plugin is not at hand, but the values that it stored are.
        table = schema.metrics
        if not reader.fetch(sa.select(table.c.name).where(table.c.name == fold(name)).limit(1)):
            raise
        return Measure(fold(name), reader.metric_values(run.run_id, fold(name), None))
    metric = next(m for m in metrics_of(registry, Fingerprinter()) if m.name == name)
    values = reader.metric_values(run.run_id, name, metric.fingerprint)
    values |= {row[0]: row[2] for row in missing_values(reader, run.run_id, [metric], notice)}
    return Measure(name, values)
