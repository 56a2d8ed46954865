"""What a record is: a file, its columns, and the options that settle how to read it."""

import hashlib
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from arena._games.protocols import Floats, Ints
from arena._text import brief, count_of, suggest
from arena.exceptions import ParameterError


@attrs.frozen(eq=False, repr=False)
class Supplied:
    """Stands in a record's `file` for what has no path: a frame, columns, a stream, a pipe."""

    content: Any
    name: str

    def __str__(self) -> str:
        return self.name


def with_data_supplied(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A record's keys, with a frame or a stream under `file` or `data` wrapped as such."""
    if "data" in keys and "file" in keys:
        raise ParameterError("give either file or data, not both")
    given = {"file" if key == "data" else key: value for key, value in keys.items()}
    data = given.get("file")
    if not isinstance(data, str | os.PathLike | Supplied | int | float | None):
        given["file"] = Supplied(data, "the stream" if hasattr(data, "read") else "the data")
    return given


@attrs.frozen(cache_hash=True)
class RecordSpec:
    """The keys of a `[records.NAME]` table, which are also the options of `arena score`."""

    file: Supplied | Path
    outcome: str
    forecasts: tuple[str, ...] = ()
    positive: str | None = None
    threshold: float | None = None
    percent: bool = False
    ties: Literal["skip", "zero", "one"] | None = None
    missing: Literal["skip"] | None = None
    order_by: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    na: tuple[str | float, ...] = ()
    read_as: tuple[Mapping[Any, Any] | str, ...] = ()  # kept as TEXT=VALUE
    odds: Literal["decimal", "fractional", "american"] | None = None
    sheet: str | None = None

    def __attrs_post_init__(self) -> None:
        pairs: list[str] = []
        for item in self.read_as:
            pairs += [item] if isinstance(item, str) else [f"{k}={v}" for k, v in item.items()]
        object.__setattr__(self, "read_as", tuple(pairs))
        for pair in pairs:
            if "=" not in pair or not pair.rpartition("=")[2].strip():
                raise ParameterError(f"read_as takes TEXT=VALUE, such as T=0; got {brief(pair)}")
        if self.percent and self.odds:
            raise ParameterError("give either percent or odds, not both")
        if self.positive is not None and self.threshold is not None:
            raise ParameterError("give either positive or threshold, not both")
        if self.threshold is not None and not np.isfinite(self.threshold):
            raise ParameterError(f"threshold must be a finite number, got {self.threshold}")


@attrs.frozen(slots=False, eq=False)
class Record:
    """The rows of a file as they will be played. Every entrant that names it sees the same rows."""

    spec: RecordSpec
    outcomes: Ints = attrs.field(repr=False)
    forecasts: dict[str, Floats] = attrs.field(repr=False)
    left_out: dict[str, int]
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.outcomes)

    def forecast(self, column: str | None = None, grid: int | None = None) -> Floats:
        """One of the forecast columns; the name may be left out when there is only one.

        With a grid, each is the nearest multiple of 1 / grid, and a half goes to the even one.
        """
        if grid:
            return rounded(self.forecast(column), grid)
        if not self.forecasts:
            raise ParameterError(
                f"the record of {self.spec.file.name} has no forecasts: list their columns under "
                "its key `forecasts`"
            )
        if column is None and len(self.forecasts) == 1:
            return next(iter(self.forecasts.values()))
        if column is None:
            raise ParameterError(f"name a column: {', '.join(self.forecasts)}")
        if column in self.forecasts:
            return self.forecasts[column]
        for name, values in self.forecasts.items():
            if column_key(name) == column_key(column):
                return values
        raise ParameterError(
            f"{column!r} is not among the record's `forecasts`. {suggest(column, self.forecasts)}"
        )

    def remarks(self) -> list[str]:
        """Sentences on the rows left out and on anything assumed."""
        causes = [f"{why}: {count:,}" for why, count in self.left_out.items() if count]
        counted = count_of(sum(self.left_out.values()), "row")
        sentence = f"{self.spec.file.name}: {counted} left out ({', '.join(causes)})."
        return [sentence, *self.notes] if causes else [*self.notes]

    def require_rows(self, horizon: int) -> None:
        """Refuse a horizon that the file cannot fill."""
        if horizon > len(self):
            raise ParameterError(
                f"the horizon {horizon} is longer than {self.spec.file.name}, which gives "
                f"{len(self)} rows"
            )

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the rows, whatever file they came from."""
        digest = hashlib.sha256(self.outcomes.astype("<i8").tobytes())
        for name, values in self.forecasts.items():
            digest.update(column_key(name).encode() + values.astype("<f8").tobytes())
        return digest.hexdigest()


def rounded(forecasts: Floats, grid: int) -> Floats:
    """The nearest multiples of 1 / grid. A half goes to the even one."""
    # 0.575 * 100 falls just short of 57.5, but 57.5 / 100 is the very float that 0.575 is.
    below = np.floor(forecasts * grid)
    half = (below + 0.5) / grid
    below += (forecasts > half) | ((forecasts == half) & (below % 2 == 1))
    return np.frombuffer((below / grid).tobytes())


def column_key(name: str) -> str:
    """Column names match whatever their letter case and spacing."""
    return "".join(name.casefold().replace("_", " ").replace("-", " ").split())


def option(key: str, value: str | None = None) -> str:
    """An option as it is written on the command line and in a tournament's record."""
    flag = "--" + key.replace("_", "-")
    if value is None:
        return f"{flag} (in a record: {key} = true)"
    return f"{flag} {value} (a record's key: {key})"
