"""The commands that draw: report and plot."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arena._cli import options
from arena._cli.logs import tell
from arena._cli.results import open_store
from arena.exceptions import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each kind of figure, with the options that choose what it shows.
KINDS = {
    "standings": ("size", "division", "role", "metric"),
    "matrix": ("size", "division", "metric"),
    "growth": ("division", "role", "against", "metric"),
    "reliability": ("size", "division", "against", "match"),
    "error": ("size", "division", "against", "match"),
    "signs": ("size", "against", "match"),
}


def save_figure(draw: Callable[[], "Figure"], output: Path) -> None:
    from arena._report.style import render

    _save(render(draw, output.suffix[1:].lower()), output)


def _save(content: bytes, output: Path) -> None:
    from arena._api.export import replacing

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
    from arena._api.store import scores_of
    from arena._report.gallery import Gallery
    from arena._report.page import report_html

    store = open_store(db, plugins)
    _save(report_html(Gallery(store, scores_of(store, tournament, metric))).encode(), output)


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
    metric: options.Metric = None,
    plugins: options.Plugins = None,
) -> None:
    """Write one figure."""
    from arena._api.store import scores_of
    from arena._input import one_of
    from arena._report import tournament_figures as figures
    from arena._report.gallery import Gallery

    given = {"size": size, "division": division, "role": role, "against": against}
    for name, value in (given | {"match": match, "metric": metric}).items():
        if value is not None and name not in KINDS[one_of(kind, KINDS, "figure")]:
            raise InputError(
                f"the figure {kind!r} takes --{', --'.join(KINDS[kind])}; not --{name}"
            )
    store, output = open_store(db, plugins), output or Path(f"{one_of(kind, KINDS, 'figure')}.pdf")
    if match is not None:
        played = store.match(match)
        gallery = Gallery(store, scores_of(store, played.tournament, None))
        return save_figure(lambda: gallery.of_match(kind, played), output)
    scores = scores_of(store, tournament, metric)
    gallery = Gallery(store, scores)
    table, whom = gallery.table(division, size), gallery.role(role)
    drawings = {
        "standings": lambda: figures.standings_figure(scores, table, whom),
        "matrix": lambda: figures.matrix_figure(scores, table),
        "growth": lambda: gallery.growth(table.division, whom, against),
        "reliability": lambda: gallery.reliability(table, against),
        "error": lambda: gallery.error(table, against),
        "signs": lambda: gallery.signs(table, against),
    }
    return save_figure(drawings[one_of(kind, KINDS, "figure")], output)


COMMANDS = [report, plot]
