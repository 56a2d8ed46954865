"""The command that scores a file of real forecasts."""

from pathlib import Path
from typing import Annotated, Any

import typer

from arena._cli import options


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def score(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or the like.")],
    forecast: Annotated[list[str], _option("COLUMN", "The probabilities; may be repeated.")],
    outcome: Annotated[str, _option("COLUMN", "What happened.")],
    grid: Annotated[
        int | None, typer.Option(min=1, max=2**24, metavar="K", help="Round to multiples of 1/K.")
    ] = None,
    plot: Annotated[Path | None, _option("FILE", "Draw a reliability diagram.")] = None,
    positive: Annotated[str | None, _option("LABEL", "The outcome that counts as 1.")] = None,
    threshold: Annotated[float | None, _option("X", "Outcomes above it count as 1.")] = None,
    percent: Annotated[bool, typer.Option("--percent", help="A bare 70 means 70%.")] = False,
    ties: Annotated[str | None, _option("skip|zero|one", "For outcomes of 0.5.")] = None,
    missing: Annotated[str | None, _option("skip", "For rows with an empty cell.")] = None,
    order_by: Annotated[str | None, _option("COLUMN", "Dates or numbers to sort by.")] = None,
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", "How dates are written.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "What 1,250 means.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1251.")] = None,
    plugins: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Score a file of forecasts and outcomes by every metric."""
    from arena._api.records import buckets_of, read_record, score_row
    from arena._cli.output import print_facts, print_rows
    from arena._log import logger
    from arena._plugins.registry import Registry

    keys: dict[str, Any] = {"positive": positive, "threshold": threshold, "percent": percent}
    keys |= {"ties": ties, "missing": missing, "order_by": order_by, "date_order": date_order}
    record = read_record(
        file, outcome=outcome, forecasts=forecast, decimal=decimal, encoding=encoding, **keys
    )
    for remark in record.remarks():
        logger().warning(remark)
    registry = Registry(plugins or ())
    buckets = {column: buckets_of(record, column, grid) for column in record.forecasts}
    rows = [score_row(record, column, grid, own, registry) for column, own in buckets.items()]
    if plot is not None:
        from arena._cli.pictures import save_figure
        from arena._report import style
        from arena._report.match_figures import Panel, reliability_figure

        panels = [
            Panel(style.short(column, 28), style.COLOURS[place % len(style.COLOURS)], own)
            for place, (column, own) in enumerate(buckets.items())
        ]
        title = f"{file.name}: {len(record):,} forecasts" + f", on a grid of {grid}" * bool(grid)
        save_figure(lambda: reliability_figure(title, panels), plot)
    if as_json:
        return print_rows(rows, "json")
    for place, row in enumerate(rows):
        print("\n" * bool(place), end="")
        print_facts(row)
    return None


COMMANDS = [score]
