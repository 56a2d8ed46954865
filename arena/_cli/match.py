"""The command that plays one match."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arena._cli import options
from arena._cli.logs import set_up_logging, wants_progress_bar

if TYPE_CHECKING:
    pass


def match(
    first: Annotated[str, typer.Argument(metavar="FIRST", help="A forecaster or a pointer.")],
    second: Annotated[str, typer.Argument(metavar="SECOND", help="An adversary or a labeler.")],
    horizon: Annotated[str | None, typer.Option(metavar="T", help="Such as 1e6 or 2^20.")] = None,
    cells: Annotated[str | None, typer.Option(metavar="N", help="For the sign game.")] = None,
    rounds: Annotated[str | None, typer.Option(metavar="S", help="For the sign game.")] = None,
    seed: Annotated[int, typer.Option(metavar="K", help="The tournament's seed.")] = 0,
    repetition: Annotated[int, typer.Option(metavar="R", help="Counted from 1.")] = 1,
    no_reuse: options.NoReuse = False,
    engine: options.Engine = "auto",
    plugins: options.Plugins = None,
    timeout: Annotated[float | None, typer.Option(metavar="SECONDS", help="A time limit.")] = None,
    db: Annotated[Path | None, typer.Option(metavar="FILE", help="Store the match here.")] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Export the transcript.")
    ] = None,
    as_json: options.Json = False,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Play one match, exactly as a tournament would."""
    from arena._api.export import format_for
    from arena._api.play import schedule_of_one
    from arena._api.run import run_schedule
    from arena._api.store import Store
    from arena._cli.results import print_match

    set_up_logging(verbose, log_json)
    format_for(output, None)
    schedule = schedule_of_one(
        *(first, second, horizon, cells, rounds, repetition),
        seed=seed,
        reuse=not no_reuse,
        plugins=plugins or (),
        timeout=timeout,
        transcripts=bool(db or output),
    )
    with tempfile.TemporaryDirectory(prefix="arena-") as scratch:
        path = db or Path(scratch, "match.db")
        run_schedule(schedule, path, 1, engine, None, wants_progress_bar())
        store = Store(path)
        result = store.match(store.matches(schedule.tournament.name)[0].match_id)
        if output is not None:
            store.export(result.match_id or 0, output)
    print_match(result, as_json, hidden=() if db else ("match_id", "tournament"))
    if result.status != "ok":
        raise typer.Exit(1)


COMMANDS = [match]
