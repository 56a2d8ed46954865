"""The command that solves the sign game."""

from pathlib import Path
from typing import Annotated

import typer

from arena._cli import options
from arena.exceptions import InputError


def solve(
    cells: Annotated[int, typer.Option(min=1, metavar="N")],
    rounds: Annotated[int, typer.Option(min=1, metavar="S")],
    no_reuse: options.NoReuse = False,
    against: Annotated[
        str | None, typer.Option(metavar="LABELER", help="The best reply to this labeler instead.")
    ] = None,
    plugins: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Compute how many signs survive perfect play, for every board up to this one."""
    from arena._cli.output import print_rows, print_sections
    from arena._report.sections import Section
    from arena_followups.solver import value_table

    if against is not None:
        return _solve_against(against, cells, rounds, not no_reuse, plugins or [], as_json)
    table = value_table(cells, rounds, reuse=not no_reuse)
    if as_json:
        rows = [
            {"cells": length, "rounds": played, "value": value}
            for length, values in table.items()
            for played, value in enumerate(values, start=1)
        ]
        return print_rows(rows, "json")
    title = f"Signs kept under perfect play, {'without' if no_reuse else 'with'} reuse"
    header = ["cells \\ rounds", *map(str, range(1, rounds + 1))]
    lines = [[*map(str, (length, *values))] for length, values in table.items()]
    return print_sections([Section(title, header, lines, frozenset(range(rounds + 1)))])


def _solve_against(
    labeler: str, cells: int, rounds: int, reuse: bool, plugins: list[Path], as_json: bool
) -> None:
    from arena._cli.output import print_facts, print_rows
    from arena._entrants.factory import build
    from arena._entrants.resolver import Resolver
    from arena._games.roles import LABELER, Size
    from arena._plugins.output import prints_to_stderr
    from arena._plugins.registry import Registry
    from arena._text import describe_error
    from arena_followups.against import best_reply
    from arena_followups.optimal import MAX_CELLS
    from arena_followups.solver import value_table

    factory = Resolver(Registry(plugins), Path()).entrant(LABELER, labeler).factory
    if factory.randomises:
        raise InputError(f"--against needs a deterministic labeler, but {labeler} asks for rng")
    sizes = Size(cells, rounds, reuse).by_name()
    try:
        with prints_to_stderr():
            value, pointed = best_reply(lambda: build(factory, sizes, 0), cells, rounds, reuse)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{labeler} failed: {describe_error(error)}") from error
    perfect = value_table(cells, rounds, reuse)[cells][-1] if cells <= MAX_CELLS else None
    row = {"labeler": labeler, "cells": cells, "rounds": rounds, "value": value}
    row |= {"game_value": perfect, "pointed": pointed}
    return print_rows([row], "json") if as_json else print_facts(row)


COMMANDS = [solve]
