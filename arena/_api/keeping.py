"""Looking after databases: checking, pooling, deleting, and making them smaller."""

import os
from collections.abc import Iterable
from pathlib import Path

import sqlalchemy as sa

from arena._input import one_of
from arena._log import logger
from arena._results.outcome import AUTO, ENGINES
from arena._results.row import Row
from arena._store import removing, schema
from arena._store.editing import open_editor
from arena._store.merging import Merge
from arena._store.opening import beside
from arena._store.reader import Reader
from arena._text import brief, count_of, printable
from arena.exceptions import InputError, StoreError

_Path = str | os.PathLike[str]
_DEFAULT_DB = "arena.db"
_MOST_CONFLICTS_LISTED = 10


def verdicts(
    reader: Reader, replay: bool, plugins: Iterable[_Path], workers: int | None, engine: str
) -> list[Row]:
    """The rows of `Store.verify`."""
    from arena._analysis.replay import verify_by_replay
    from arena._analysis.verify import verify_scores

    if one_of(engine, ENGINES, "engine") != AUTO and not replay:
        raise InputError("an engine is for a replay: add --replay")
    rows = list(verify_scores(reader))
    if replay:
        rows += verify_by_replay(reader, [os.fspath(p) for p in plugins], workers, engine)
    return sorted(rows, key=lambda row: row.match_id or 0)


def merge(
    *others: _Path | Iterable[_Path], db: _Path = _DEFAULT_DB, skip_conflicts: bool = False
) -> list[Row]:
    """Add other databases' tournaments, results and trials to `db`: all of them, or nothing.

    The others are only read. Each gets a row: `source`, the matches `added` and already `known`,
    the `trials` added, the new `tournaments` by their name there and here, and `conflicts`.
    A match with two different results raises StoreError; `skip_conflicts` keeps that of `db`.
    """
    target, sources = Path(db), [Reader.existing(path) for path in _paths(others)]
    if not sources:
        raise InputError("name at least one database to merge")
    for source in sources:
        if target.exists() and target.samefile(source.path):
            raise InputError(f"{source.path} cannot be merged into itself; --db names the target")
    with open_editor(target) as editor, editor.transaction():
        merges = [Merge(editor, source) for source in sources]
        for one in merges:
            one.carry_out()
        conflicts = [conflict for one in merges for conflict in one.conflicts]
        if conflicts and not skip_conflicts:
            raise StoreError(
                f"nothing was merged into {target}, because of {_listed(conflicts)}\n"
                "`arena verify --replay` on each file shows which is right.\n"
                f"--skip-conflicts merges all else, and keeps what {target} has."
            )
    if conflicts:
        logger().warning(f"{target} keeps its own result in {_listed(conflicts)}")
    names = ("added", "known", "trials", "tournaments", "conflicts")
    return [
        Row(source=str(source.path), **{name: getattr(one, name) for name in names})
        for source, one in zip(sources, merges, strict=True)
    ]


def _paths(given: Iterable[_Path | Iterable[_Path]]) -> list[Path]:
    try:
        groups = [[one] if isinstance(one, str | os.PathLike) else one for one in given]
        return [Path(path) for group in groups for path in group]
    except TypeError:
        raise InputError(f"expected the paths of databases, got {brief(given)}") from None


def _listed(conflicts: list[str]) -> str:
    lines = [f"\n  {printable(conflict)}" for conflict in conflicts[:_MOST_CONFLICTS_LISTED]]
    more = "\n  ..." * (len(conflicts) > len(lines))
    return f"{count_of(len(conflicts), 'conflict')}:{''.join(lines)}{more}"


def remove(
    tournament: str | None = None,
    db: _Path = _DEFAULT_DB,
    *,
    stale: bool = False,
    trials: bool = False,
    dry_run: bool = False,
) -> Row:
    """Delete a tournament, or the `stale` results, or the `trials` of searches. It does not ask.

    The row counts the `runs`, `matches` and `trials` that go, and the `shared` matches that stay
    because another run holds them. With `dry_run`, it only counts.
    """
    if (tournament is not None) + stale + trials != 1:
        raise InputError("give one thing to remove: a tournament's name, --stale or --trials")
    reader, run_ids = Reader.existing(Path(db)), removing.runs_of(tournament, stale)
    if tournament is not None:
        reader.tournament(tournament)  # refuses a name that it lacks

    def counts(connection: sa.Connection) -> Row:
        matches, shared = removing.count_results(connection, run_ids)
        searched = connection.scalar(sa.select(sa.func.count()).select_from(schema.trials))
        runs = len(connection.execute(run_ids).all())
        return Row(runs=runs, matches=matches, shared=shared, trials=searched if trials else 0)

    with reader.one_view() as connection:
        found = counts(connection)
    if dry_run or not (found.runs or found.trials):
        return found
    with open_editor(reader.path) as editor, editor.transaction() as connection:
        found = counts(connection)
        removing.delete_runs(connection, run_ids)
        if trials:
            connection.execute(schema.trials.delete())
    return found


def compact(db: _Path = _DEFAULT_DB) -> Row:
    """Give the space of deleted rows back. The row has the bytes `before` and `after`."""
    path = Reader.existing(Path(db)).path

    def size() -> int:
        files = path, beside(path.resolve(), "wal")
        return sum(file.stat().st_size for file in files if file.exists())

    before = size()
    with open_editor(path) as editor:
        editor.vacuum()
    return Row(before=before, after=size())
