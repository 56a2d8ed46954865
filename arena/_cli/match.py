"""The command that plays one match."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arena._cli import options
from arena._cli.logs import set_up_logging, tell, wants_progress_bar
from arena.exceptions import CompileError, InputError, ParameterError

if TYPE_CHECKING:
    from arena._results.match_result import MatchResult
    from arena._tournament.schedule import Schedule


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
    debug: Annotated[
        bool,
        typer.Option(
            "--debug", help="Play in this process: breakpoint() works, errors are raised."
        ),
    ] = False,
    as_json: options.Json = False,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Play one match, exactly as a tournament would."""
    from arena._api.export import export_transcript, format_for
    from arena._api.play import play_in_worker, schedule_of_one
    from arena._cli.results import print_match
    from arena._input import one_of
    from arena._results.outcome import ENGINES

    set_up_logging(verbose, log_json)
    format_for(output, None)
    one_of(engine, ENGINES, "engine")
    if debug and db:
        raise InputError("--debug stores nothing, since a debugger can change a match; drop --db")
    if debug and timeout:
        tell("note: With --debug there is no time limit. Ctrl-C shows where the match is")
    schedule = schedule_of_one(
        *(first, second, horizon, cells, rounds, repetition),
        seed=seed,
        reuse=not no_reuse,
        plugins=plugins or (),
        timeout=timeout,
        transcripts=bool(db or output),
    )
    if debug:
        result = _debugged(schedule, engine, as_json)
        if output is not None:
            export_transcript(result.transcript, output, None)
    else:
        result = play_in_worker(schedule, engine, db, output, wants_progress_bar())
    print_match(result, as_json, hidden=() if db else ("match_id", "tournament"))
    if result.status != "ok":
        raise typer.Exit(1)


def _debugged(schedule: "Schedule", engine: str, as_json: bool) -> "MatchResult":
    """A strategy's error ends the command with its traceback, even an OSError or a SystemExit."""
    from bdb import BdbQuit

    from arena._api.play import play_here
    from arena._plugins.output import prints_to_stderr
    from arena._running.match import plugins_traceback

    try:
        with prints_to_stderr() if as_json else nullcontext():  # pdb edits lines only on stdout
            return play_here(schedule, engine, debug=True, match_id=1)
    except BdbQuit:
        raise KeyboardInterrupt from None
    except (CompileError, ParameterError):
        raise
    except BaseException as error:
        print(plugins_traceback(error), end="", file=sys.stderr)
        raise typer.Exit(130 if isinstance(error, KeyboardInterrupt) else 1) from None


COMMANDS = [match]
