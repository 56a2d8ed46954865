"""The commands that search: attack and tune."""

from typing import Annotated, Any

import typer

from arena._cli import options
from arena._cli.logs import set_up_logging


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


_Entrant = Annotated[str, typer.Argument(metavar="ENTRANT", help="Of any of the four roles.")]
_Horizon = Annotated[str | None, _option("T", "Such as 4096 or 2^20.")]
_Cells = Annotated[str | None, _option("N", "For the sign game.")]
_Rounds = Annotated[str | None, _option("S", "For the sign game.")]
_Trials = Annotated[int | None, _option("N", "Try this many candidates, repeatably.")]
_Minutes = Annotated[float | None, _option("M", "End after about this long.")]
_Seed = Annotated[int, _option("K", "The reported matches are those of this seed.")]
_Scheduler = Annotated[str | None, _option("ADDRESS", "Play on this Dask cluster.")]
_Role = Annotated[str | None, typer.Option("--role", metavar="ROLE", help="If the name has two.")]
_Timeout = Annotated[float | None, _option("SECONDS", "When a match counts as hung.")]


def attack(
    entrant: _Entrant,
    horizon: _Horizon = None,
    cells: _Cells = None,
    rounds: _Rounds = None,
    no_reuse: options.NoReuse = False,
    among: Annotated[
        list[str] | None, _option("ENTRANT", "Search only these; may be repeated.")
    ] = None,
    trials: _Trials = None,
    minutes: _Minutes = None,
    metric: options.Metric = None,
    seed: _Seed = 0,
    plugins: options.Plugins = None,
    workers: options.Workers = None,
    scheduler: _Scheduler = None,
    db: options.Db = options.DEFAULT_DB,
    role: _Role = None,
    timeout: _Timeout = None,
    engine: options.Engine = "auto",
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Search for the opponents that hurt an entrant most."""
    _search("attack", **locals())


def tune(
    entrant: _Entrant,
    horizon: _Horizon = None,
    cells: _Cells = None,
    rounds: _Rounds = None,
    no_reuse: options.NoReuse = False,
    against: Annotated[
        list[str] | None, _option("ENTRANT", "Meet only these; may be repeated.")
    ] = None,
    trials: _Trials = None,
    minutes: _Minutes = None,
    metric: options.Metric = None,
    seed: _Seed = 0,
    plugins: options.Plugins = None,
    workers: options.Workers = None,
    scheduler: _Scheduler = None,
    db: options.Db = options.DEFAULT_DB,
    role: _Role = None,
    timeout: _Timeout = None,
    engine: options.Engine = "auto",
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Search for an entrant's parameters with the best worst case."""
    _search("tune", **locals())


def _search(name: str, no_reuse: bool, as_json: bool, log_json: bool, **keys: Any) -> None:
    from arena._api import search
    from arena._cli.output import print_rows
    from arena._report.findings import findings_text

    set_up_logging(False, log_json)
    rows = getattr(search, name)(reuse=not no_reuse, progress=True, **keys)
    if as_json:
        print_rows(rows, "json")
    else:
        print(findings_text(rows, tuned=name == "tune"))
    if any(row.status != "ok" for row in rows):
        raise typer.Exit(1)


COMMANDS = [attack, tune]
