"""The example's command. `arena --help` imports this package, so it holds nothing slow."""

from collections.abc import Callable
from typing import Annotated

import typer

import arena
from arena import commands


@arena.hookimpl
def arena_commands() -> dict[str, Callable[..., None]]:
    return {"board": board}


def board(
    pointer: Annotated[str, typer.Argument(metavar="POINTER")],
    labeler: Annotated[str, typer.Argument(metavar="LABELER")],
    cells: Annotated[int, typer.Option(min=1, max=64, metavar="N")] = 16,
    plugins: commands.Plugins = None,
    as_json: commands.Json = False,
) -> None:
    """Show the board after each move of a small sign game."""
    sizes = {"cells": cells, "rounds": cells}
    build_pointer = commands.resolve("pointer", pointer, plugins)
    build_labeler = commands.resolve("labeler", labeler, plugins)
    game, rows = arena.SignGame(cells, cells), []
    with commands.blaming(f"{pointer} against {labeler}"):
        first, second = build_pointer(**sizes, reuse=True), build_labeler(**sizes, reuse=True)
        while not game.over and (cell := game.checked_cell(first.point(game.board))):
            game.place(cell, *game.checked_move(second.label(game.board, cell), cell))
            signs = (game.board[place] for place in range(1, game.cells + 1))
            rows.append({"cell": cell, "board": "".join(".+-"[sign] for sign in signs)})
    commands.print_rows(rows, as_json)
