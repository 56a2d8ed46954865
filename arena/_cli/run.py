"""The command that plays a tournament."""

import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from arena._cli import options
from arena._cli.logs import set_up_logging, tell, wants_progress_bar
from arena._text import count_of

if TYPE_CHECKING:
    from arena._api.store import Store
    from arena._results.match_result import MatchResult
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
    as_json: options.Json = False,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Play the matches of a tournament that are not yet stored."""
    from arena._api.run import run_schedule
    from arena._api.store import Store
    from arena._cli.results import print_standings
    from arena._tournament.files import load
    from arena._tournament.schedule import make_schedule

    set_up_logging(verbose, log_json)
    schedule = make_schedule(load(tournament))
    summary = run_schedule(schedule, db, workers, engine, scheduler, wants_progress_bar())
    print_standings(summary.standings(), "json" if as_json else "table")
    if excluded := schedule.exclusions:
        example = f"{excluded[0].first} and {excluded[0].second}: {excluded[0].reason}"
        tell(f"Not applicable: {count_of(len(excluded), 'pairing')}, such as {example}.")
    tell(
        f"{summary.tournament}: played {count_of(summary.played, 'match', 'matches')} in "
        f"{summary.seconds:.1f} s; {summary.reused:,} were already in {db}."
    )
    if summary.failed:
        _list_failures(Store(db), schedule, engine)
        raise typer.Exit(1)


def _list_failures(store: "Store", schedule: "Schedule", engine: str) -> None:
    first, second = (role.name for role in schedule.game.roles)
    alike: dict[tuple[str, ...], list[int]] = {}
    for row in store.matches(schedule.tournament.name):
        if row.status != "ok":
            alike.setdefault((row[first], row[second], row.status), []).append(row.match_id)
    tell(f"{count_of(sum(map(len, alike.values())), 'match', 'matches')} failed:")
    for (*labels, _), match_ids in list(alike.items())[:_MOST_FAILURES_LISTED]:
        failed = store.match(match_ids[0])
        more = f" and {len(match_ids) - 1} more" if match_ids[1:] else ""
        tell(
            f"  {' against '.join(labels)}, match {match_ids[0]}{more}: {failed.status} in round "
            f"{failed.failure_round or 0}, at fault: {failed.at_fault or 'unknown'}. "
            f"{failed.message}"
        )
        tell(f"    {_command_that_repeats(failed, labels, schedule, engine)}")
    if len(alike) > _MOST_FAILURES_LISTED:
        tell("  ... and more, which `arena matches --status forfeit` (or timeout, crash) lists.")
    tell("`arena show MATCH_ID` gives the traceback.")


def _command_that_repeats(
    failed: "MatchResult", labels: list[str], schedule: "Schedule", engine: str
) -> str:
    by_seat = {(entry.entrant.role, entry.label): entry.entrant for entry in schedule.entries}
    entrants = [by_seat[seat] for seat in zip(schedule.game.roles, labels, strict=True)]
    words = ["arena", "match", *(entrant.spelling() for entrant in entrants)]
    for name, value in failed.size.by_name().items():
        words += [f"--{name}", str(value)] if name != "reuse" else ["--no-reuse"] * (not value)
    words += ["--seed", str(failed.seed), "--repetition", str(failed.repetition)]
    used = {member.plugin for entrant in entrants for member in entrant.family()}
    for plugin in schedule.registry.plugins:
        words += ["--plugin", str(plugin.file.path)] if plugin.file and plugin in used else []
    if "compiled" in (engine, failed.engine):
        words += ["--engine", "compiled"]
    if failed.status == "timeout" and schedule.tournament.timeout:
        words += ["--timeout", f"{schedule.tournament.timeout:g}"]
    return shlex.join(words)


COMMANDS = [run]
