"""Deleting runs, with the matches that no other run holds."""

from typing import Any

import sqlalchemy as sa

from arena._store import schema
from arena._store.reader import CURRENT_RUNS
from arena._store.schema import entries, environments, matches, results, runs


def runs_of(tournament: str | None, stale: bool) -> Any:
    """The ids of a tournament's runs, and with `stale` of every run that is not a last one."""
    named = runs.c.tournament == tournament
    return sa.select(runs.c.run_id).where(named | (runs.c.run_id.not_in(CURRENT_RUNS) & stale))


def count_results(connection: sa.Connection, run_ids: Any) -> tuple[int, int]:
    """Of these runs' results: how many would go, and how many stay since another run has them."""
    theirs = sa.select(entries.c.match_id).where(entries.c.run_id.in_(run_ids))
    held = sa.select(sa.func.count()).select_from(results).where(results.c.match_id.in_(theirs))
    kept = held.where(results.c.match_id.in_(_held_by_others(run_ids)))
    all_of_them, staying = (connection.execute(query).scalar_one() for query in (held, kept))
    return all_of_them - staying, staying


def delete_runs(connection: sa.Connection, run_ids: Any) -> None:
    doomed = connection.scalars(run_ids).all()  # now, since deleting changes which run is last
    for run_id in doomed:
        for table in schema.PARTS_OF_RUN:
            connection.execute(table.delete().where(table.c.run_id == run_id))
    held = sa.select(entries.c.match_id)
    orphans = sa.select(matches.c.match_id).where(matches.c.match_id.not_in(held))
    for table in (*schema.PARTS_OF_RESULT, results, matches):
        connection.execute(table.delete().where(table.c.match_id.in_(orphans)))
    heir = sa.select(sa.func.min(entries.c.run_id)).where(entries.c.match_id == results.c.match_id)
    for run_id in doomed:
        played_by_it = results.update().where(results.c.run_id == run_id)
        connection.execute(played_by_it.values(run_id=heir.scalar_subquery()))
        connection.execute(runs.delete().where(runs.c.run_id == run_id))
    in_use = sa.select(results.c.environment_id)
    connection.execute(environments.delete().where(environments.c.environment_id.not_in(in_use)))


def _held_by_others(run_ids: Any) -> Any:
    return sa.select(entries.c.match_id).where(entries.c.run_id.not_in(run_ids))
