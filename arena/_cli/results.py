"""The commands that show stored results: standings, matrix, exponents, matches and show."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from arena._cli import options
from arena._cli.logs import tell
from arena._text import printable

if TYPE_CHECKING:
    from arena._analysis.scores import Scores
    from arena._api.store import Store
    from arena._results.match_result import MatchResult

_Label = Annotated[str | None, typer.Option(metavar="LABEL")]
_Number = Annotated[str | None, typer.Option(metavar="N")]


def open_store(db: Path, plugins: list[Path] | None = None) -> "Store":
    from arena._api.store import Store

    return Store(db, plugins=plugins or ())


def print_standings(scores: "Scores", format: str, size: str | None = None) -> None:
    from arena._analysis.standings import standings
    from arena._cli.output import print_analysis, print_text
    from arena._report.standings_tables import LEGEND, standings_sections

    print_analysis(
        lambda: standings(scores, size),
        lambda: [s for table in scores.at_size(size) for s in standings_sections(scores, table)],
        format,
    )
    if format == "table":
        print()
        print_text(LEGEND)


def standings(
    tournament: options.TournamentName = None,
    db: options.Db = options.DEFAULT_DB,
    metric: options.Metric = None,
    size: options.Size = None,
    plugins: options.Plugins = None,
    format: options.AnyFormat = "table",
    as_json: options.Json = False,
) -> None:
    """Rank each entrant against its hardest opponent."""
    from arena._api.store import scores_of
    from arena._cli.output import chosen_format

    format = chosen_format(format, as_json, with_sections=True)
    print_standings(scores_of(open_store(db, plugins), tournament, metric), format, size)


def matrix(
    tournament: options.TournamentName = None,
    db: options.Db = options.DEFAULT_DB,
    metric: options.Metric = None,
    size: options.Size = None,
    equilibria: Annotated[
        bool, typer.Option("--equilibria", help="In CSV or JSON, give the mixtures instead.")
    ] = False,
    plugins: options.Plugins = None,
    format: options.AnyFormat = "table",
    as_json: options.Json = False,
) -> None:
    """Show every pairing, and solve the matrix as a zero-sum game."""
    from arena._analysis import matrix as analysis
    from arena._api.store import scores_of
    from arena._cli.output import chosen_format, print_analysis
    from arena._report.matrix_tables import matrix_section

    format = chosen_format(format, as_json, with_sections=True)
    scores = scores_of(open_store(db, plugins), tournament, metric)
    print_analysis(
        lambda: (analysis.equilibria if equilibria else analysis.matrix)(scores, size),
        lambda: [matrix_section(scores, table) for table in scores.at_size(size)],
        format,
    )


def exponents(
    tournament: options.TournamentName = None,
    db: options.Db = options.DEFAULT_DB,
    metric: options.Metric = None,
    plugins: options.Plugins = None,
    format: options.AnyFormat = "table",
    as_json: options.Json = False,
) -> None:
    """Fit how each worst case and each pairing grows with size."""
    from arena._cli.output import chosen_format, print_analysis
    from arena._report.sections import exponent_sections

    format = chosen_format(format, as_json, with_sections=True)
    rows = open_store(db, plugins).exponents(tournament, metric=metric)
    print_analysis(lambda: rows, lambda: exponent_sections(rows), format)


def matches(
    name: Annotated[
        str | None, typer.Argument(metavar="[TOURNAMENT]", help="By default, all.")
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    tournament: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    forecaster: _Label = None,
    adversary: _Label = None,
    pointer: _Label = None,
    labeler: _Label = None,
    division: Annotated[str | None, typer.Option(metavar="blind|informed")] = None,
    horizon: _Number = None,
    cells: _Number = None,
    rounds: _Number = None,
    seed: _Number = None,
    repetition: _Number = None,
    status: Annotated[str | None, typer.Option(metavar="ok|forfeit|timeout|crash")] = None,
    at_fault: Annotated[str | None, typer.Option(metavar="ROLE")] = None,
    stale: Annotated[bool, typer.Option("--stale", help="Also those of earlier runs.")] = False,
    format: options.RowFormat = "table",
    as_json: options.Json = False,
) -> None:
    """List stored matches, filtered by any of the options."""
    from arena._cli.output import chosen_format, print_analysis
    from arena._report.sections import matches_section
    from arena._text import suggest

    format, store = chosen_format(format, as_json), open_store(db)
    labels = {
        "forecaster": forecaster,
        "adversary": adversary,
        "pointer": pointer,
        "labeler": labeler,
    }
    filters = {"horizon": horizon, "cells": cells, "rounds": rounds, "division": division}
    filters |= {"seed": seed, "repetition": repetition, "status": status, "at_fault": at_fault}
    rows = store.matches(name or tournament, stale=stale, **labels, **filters)
    print_analysis(lambda: rows, lambda: [matches_section(rows)] if rows else [], format)
    if not rows:
        tell("No stored match fits.")
        for role, label in labels.items():
            known = (
                {row.get(role) for row in store.matches(stale=stale)} - {None} if label else {label}
            )
            if label not in known:
                tell(f"No {role} has the label {label!r}. {suggest(str(label), map(str, known))}")


def print_match(
    match: "MatchResult",
    as_json: bool,
    hidden: Sequence[str] = (),
    more: dict[str, Any] | None = None,
) -> None:
    from arena._cli.output import print_facts, print_rows

    facts = {name: value for name, value in match.row().items() if name not in hidden}
    facts |= {name: value for name, value in match.metrics.items() if name not in facts}
    if as_json:
        return print_rows([facts | (more or {})], "json")
    print_facts(facts | {"traceback": None, "seconds": match.seconds and f"{match.seconds:.3f}"})
    return print(f"\n{printable(match.traceback).rstrip()}") if match.traceback else None


def show(
    match_id: options.MatchId,
    db: options.Db = options.DEFAULT_DB,
    limit: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="How many buckets (10) or moves (100).")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show one match: its largest buckets, or its board move by move."""
    from arena._cli.output import print_sections
    from arena._report import close_up

    store = open_store(db)
    match = store.match(match_id)
    if not store.is_current(match_id):
        tell("This result is stale: the last run of no tournament holds it.")
    rows, section = close_up.of_match(store, match, limit)
    print_match(match, as_json, more={"moves" if match.cells else "buckets": rows})
    if section and not as_json:
        print()
        print_sections([section])


COMMANDS = [standings, matrix, exponents, matches, show]
