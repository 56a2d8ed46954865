"""The commands for plugin authors: new and check."""

import itertools
from typing import Annotated

import typer

from arena._cli import options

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
        typer.Argument(
            metavar="[FILE | FOLDER | ENTRANT]", help="Or a metric or plugin; by default, all."
        ),
    ] = None,
    role: Annotated[str | None, typer.Option(metavar=f"{_ROLES}|metric")] = None,
    plugins: options.Plugins = None,
    timeout: Annotated[
        float, typer.Option(min=0.1, metavar="SECONDS", help="For each check.")
    ] = 60,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Test strategies and metrics for the usual mistakes."""
    from arena._checking import checks
    from arena._cli.output import print_rows
    from arena._report.terminal import wrapped

    rows = checks.check(target, role=role, plugins=plugins or (), timeout=timeout, workers=workers)
    if as_json:
        print_rows(rows, "json")
    else:
        for (kind, label), own in itertools.groupby(rows, lambda row: (row.role, row.entrant)):
            print(*wrapped(f"{kind or 'file'} {label}"), sep="\n")
            for row in own:
                text = row.check + f": {row.detail}" * bool(row.detail)
                print(*wrapped(text, f"  {row.result:<8}", " " * 10), sep="\n")
        if len(subjects := {(row.role, row.entrant) for row in rows}) > 1:
            failed = dict.fromkeys(row.entrant for row in rows if row.result == checks.FAILED)
            verdict = f"; these did not pass: {', '.join(failed)}" if failed else "; all pass"
            print("", *wrapped(f"Checked {len(subjects)}{verdict}."), sep="\n")
    if any(row.result == checks.FAILED for row in rows):
        raise typer.Exit(1)


COMMANDS = [new, check]
