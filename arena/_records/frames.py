"""Reading typed columns: data frames, arrays and lists, and Parquet or Arrow files."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import IO, Any

import numpy as np
import pyarrow as pa

from arena._records import json_rows
from arena._records.table import Table, as_texts, place_of, spelt, stored_texts
from arena._text import brief
from arena.exceptions import InputError


def read_frame(name: str, data: Any, wanted: Sequence[str]) -> Table:
    """`data` is any frame that Narwhals knows, a dict of columns, or a list of dicts."""
    import narwhals as nw

    if isinstance(data, list) and data and all(isinstance(item, Mapping) for item in data):
        return json_rows.table_of_objects(name, [(range(1, len(data) + 1), data)], wanted, "row")
    if isinstance(data, Mapping):
        return _table(name, list(data), data.__getitem__, wanted)
    if isinstance(data, pa.RecordBatch):
        data = pa.Table.from_batches([data])
    try:
        frame = nw.from_native(data)
        names = frame.collect_schema().names() if isinstance(frame, nw.LazyFrame) else frame.columns
    except (TypeError, ValueError) as error:
        expected = "expected a file, a data frame or a dict of columns"
        raise InputError(f"{expected}, got {type(data).__name__}: {error}") from error
    if isinstance(frame, nw.LazyFrame):
        frame = frame.select(*{names[place_of(column, names, name)] for column in wanted}).collect()
    return _table(name, frame.columns, lambda key: frame.get_column(key).to_native(), wanted)


def read_columnar(name: str, file: IO[bytes], is_parquet: bool, wanted: Sequence[str]) -> Table:
    """A field of a nested column is named with a dot, as in result.correct."""
    from pyarrow import ipc, parquet

    try:
        if is_parquet:
            stored = parquet.ParquetFile(file)
            names = _flat(stored.schema_arrow.empty_table()).column_names
            table = stored.read([*{names[place_of(column, names, name)] for column in wanted}])
        else:
            table = ipc.open_file(file).read_all()
    except pa.ArrowException as error:
        raise InputError(f"{name} cannot be read: {error}") from error
    table = _flat(table)
    return _table(name, table.column_names, table.column, wanted)


def _flat(table: Any) -> Any:
    while any(map(pa.types.is_struct, table.schema.types)):
        table = table.flatten()
    return table


def _table(name: str, keys: list[Any], get: Callable[[Any], Any], wanted: Sequence[str]) -> Table:
    names = [*map(str, keys)]
    columns = {}
    for column in wanted:
        columns[column] = _as_arrow(get(keys[place_of(column, names, name)]), column)
    lengths = {column: len(values) for column, values in columns.items()}
    if len({*lengths.values()}) > 1:
        listed = ", ".join(f"{column!r} has {rows:,}" for column, rows in lengths.items())
        raise InputError(f"{name}: the columns differ in length: {listed}")
    numeric = {column for column, values in columns.items() if _is_fractional(values.type)}
    texts = {column: stored_texts(values) for column, values in columns.items()}
    return Table(name, texts, np.arange(1, lengths[wanted[0]] + 1), "row", numeric)


def _is_fractional(kind: Any) -> bool:
    return bool(pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def _as_arrow(values: Any, column: str) -> Any:
    import narwhals as nw

    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{column!r} must be a list, an array or a series, got {brief(values)}")
    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        values = np.asanyarray(values) if hasattr(values, "__array__") else list(values)
    if isinstance(values, np.ndarray) and values.ndim != 1:
        if values.shape[1:] != (1,):
            raise InputError(
                f"{column!r} has the shape {values.shape}, but needs one value for each row. Of "
                "the probabilities of two classes, pass the column [:, 1]"
            )
        values = values[:, 0]
    try:
        return series.to_arrow() if isinstance(series, nw.Series) else pa.array(values)
    except (pa.ArrowException, OverflowError, UnicodeError):  # such as numbers among text
        return as_texts(map(spelt, values))
