"""Reading JSON and JSON Lines. A nested key is named with a dot, as in result.correct."""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from arena._records.table import (
    Table,
    as_texts,
    header_merit,
    joined,
    place_of,
    spelt,
    stored_texts,
    table_of_grid,
)
from arena._text import brief
from arena.exceptions import InputError

_Batch = tuple[Sequence[int], Any]  # the number of each row, and the rows as a list or in Arrow
_BLOCK_CHARACTERS = 2**21
_ROWS_THAT_SHOW_KEYS = 2000
_FILLER = r"(?:[\s\ufeff\x1a]|(?:```|//).*)*+"  # around the values: a code fence, or a comment
_START = re.compile(_FILLER + r'(?:\{\s*["\'}]|\[\s*(?:[{\[\]]|".*\]\s*\[))')
_BETWEEN = re.compile(_FILLER)
_DECODER = json.JSONDecoder(strict=False)


def starts_as_json(text: str) -> bool:
    return bool(_START.match(text))


def read_json(name: str, text: IO[str], wanted: Sequence[str], tick: Callable[[], None]) -> Table:
    """One value on each line, or one document that holds the rows or the columns."""
    lines = text.readlines(_BLOCK_CHARACTERS)
    filled = [line for line in lines if not _BETWEEN.fullmatch(line)]
    if len(filled) > 1 and re.fullmatch(r"\{.*\}", filled[0].strip("\ufeff \t\n")):
        return table_of_objects(name, _batches(name, lines, text, wanted, tick), wanted, "line")
    values = _values(name, "".join(lines) + text.read(), 1)
    document = values[0] if len(values) == 1 else values
    layouts = list(_layouts(document))
    rows = max(layouts, key=lambda rows: header_merit(_names(rows), wanted)[0])
    if rows and isinstance(rows[0], list):
        if not all(isinstance(row, list) for row in rows):
            raise InputError(f"{name}: some rows are lists, and some are not")
        return table_of_grid(name, rows, wanted)
    return table_of_objects(name, [(range(1, len(rows) + 1), rows)], wanted, "item")


def _values(name: str, text: str, first_line: int) -> list[Any]:
    values, position = [], 0
    try:
        while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = _DECODER.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        place = min(error.pos, len(text.rstrip()))  # an early end is on the last line with text
        line, near = first_line + text.count("\n", 0, place), text[max(0, place - 20) : place + 20]
        problem = f"this is not valid JSON: {error.msg}, near {brief(near)}"
        raise InputError(f"{name}, line {line}: {problem}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} cannot be read as JSON: {error}") from None
    return values


def _batches(
    name: str, lines: list[str], text: IO[str], wanted: Sequence[str], tick: Callable[[], None]
) -> Iterator[_Batch]:
    """Arrow reads each block whose values have the types that the block before it had."""
    first, schema = 1, None
    while lines:
        numbers: Sequence[int] = range(first, first + len(lines))
        if (rows := _quickly(lines, schema)) is None:
            numbers, rows = _carefully(name, lines, numbers)
            schema = _schema(rows, wanted)
        yield numbers, rows
        first += len(lines)
        lines = text.readlines(_BLOCK_CHARACTERS)
        tick()


def _carefully(name: str, lines: list[str], numbers: Sequence[int]) -> _Batch:
    with suppress(ValueError, RecursionError):
        if len(rows := _DECODER.decode(f"[{','.join(lines)}]")) == len(lines):
            return numbers, rows
    numbered = zip(numbers, lines, strict=True)
    found = [(n, row) for n, line in numbered for row in _values(name, line, n)]
    return [n for n, _ in found], [row for _, row in found]


def _quickly(lines: list[str], schema: Any) -> Any:
    data = "".join(lines).encode()
    if schema is None or (b"\n" + data).count(b"\n{") != len(lines):
        return None
    with suppress(pa.ArrowException):
        rows = pyarrow.json.read_json(
            pa.BufferReader(data),
            pyarrow.json.ReadOptions(use_threads=False, block_size=len(data) + 1),
            pyarrow.json.ParseOptions(schema, unexpected_field_behavior="ignore"),
        )
        return rows if len(rows) == len(lines) else None
    return None


