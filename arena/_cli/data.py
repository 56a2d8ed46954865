"""The commands that work on stored transcripts: export, sql and verify."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from arena._cli import options
from arena._cli.results import open_store
from arena.exceptions import InputError

_MOST_LINES = 20


def export(
    match_id: options.MatchId,
    db: options.Db = options.DEFAULT_DB,
    format: Annotated[
        str | None, typer.Option(metavar="csv|jsonl|npz|parquet", help="By default, the suffix.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="By default, print it.")
    ] = None,
) -> None:
    """Write out a match's rounds or moves."""
    from arena._api.export import TEXT_FORMATS, WRITERS, format_for

    format, store = format_for(output, format), open_store(db)
    if output is not None:
        store.export(match_id, output, format)
    elif format not in TEXT_FORMATS and sys.stdout.isatty():
        raise InputError(f"{format} is not text; name a file with -o")
    else:
        WRITERS[format](store.transcript(match_id), sys.stdout.buffer)


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="docs/schema.md lists the tables.")],
    db: options.Db = options.DEFAULT_DB,
    format: options.RowFormat = "table",
    as_json: options.Json = False,
) -> None:
    """Run a read-only query, in which rounds and moves are tables too."""
    from arena._cli.output import chosen_format, print_values
    from arena._store import sql as engine

    format = chosen_format(format, as_json)
    open_store(db)  # refuses what is not an arena database
    with engine.query(db, query) as (names, rows):
        print_values(names, rows, format)


def verify(
    db: options.Db = options.DEFAULT_DB,
    replay: Annotated[
        bool, typer.Option("--replay", help="Also play each match again from its seed.")
    ] = False,
    plugins: Annotated[
        list[str] | None,
        typer.Option(
            "--plugin", metavar="FILE|NAME", help="Let a replay run this file or installed plugin."
        ),
    ] = None,
    workers: options.Workers = None,
    engine: Annotated[
        str, typer.Option(metavar="auto|python|compiled", help="How a replay plays.")
    ] = "auto",
    as_json: options.Json = False,
) -> None:
    """Recompute every score from its transcript, and find damage."""
    from arena._cli.output import print_rows

    store = open_store(db)
    rows = store.verify(replay=replay, plugins=plugins or (), workers=workers, engine=engine)
    if as_json:
        print_rows(rows, "json")
    else:
        _print_verdicts(rows, ("scores", "replay") if replay else ("scores",))
    if any(row.result == "failed" for row in rows):
        raise typer.Exit(1)


def _print_verdicts(rows: Sequence[Any], checks: Sequence[str]) -> None:
    from arena._cli.output import print_text

    for row in rows:
        if row.match_id is None and row.detail:
            print_text(f"{row.check}: {row.detail}.")
    for check in checks:
        own = [row for row in rows if row.check == check]
        counts = Counter(row.result for row in own)
        print(f"{check}:", ", ".join(f"{counts[r]:,} {r}" for r in ("ok", "failed", "skipped")))
        failed = [f"match {row.match_id}: {row.detail}" for row in own if row.result == "failed"]
        others = Counter((r.result, r.detail) for r in own if r.detail and r.result != "failed")
        lines = failed + [f"{n:,} {result}: {why}" for (result, why), n in others.most_common()]
        for line in lines[:_MOST_LINES]:
            print_text(line, "  ")
        if len(lines) > _MOST_LINES:
            print("  ... and more, which --json lists")


COMMANDS = [export, sql, verify]
