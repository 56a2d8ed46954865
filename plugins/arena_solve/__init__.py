"""The command `arena solve`.

It is a package apart from the solver because `arena --help` imports it, and must not wait for
NumPy and the strategies.
"""

from collections.abc import Callable
from typing import Annotated

import typer

import arena
from arena import commands
from arena.exceptions import InputError


@arena.hookimpl
def arena_commands() -> dict[str, Callable[..., None]]:
    return {"solve": solve}


def solve(
    cells: Annotated[int, typer.Option(min=1, metavar="N", help="The largest board.")],
    rounds: Annotated[int, typer.Option(min=1, metavar="S", help="The most rounds.")],
    no_reuse: commands.NoReuse = False,
    against: Annotated[
        str | None, typer.Option(metavar="LABELER", help="The best reply to this labeler instead.")
    ] = None,
    plugins: commands.Plugins = None,
    as_json: commands.Json = False,
) -> None:
    """Compute how many signs survive perfect play on small boards."""
    if against is None:
        _print_values(cells, rounds, not no_reuse, as_json)
    else:
        commands.print_facts(_best_reply(against, cells, rounds, not no_reuse, plugins), as_json)


def _print_values(cells: int, rounds: int, reuse: bool, as_json: bool) -> None:
    from arena_followups.solver import value_table

    table = value_table(cells, rounds, reuse)
    if as_json:
        rows = [
            {"cells": length, "rounds": played, "value": value}
            for length, values in table.items()
            for played, value in enumerate(values, start=1)
        ]
        return commands.print_rows(rows, as_json)
    # More rounds never lower a value, so every column after this one repeats it.
    last = max(values.index(values[-1]) + 1 for values in table.values())
    return commands.print_table(
        f"Signs kept under perfect play, {'with' if reuse else 'without'} reuse",
        ["cells \\ rounds", *range(1, last), last if last == rounds else f"{last}..{rounds}"],
        [[length, *values[:last]] for length, values in table.items()],
    )


def _best_reply(
    labeler: str, cells: int, rounds: int, reuse: bool, plugins: commands.Plugins
) -> dict[str, object]:
    from arena_followups.against import best_reply
    from arena_followups.optimal import MAX_CELLS
    from arena_followups.solver import value_table

    factory = commands.resolve("labeler", labeler, plugins)
    if factory.randomises:
        raise InputError(f"--against needs a deterministic labeler, but {labeler} asks for rng")
    build = factory.repeatable(0, cells=cells, rounds=rounds, reuse=reuse)
    with commands.blaming(labeler):
        value, pointed = best_reply(build, cells, rounds, reuse)
    perfect = value_table(cells, rounds, reuse)[cells][-1] if cells <= MAX_CELLS else None
    row = {"labeler": labeler, "cells": cells, "rounds": rounds, "value": value}
    return row | {"game_value": perfect, "pointed": pointed}
