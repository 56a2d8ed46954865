"""Options that several commands share."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

DEFAULT_DB = Path("arena.db")

Db = Annotated[Path, typer.Option(metavar="FILE", help="The database.")]
Json = Annotated[bool, typer.Option("--json", help="Print a JSON list of objects.")]
Verbose = Annotated[bool, typer.Option("-v", "--verbose", help="Log each match.")]
LogJson = Annotated[bool, typer.Option("--log-json", help="Log each event as a line of JSON.")]
Engine = Annotated[str, typer.Option(metavar="auto|python|compiled", help="How to play.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes; one for each core.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A loose plugin file; may be repeated."),
]
TournamentName = Annotated[
    str | None, typer.Argument(metavar="[TOURNAMENT]", help="By default, the one run last.")
]
Metric = Annotated[
    str | None, typer.Option(metavar="NAME", help="A metric to use in place of the game's score.")
]
MatchId = Annotated[int, typer.Argument(metavar="MATCH_ID", help="See `arena matches`.")]
NoReuse = Annotated[bool, typer.Option("--no-reuse", help="An erased cell stays illegal.")]
RowFormat = Annotated[str, typer.Option(metavar="table|csv|json", help="How to print.")]
AnyFormat = Annotated[
    str, typer.Option(metavar="table|csv|json|markdown|latex", help="How to print.")
]
Size = Annotated[
    str | None, typer.Option(metavar="N", help="A horizon, a number of cells, or a board as 16x8.")
]


class StrictCommand(TyperCommand):
    """Refuses an option that takes one value and is given several, where Typer keeps the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        option: Any
        for option, times in Counter(given).items():
            if times > 1 and not (option.multiple or option.is_flag or option.count):
                name = max(option.opts, key=len)
                advice = "; `arena merge` pools databases" * (name == "--db")
                ctx.fail(f"{name} is given {times} times, and takes one value{advice}")
        return super().parse_args(ctx, args)
