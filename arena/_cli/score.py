"""The command that scores a file of real forecasts."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from arena._cli import options
from arena._cli.logs import tell, wants_progress_bar


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def score(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="CSV, JSON, a workbook or Parquet; - is standard input."
        ),
    ],
    forecast: Annotated[list[str], _option("COLUMN", "The probabilities; repeat it to compare.")],
    outcome: Annotated[str, _option("COLUMN", "What happened.")],
    plot: Annotated[Path | None, _option("FILE", "Draw a .png, .svg or .pdf.")] = None,
    by: Annotated[str | None, _option("COLUMN", "Score each group.")] = None,
    recalibrated: Annotated[
        Path | None, _option("FILE", "Write the recalibrated forecasts as CSV.")
    ] = None,
    metric: Annotated[list[str] | None, _option("NAME", "Add a metric; may be repeated.")] = None,
    bins: Annotated[int | None, _option("N", "Show N bins of equal width.")] = None,
    grid: Annotated[int | None, _option("K", "Round to multiples of 1/K.")] = None,
    positive: Annotated[str | None, _option("LABEL", "The outcome that counts as 1.")] = None,
    threshold: Annotated[float | None, _option("X", "Outcomes above it count as 1.")] = None,
    percent: Annotated[bool, typer.Option("--percent", help="A bare 70 means 70%.")] = False,
    odds: Annotated[
        str | None, _option("KIND", "Read odds: decimal, fractional or american.")
    ] = None,
    ties: Annotated[str | None, _option("skip|zero|one", "For outcomes of 0.5.")] = None,
    missing: Annotated[str | None, _option("skip", "For rows with an empty cell.")] = None,
    na: Annotated[
        list[str] | None, _option("VALUE", "Leave out rows with it; may be repeated.")
    ] = None,
    read_as: Annotated[
        list[str] | None, _option("TEXT=VALUE", "A code's meaning, as T=0; may be repeated.")
    ] = None,
    order_by: Annotated[str | None, _option("COLUMN", "Dates or numbers to sort by.")] = None,
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", "How dates are written.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "What 1,250 means.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1251.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
    plugins: options.Plugins = None,
    as_json: options.Json = False,
) -> None:
    """Say whether real forecasts are calibrated, and score them."""
    from arena._api import score as scoring
    from arena._cli.output import print_rows
    from arena._log import logger
    from arena._records.spec import Supplied

    keys: dict[str, Any] = {"forecasts": forecast, "outcome": outcome, "sheet": sheet}
    keys |= {"positive": positive, "threshold": threshold, "percent": percent, "odds": odds}
    keys |= {"ties": ties, "missing": missing, "na": na, "read_as": read_as, "decimal": decimal}
    keys |= {"order_by": order_by, "date_order": date_order, "encoding": encoding}
    data = Supplied(sys.stdin.buffer, "standard input") if str(file) == "-" else file
    settings = scoring.settings_of(
        metric or (), bins, grid, plugins or (), recalibrated is not None
    )
    scoring.check_outputs(file, plot, recalibrated)
    with scoring.progress_bar(wants_progress_bar()) as show:
        scores = scoring.read_scores(data, keys, by, settings, show)
        if recalibrated is not None:
            scores.write_recalibrated(recalibrated, lambda share: show("recalibrating", share))
        scoring.work_out(scores, show)
    if as_json:
        print_rows(scores.to_dicts(), "json")
    else:
        print(scores, flush=True)
    for note in scores.notes:
        logger().warning(note)
    if plot is not None:
        scores.plot(plot)
        tell(f"Wrote {plot}")
    if recalibrated is not None:
        tell(f"Wrote {recalibrated}")


COMMANDS = [score]
