"""The command that plays a tournament."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arena._cli import options
from arena._cli.logs import set_up_logging, tell, tell_wrapped, wants_progress_bar
from arena._text import count_of, printable

if TYPE_CHECKING:
    from arena._analysis.scores import Scores
    from arena._api.store import Store
    from arena._tournament.schedule import Schedule

_MOST_FAILURES_LISTED = 20


def run(
    tournament: Annotated[
        str, typer.Argument(metavar="FILE|NAME", help="A file, or a shipped tournament.")
    ],
    db: options.Db = options.DEFAULT_DB,
    workers: options.Workers = None,
    engine: options.Engine = "auto",
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play on this Dask cluster.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Print the standings of every size and role.")
    ] = False,
    as_json: options.Json = False,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Play the matches of a tournament that are not yet stored."""
    from arena._api.preparing import prepare
    from arena._api.run import run_schedule
    from arena._api.store import Store, scores_of
    from arena._cli.results import print_standings
    from arena._tournament.files import load

    set_up_logging(verbose, log_json)
    schedule = prepare(load(tournament), db, workers, engine, scheduler, wants_progress_bar())
    summary = run_schedule(schedule, db, workers, engine, scheduler, wants_progress_bar())
    tell_wrapped(
        f"{summary.tournament}: played {count_of(summary.played, 'match', 'matches')} in "
        f"{summary.seconds:.1f} s; {summary.reused:,} were already in {db}."
    )
    store = Store(db, plugins=[p.file.path for p in schedule.registry.plugins if p.file])
    scores = scores_of(store, summary.tournament, None)
    if as_json or everything:
        print_standings(scores, "json" if as_json else "table")
    else:
        _print_summary(scores)
    sys.stdout.flush()
    if (as_json or everything) and (excluded := schedule.exclusions):
        example = f"{excluded[0].first} and {excluded[0].second}: {excluded[0].reason}"
        tell_wrapped(f"Not applicable: {count_of(len(excluded), 'pairing')}, such as {example}.")
    _list_failures(store, schedule, engine)
    if not as_json:
        _print_next_steps(scores, schedule, db)
    if summary.failed or schedule.absentees:
        raise typer.Exit(1)


def _print_summary(scores: "Scores") -> None:
    from arena._cli.output import print_sections
    from arena._report.standings_tables import summary_sections

    print()
    print_sections(summary_sections(scores))


def _print_next_steps(scores: "Scores", schedule: "Schedule", db: Path) -> None:
    from arena._report.advice import attack_on_winner
    from arena._report.terminal import fits

    where = ["--db", str(db)] * (db != options.DEFAULT_DB)
    steps = {"Every size and role:": ["arena", "standings", *where]}
    steps["Tables and figures:"] = ["arena", "report", *where]
    if attack := attack_on_winner(scores, schedule):
        steps["Next, try to break the winner:"] = attack + where
    lines = [(purpose, printable(shlex.join(words))) for purpose, words in steps.items()]
    width = max(map(len, steps))
    print()
    for purpose, command in lines:
        beside = fits([width, len(command)])
        print(f"{purpose:<{width}}  {command}" if beside else f"{purpose}\n  {command}")


def _list_failures(store: "Store", schedule: "Schedule", engine: str) -> None:
    from arena._analysis.standings import some_of
    from arena._api.store import failures_of
    from arena._report.advice import command_for_failure

    for label, reason in schedule.absentees:
        tell_wrapped(f"{label} could not enter: {reason}")
    if not (failures := failures_of(store, schedule.tournament.name)):
        return
    tell(f"{count_of(sum(len(f.match_ids) for f in failures), 'match', 'matches')} failed:")
    for failure in failures[:_MOST_FAILURES_LISTED]:
        first, *rest = failure.match_ids
        tell_wrapped(
            f"{failure.entrant} against {some_of(failure.opponents)}, match {first}"
            + f" and {len(rest):,} more" * bool(rest)
            + f": {failure.status} in round {failure.round}, "
            + f"at fault: {failure.at_fault or 'unknown'}.",
            "  ",
        )
        tell_wrapped(failure.message, "    ")
        tell(f"    {command_for_failure(store.match(first), schedule, engine)}")
    if len(failures) > _MOST_FAILURES_LISTED:
        tell("  ... and more, which `arena report` lists.")
    tell_wrapped(
        "`arena show MATCH_ID` gives the traceback. With --debug, the command that repeats a "
        "match plays it in its own process, where breakpoint() works and an error is raised."
    )


COMMANDS = [run]
