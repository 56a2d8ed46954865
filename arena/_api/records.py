"""Reading a forecaster's own data."""

import os
from pathlib import Path
from typing import Any

from arena._entrants.resolver import record_spec
from arena._entrants.syntax import Call
from arena._records.reader import read
from arena._records.spec import Record, RecordSpec, Supplied, with_data_supplied


def read_record(file: Any, **keys: Any) -> Record:
    """Read a file with the keys of a `[records.NAME]` table, such as outcome and forecasts.

    In place of a path it takes a data frame, a dict of columns, a list of dicts or an open file.
    """
    return read(spec_of(file, keys))


def spec_of(file: Any, keys: dict[str, Any]) -> RecordSpec:
    given = {name: value for name, value in keys.items() if value is not None}
    if isinstance(given.get("positive"), int | float):  # a stored label, such as True or 2
        given["positive"] = str(given["positive"])
    if isinstance(file, str | os.PathLike) and os.path.exists(file) and Path(file).is_fifo():  # noqa: PTH110
        file = Supplied(Path(file), str(file))  # a pipe has no path to resolve
    return record_spec(Call("record", (), with_data_supplied({"file": file, **given})), Path())
