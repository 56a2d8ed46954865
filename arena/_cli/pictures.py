"""The commands that draw: report and plot."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from arena._api.pictures import KINDS
from arena._cli import options
from arena._cli.logs import tell
from arena._cli.results import open_store

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save_figure(draw: Callable[[], "Figure"], output: Path) -> None:
    from arena._api.export import replacing
    from arena._report.style import render

    content = render(draw, output.suffix[1:].lower())
    with replacing(output) as stream:
        stream.write(content)
    tell(f"Wrote {output}")


def report(
    tournament: options.TournamentName = None,
    db: options.Db = options.DEFAULT_DB,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE")] = Path("report.html"),
    metric: options.Metric = None,
    plugins: options.Plugins = None,
) -> None:
    """Write one HTML file with every table and figure."""
    open_store(db, plugins).report(output, tournament, metric=metric)
    tell(f"Wrote {output}")


def plot(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=", ".join(KINDS))],
    tournament: options.TournamentName = None,
    db: options.Db = options.DEFAULT_DB,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="A .pdf, .svg or .png; else KIND.pdf."),
    ] = None,
    size: options.Size = None,
    division: Annotated[str | None, typer.Option(metavar="blind|informed")] = None,
    role: Annotated[
        str | None, typer.Option("--role", metavar="ROLE", help="Whom to show.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="LABEL", help="One opponent, in place of the hardest.")
    ] = None,
    match: Annotated[int | None, typer.Option(metavar="MATCH_ID", help="One match.")] = None,
    entrant: Annotated[
        str | None, typer.Option(metavar="LABEL", help="One forecaster or labeler.")
    ] = None,
    parameter: Annotated[
        str | None, typer.Option(metavar="NAME", help="For sweep: the one that varies.")
    ] = None,
    metric: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="In place of the tournament's; for measures, several."),
    ] = None,
    plugins: options.Plugins = None,
) -> None:
    """Write one figure."""
    chosen: dict[str, Any] = {"size": size, "division": division, "role": role, "match": match}
    chosen |= {"entrant": entrant, "against": against, "parameter": parameter, "metric": metric}
    save_figure(
        lambda: open_store(db, plugins).plot(kind, tournament, **chosen),
        output or Path(f"{kind}.pdf"),
    )


COMMANDS = [report, plot]
