"""The commands that look after databases: merge, remove and compact."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from arena._cli import options
from arena._cli.logs import tell
from arena._text import count_of
from arena.exceptions import InputError


def merge(
    others: Annotated[
        list[Path], typer.Argument(metavar="OTHER.db...", help="These are only read.")
    ],
    db: options.Db = options.DEFAULT_DB,
    skip_conflicts: Annotated[
        bool, typer.Option("--skip-conflicts", help="Where two results differ, keep that of --db.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Add the results of other databases to this one."""
    from arena._api import keeping
    from arena._cli.output import print_rows, print_text

    rows = keeping.merge(others, db=db, skip_conflicts=skip_conflicts)
    if as_json:
        return print_rows(rows, "json")
    for row in rows:
        trials = f" and {count_of(row.trials, 'trial')}" * bool(row.trials)
        known = f"; {row.known:,} known already" * bool(row.known)
        print_text(f"{row.source}: added {_matches(row.added)}{trials}{known}.")
        for there, here in row.tournaments.items():
            renamed = f", since the {there} in {db} differs" * (here != there)
            print_text(f"New tournament: {here}{renamed}", "  ")
    return None


def remove(
    tournament: Annotated[
        str | None, typer.Argument(metavar="[TOURNAMENT]", help="The tournament to delete.")
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    stale: Annotated[
        bool, typer.Option("--stale", help="Delete what no tournament's last run holds.")
    ] = False,
    trials: Annotated[bool, typer.Option("--trials", help="Delete searches' trials.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    as_json: options.Json = False,
) -> None:
    """Delete a tournament, or the stale results."""
    from arena._api import keeping
    from arena._cli.output import print_rows, print_text

    gone = keeping.remove(tournament, db, stale=stale, trials=trials, dry_run=not yes)
    if not yes and (gone.runs or gone.trials):
        _ask(f"This deletes {_described(gone, tournament)} from {db}, for good.")
        gone = keeping.remove(tournament, db, stale=stale, trials=trials)
    if as_json:
        print_rows([gone], "json")
    elif gone.runs or gone.trials:
        print_text(f"Deleted {_described(gone, tournament)}.")
        if tournament is not None and gone.shared:
            print(f"Kept {_matches(gone.shared)} that other runs hold too.")
        tell("`arena compact` gives the space back.")
    else:
        print("There is nothing to delete.")


def _ask(warning: str) -> None:
    from arena._report.terminal import wrapped

    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(f"nothing was deleted; add --yes to go on.\n{warning}")
    print(*wrapped(warning), "Go on? [y/N] ", sep="\n", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        tell("Nothing was deleted.")
        raise typer.Exit(1)


def _described(gone: Any, tournament: str | None) -> str:
    if gone.trials:
        return count_of(gone.trials, "trial")
    if tournament is None:
        stale = count_of(gone.matches, "stale match", "stale matches")
        return f"{count_of(gone.runs, 'earlier run')} and {stale}"
    return f"{tournament} with {_matches(gone.matches)}"


def _matches(number: int) -> str:
    return count_of(number, "match", "matches")


def compact(db: options.Db = options.DEFAULT_DB, as_json: options.Json = False) -> None:
    """Shrink the file, after something was deleted."""
    from rich.filesize import decimal

    from arena._api import keeping
    from arena._cli.output import print_rows, print_text

    sizes = keeping.compact(db)
    if as_json:
        print_rows([sizes], "json")
    else:
        print_text(f"{db}: {decimal(sizes.before)} before, {decimal(sizes.after)} now.")


COMMANDS: list[Any] = [merge, remove, compact]
