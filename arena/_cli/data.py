"""The commands that work on stored transcripts: export, sql and verify."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from arena._cli import options
from arena._cli.results import open_store
from arena._text import count_of
from arena.exceptions import InputError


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
        str | None, typer.Option(metavar="auto|python|compiled", help="How a replay plays.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Recompute every score from its transcript, and find damage."""
    from arena._cli.output import print_rows

    rows = open_store(db).verify(replay=replay, plugins=plugins or (), workers=workers)
    failed = [row for row in rows if row.result == "failed"]
    print_rows(rows if as_json else failed, "json" if as_json else "table")
    if not as_json:
        for check in ("scores", "replay") if replay else ("scores",):
            counts = Counter(row.result for row in rows if row.check == check)
            print(f"{check}:", ", ".join(f"{counts[r]:,} {r}" for r in ("ok", "failed", "skipped")))
        reasons = Counter(row.detail for row in rows if row.result == "skipped").most_common(10)
        skipped = [
            {"skipped": count_of(n, "match", "matches"), "reason": why} for why, n in reasons
        ]
        print_rows(skipped, "table")
    if failed:
        raise typer.Exit(1)


COMMANDS = [export, sql, verify]
