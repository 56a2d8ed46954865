"""Bringing another database's tournaments over, so that none of ours changes and none is hidden."""

import itertools
import json
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from arena._store import schema
from arena._store.editing import Editor
from arena._store.reader import CURRENT_RUNS, Reader, progress_of
from arena._store.schema import entries, matches, results, runs
from arena._store.versions import summary_of, used_in_run
from arena._store.writer import match_ids_in, now

_CURRENT = runs.select().where(runs.c.run_id.in_(CURRENT_RUNS)).order_by(runs.c.run_id)
_Fetch = Callable[[Any], Sequence[Any]]


def bring_runs(editor: Editor, source: Reader) -> dict[str, str]:
    """Returns the tournaments that are new here: their name there, and their name here."""

    def fetch(query: Any) -> Sequence[Any]:
        return editor.connection.execute(query).all()

    ours = fetch(_CURRENT)
    known = {_essence(fetch, run): run.tournament for run in ours}
    # A name that is free here is kept, so those are settled before any is made up.
    taken = {run.tournament for run in ours}
    reserved = {run.tournament for run in source.fetch(_CURRENT)}
    name_here, new = {}, {}
    for run in source.fetch(_CURRENT):
        name = run.tournament
        if (essence := _essence(source.fetch, run)) not in known:
            if name in taken:
                name = _free_name(name, source.path, editor.path, taken | reserved)
            taken.add(name)
            known[essence] = new[run.tournament] = name
            _copy(editor, source, run, name, max(0, *_extreme_ids(editor)) + 1)
        name_here[run.tournament] = known[essence]
    # Their earlier runs come only as homes for stale results, and under ids below all others.
    earlier = runs.select().where(runs.c.run_id.not_in(CURRENT_RUNS))
    played = sa.select(matches.c.identity).join(entries)
    played = played.join(results, results.c.match_id == matches.c.match_id)
    housed = match_ids_in(editor.connection).keys()
    for run in source.fetch(earlier.order_by(runs.c.run_id.desc())):
        if any(row[0] not in housed for row in source.fetch(_of_run(played, run))):
            _copy(editor, source, run, name_here[run.tournament], min(0, *_extreme_ids(editor)) - 1)
            housed = match_ids_in(editor.connection).keys()
    return new


def settle_runs(editor: Editor, new_results: Collection[int]) -> None:
    """A tournament that has gained results names their versions, and has ended if it lacks none."""
    connection = editor.connection
    for run in connection.execute(_CURRENT).all():
        held = connection.scalars(_of_run(sa.select(entries.c.match_id), run)).all()
        if any(match_id in new_results for match_id in held):
            played, scheduled = connection.execute(progress_of(run.run_id)).one()
            used = used_in_run(connection, run.run_id)
            changes = {
                "versions": summary_of(used, json.loads(run.versions)),
                "finished_at": run.finished_at or (now() if played == scheduled else None),
            }
            connection.execute(runs.update().where(runs.c.run_id == run.run_id), changes)


def _of_run(query: Any, run: Any) -> Any:
    return query.where(entries.c.run_id == run.run_id)


def _essence(fetch: _Fetch, run: Any) -> tuple[Any, ...]:
    """Two runs with the same essence give the same standings."""
    played = sa.select(matches.c.identity, *entries.c["first_label", "second_label"])
    absent = sa.select(schema.absentees.c.label).filter_by(run_id=run.run_id)
    return (
        run.tournament.partition("@")[0],
        run.metric,
        frozenset(map(tuple, fetch(_of_run(played.join(entries), run)))),
        frozenset(map(tuple, fetch(absent))),
    )


def _free_name(name: str, source: Path, target: Path, taken: Collection[str]) -> str:
    """quick@bob, from bob.db, or from bob/arena.db where ours is arena.db too."""
    tag = source.stem if source.stem != target.stem else source.absolute().parent.name
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    return next(new for ending in endings if (new := f"{name}@{tag}{ending}") not in taken)


def _extreme_ids(editor: Editor) -> list[int]:
    query = sa.select(sa.func.min(runs.c.run_id), sa.func.max(runs.c.run_id))
    return [run_id or 0 for run_id in editor.connection.execute(query).one()]


def _copy(editor: Editor, source: Reader, run: Any, name: str, run_id: int) -> None:
    editor.insert(runs, [(run_id, name, *run[2:])])
    held = _of_run(sa.select(entries.c.match_id), run)
    theirs = source.fetch(matches.select().where(matches.c.match_id.in_(held)).order_by("match_id"))
    editor.insert(matches, ((None, *row[1:]) for row in theirs), "ON CONFLICT DO NOTHING")
    by_identity = match_ids_in(editor.connection)
    id_here = {row.match_id: by_identity[row.identity] for row in theirs}
    for table in schema.PARTS_OF_RUN:
        rows = [row[1:] for row in source.part_of_run(table, run.run_id)]
        if table is schema.settings:  # which format 1 lacks
            rows = list(source.parameters(run.run_id))
        elif table is entries:
            rows = [(id_here[match_id], *labels) for match_id, *labels in rows]
        editor.insert(table, ((run_id, *row) for row in rows))