def _schema(rows: list[Any], wanted: Sequence[str]) -> Any:
    """Of the wanted values alone; None if they are of mixed types."""
    with suppress(InputError, AttributeError, OverflowError, UnicodeError, pa.ArrowException):
        example: dict[str, Any] = {}
        for path in _wanted_paths(rows, wanted, "").values():
            cells, inner = pa.array(_cells(rows, path)), example
            for key in path[:-1]:
                inner = inner.setdefault(key, {})
            inner[path[-1]] = next(iter(cells.drop_null()[:1].to_pylist()), None)
        return pa.Table.from_pylist([example]).schema
    return None


def _layouts(document: Any, depth: int = 3) -> Iterator[list[Any]]:
    """Each way to see rows in a document. The one that has the wanted columns is taken."""
    if not isinstance(document, dict):
        yield document if isinstance(document, list) else [document]
        return
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        yield [document["columns"], *document["data"]]
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    tables = {key: value for key, value in document.items() if isinstance(value, dict)}
    for value in lists.values():
        if value and isinstance(value[0], dict | list):
            yield value
    if lists:  # a list for each column
        yield [dict(zip(lists, row, strict=True)) for row in itertools.zip_longest(*lists.values())]
    if tables and len(tables) == len(document):  # rows by name, or columns of cells by row
        yield list(tables.values())
        indexes = dict.fromkeys(index for cells in tables.values() for index in cells)
        if len(indexes) * len(tables) <= 2 * sum(map(len, tables.values())):
            yield [{key: cells.get(i) for key, cells in tables.items()} for i in indexes]
    for inner in tables.values() if depth and len(tables) < 100 else ():
        yield from _layouts(inner, depth - 1)
    yield [document]


def _names(rows: Sequence[Any]) -> list[str]:
    return [*map(spelt, rows[0])] if rows and isinstance(rows[0], list) else list(_paths(rows))


def _paths(rows: Sequence[Any]) -> dict[str, tuple[Any, ...]]:
    """The keys that lead to each plain value, by their dotted name."""
    paths = {}
    pending = [((), row) for row in rows[:_ROWS_THAT_SHOW_KEYS] if isinstance(row, Mapping)]
    for path, row in pending:
        for key, value in row.items():
            if isinstance(value, Mapping):
                pending.append(((*path, key), value))  # type: ignore[arg-type]
            else:
                paths[".".join(map(str, (*path, key)))] = (*path, key)
    return paths


def _wanted_paths(rows: Sequence[Any], wanted: Sequence[str], name: str) -> dict[str, Any]:
    known = _paths(rows)
    return {column: [*known.values()][place_of(column, [*known], name)] for column in wanted}


def _cells(rows: Sequence[Any], path: tuple[Any, ...]) -> list[Any]:
    cells = [row.get(path[0]) for row in rows]
    for key in path[1:]:
        cells = [cell.get(key) if isinstance(cell, Mapping) else None for cell in cells]
    return cells


def table_of_objects(
    name: str, batches: Iterable[_Batch], wanted: Sequence[str], line_word: str
) -> Table:
    """A key that a row lacks is an empty cell."""
    table = Table(name, {}, np.zeros(0, np.int64), line_word)
    chunks: dict[str, list[Any]] = {column: [] for column in wanted}
    lines, paths = [table.lines], None
    for numbers, rows in batches:
        if not len(rows):
            continue
        in_arrow = isinstance(rows, pa.Table)
        for number, row in () if in_arrow else zip(numbers, rows, strict=True):
            if type(row) is not dict and not isinstance(row, Mapping):
                raise InputError(f"{name}, {line_word} {number}: {brief(row)} is not an object")
        paths = paths or _wanted_paths(rows, wanted, name)
        for column, path in paths.items():
            if in_arrow:
                chunks[column] += stored_texts(_field(rows, path)).chunks
                continue
            cells = _cells(rows, path)
            if any(isinstance(cell, float) and cell % 1 for cell in cells):
                table.numeric.add(column)
            chunks[column].append(as_texts(map(spelt, cells)))
        lines.append(np.asarray(numbers, np.int64))
    table.columns = {column: joined(parts) for column, parts in chunks.items()}
    table.lines = np.concatenate(lines)
    return table


def _field(rows: Any, path: tuple[str, ...]) -> Any:
    """Empty cells, if the file spelt this key another way in its first rows."""
    with suppress(KeyError, pa.ArrowException):
        return pc.struct_field(rows.to_struct_array(), list(path))
    return pa.nulls(len(rows))
