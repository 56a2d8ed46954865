"""Scoring real forecasts: are they calibrated, and would recalibrating help?"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from arena._analysis.assessment import Settings
from arena._api.records import spec_of
from arena._api.scored import Score as Score
from arena._api.scored import Scores
from arena._games.protocols import Ints
from arena._input import located, number_in_range, one_of
from arena._log import logger
from arena._records.reader import Reading, read_with_groups
from arena._text import brief
from arena.exceptions import InputError

MOST_DIVISIONS, MOST_BINS, MOST_GROUPS = 2**24, 10_000, 1000
Show = Callable[[str, float], None]  # is told a stage, and the share of it that is done


def score(
    forecasts: Any,
    outcomes: Any,
    *,
    data: Any = None,
    by: Any = None,
    metrics: str | Iterable[str] = (),
    bins: int | None = None,
    grid: int | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
    recalibrate_all: bool = False,
    progress: bool = False,
    **keys: Any,
) -> Any:
    """Test forecasts for calibration, and score them.

    `forecasts` and `outcomes` are lists, arrays or series. With `data`, a frame or a file, they
    name its columns; so do `by` and `order_by`. `keys` are those of a record, such as positive,
    percent, missing and order_by. Recalibration is tried on a sample of 100,000 rows at most,
    unless `recalibrate_all` is set.

    One column gives a `Score`. A list of names, a dict of columns, or `by` gives a collection of
    them, with `comparisons` between the columns.

    >>> result = score([0.9] * 100, [1, 0] * 50)
    >>> result.finding, round(result.brier, 2)
    ('miscalibrated', 0.41)
    """
    several = isinstance(forecasts, Mapping if data is None else list | tuple) or by is not None
    if data is None:
        data, forecasts, outcomes, by = _as_columns(forecasts, outcomes, by, keys)
    elif not all(isinstance(name, str) for name in (outcomes, *_listed(forecasts))):
        raise InputError("with data, name the columns of forecasts and outcomes as text")
    if not isinstance(by, str | None):
        raise InputError(f"with data, `by` names a column; got {brief(by)}")
    settings = settings_of(metrics, bins, grid, plugins, recalibrate_all)
    with progress_bar(progress) as show:
        scores = read_scores(
            data, keys | {"forecasts": forecasts, "outcome": outcomes}, by, settings, show
        )
        if progress:
            work_out(scores, show)
    for note in (*scores[0].reading.record.remarks(), *(one.note_on_rounding() for one in scores)):
        if note:
            logger().warning(note)
    return scores if several else scores[0]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _as_columns(
    forecasts: Any, outcomes: Any, by: Any, keys: dict[str, Any]
) -> tuple[dict[str, Any], list[str], str, str | None]:
    """Loose values as a dict of columns, and the names that they have in it."""
    named = forecasts if isinstance(forecasts, Mapping) else {"forecast": forecasts}
    columns = {str(name): values for name, values in named.items()}
    names = list(columns)
    others = {"outcome": outcomes, "group": by, "order": keys.get("order_by")}
    if taken := others.keys() & names:
        raise InputError(f"a column of forecasts cannot be called {taken.pop()!r}")
    columns |= {name: v for name, v in others.items() if v is not None or name == "outcome"}
    if name := next((values for values in columns.values() if isinstance(values, str)), None):
        raise InputError(f"{name!r} is text. To name a column, pass the frame or file as data=")
    indexes = [v.index for v in columns.values() if hasattr(getattr(v, "index", None), "equals")]
    if any(len(index) == len(indexes[0]) and not index.equals(indexes[0]) for index in indexes):
        logger().warning("the series have different indexes; their rows were paired by position.")
    if "order" in columns:
        keys["order_by"] = "order"
    return columns, names, "outcome", None if by is None else "group"


def settings_of(
    metrics: str | Iterable[str],
    bins: int | None,
    grid: int | None,
    plugins: Iterable[str | os.PathLike[str]],
    recalibrate_all: bool,
) -> Settings:
    """Checked before any data is read."""
    with located("bins"):
        bins = None if bins is None else number_in_range(bins, 1, MOST_BINS)
    with located("grid"):
        grid = None if grid is None else number_in_range(grid, 1, MOST_DIVISIONS)
    files = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
    names = [metrics] if isinstance(metrics, str) else list(metrics)
    settings = Settings(grid, bins, names, [*map(Path, files)], recalibrate_all)
    _ = settings.asked
    return settings


def check_outputs(source: Path, plot: Path | None, recalibrated: Path | None) -> None:
    """Before the work, so that it is not lost, and neither is the data."""
    if plot is not None:
        from arena._report.style import FORMATS

        one_of(plot.suffix[1:].lower(), FORMATS, "figure format")
    if recalibrated is not None and recalibrated.suffix.lower() not in ("", ".csv", ".txt"):
        raise InputError(f"the recalibrated forecasts are written as CSV, not to {recalibrated}")
    for output in filter(None, (plot, recalibrated)):
        if output.is_file() and source.exists() and output.samefile(source):
            raise InputError(f"{output} is the file being scored, so it is not overwritten")


def read_scores(
    data: Any, keys: dict[str, Any], by: str | None, settings: Settings, show: Show
) -> Scores:
    spec = spec_of(data, keys)
    if not spec.forecasts:
        raise InputError("name at least one column of forecasts")
    reading = read_with_groups(spec, by, lambda share: show("reading", share))
    record, groups = reading.record, _groups(reading, by)
    scores = [
        Score(name, group, column[rows], record.outcomes[rows], settings, reading, rows)
        for name, column in record.forecasts.items()
        for group, rows in groups
    ]
    return Scores(scores, by)


def _groups(reading: Reading, by: str | None) -> list[tuple[str | None, Ints | slice]]:
    """Each group's places in the record."""
    if reading.groups is None:
        return [(None, slice(None))]
    sizes = np.bincount(reading.groups)
    if len(sizes) > MOST_GROUPS:
        raise InputError(
            f"the column {by!r} has {len(sizes):,} different values, and at most {MOST_GROUPS:,} "
            "groups are scored. Group by a coarser column"
        )
    places = np.split(reading.groups.argsort(kind="stable"), sizes.cumsum()[:-1])
    return list(zip(reading.group_names, places, strict=True))


def work_out(scores: Scores, show: Show) -> None:
    """Everything that is shown, now rather than on first use."""
    parts = ("buckets", "test", "lines", "recalibration")
    for done, (one, part) in enumerate((one, part) for one in scores for part in parts):
        show("scoring", done / (len(scores) * len(parts)))
        getattr(one, part)


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Show]:
    """On standard error, and gone when the work is done."""
    if not wanted:
        yield lambda _stage, _share: None
        return
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(bar_width=None),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task("reading", total=1)
        yield lambda stage, share: bar.update(task, description=stage, completed=min(share, 0.99))
