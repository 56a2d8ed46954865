"""The commands for plugin authors: new and check."""

import itertools
from typing import Annotated

import typer

from arena._cli import options
from arena._text import printable

_ROLES = "forecaster|adversary|pointer|labeler"


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The strategy's name.")],
    role: Annotated[str, typer.Option(metavar=_ROLES)] = "forecaster",
    file: Annotated[bool, typer.Option("--file", help="Write one loose file instead.")] = False,
) -> None:
    """Write a plugin package with a working strategy."""
    from arena._scaffold.writer import write_plugin

    files, steps = write_plugin(name, role, file)
    print("Wrote:", *files, sep="\n  ")
    print("Next:", *steps, sep="\n  ")


def check(
    target: Annotated[
        str | None,
        typer.Argument(metavar="[FILE | ENTRANT]", help="Or a plugin's name; by default, all."),
    ] = None,
    role: Annotated[str | None, typer.Option(metavar=_ROLES)] = None,
    plugins: options.Plugins = None,
    timeout: Annotated[
        float, typer.Option(min=0.1, metavar="SECONDS", help="For each check.")
    ] = 60,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Test strategies for the usual mistakes."""
    from arena._checking import checks
    from arena._cli.output import print_rows

    rows = checks.check(target, role=role, plugins=plugins or (), timeout=timeout, workers=workers)
    if as_json:
        print_rows(rows, "json")
    else:
        for subject, own in itertools.groupby(rows, lambda row: f"{row.role} {row.entrant}"):
            lines = [f"{r.result:<8}{r.check}" + f": {r.detail}" * bool(r.detail) for r in own]
            print(printable("\n  ".join([subject, *lines])))
    if any(row.result == checks.FAILED for row in rows):
        raise typer.Exit(1)


COMMANDS = [new, check]
