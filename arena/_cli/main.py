"""The command `arena`. Each command imports what it needs when it runs, so help comes at once."""

import gc
import io
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from arena._cli import (
    authoring,
    data,
    keeping,
    listing,
    match,
    options,
    pictures,
    results,
    run,
    score,
    search,
)
from arena._cli.logs import set_up_logging
from arena._cli.plugin_commands import group_with_plugins
from arena._text import printable
from arena.exceptions import ArenaError


def _print_error(text: str) -> None:
    """A terminal gets it wrapped between words; a script gets each problem on one line."""
    lines = text.split("\n")
    if sys.stderr.isatty():
        from arena._report.terminal import wrapped

        lines = [part for line in lines for part in wrapped(line, later="  ")]
    print(*lines, sep="\n", file=sys.stderr)


def _with_exit_status(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            try:
                command(**arguments)
            except RuntimeError as error:  # Python 3.11 wraps a Ctrl-C that lands in making a class
                if isinstance(error.__cause__, KeyboardInterrupt):
                    raise KeyboardInterrupt from None
                raise
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            resumable = [run.run, *search.COMMANDS]
            resume = " Finished matches are stored; the same command goes on from there."
            print("Interrupted." + resume * (command in resumable), file=sys.stderr)
            # Once Ctrl-C has passed through an exec of text, as in making a dataclass, `python -m`
            # ends by the signal though it was caught. Another exec makes Python forget that.
            exec("")
            raise typer.Exit(130) from None
        except (ArenaError, OSError) as error:
            if not isinstance(error, ArenaError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the last flush fails again
            if not isinstance(error, BrokenPipeError):  # as with `| head`, which is no fault
                _print_error(printable(f"error: {error}"))
                raise typer.Exit(2) from None

    return guarded


app = typer.Typer(
    cls=group_with_plugins(_with_exit_status),
    help="Round-robin tournaments for online calibration and sign preservation.",
    epilog="Start with: arena run quick",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"calibration-arena {version('calibration-arena')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    set_up_logging(verbose, log_json)


for _module in (run, match, search, listing, results, data, keeping, pictures, authoring, score):
    for _command in _module.COMMANDS:
        _name = _command.__name__.rstrip("_")
        app.command(_name, cls=options.StrictCommand)(_with_exit_status(_command))


def main() -> None:
    gc.set_threshold(100_000)  # imports and rows make many objects, and hardly any cycles
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="arena")
