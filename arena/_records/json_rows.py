"""Reading JSON and JSON Lines. A nested key is named with a dot, as in result.correct."""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np

from arena._records.table import (
    Table,
    as_texts,
    header_merit,
    joined,
    place_of,
    spelt,
    table_of_grid,
)
from arena._text import brief
from arena.exceptions import InputError

_Batch = tuple[Sequence[int], Sequence[Any]]  # the number of each row, and the rows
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
        return table_of_objects(name, _batches(name, lines, text, tick), wanted, "line")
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
        line, near = first_line + error.lineno - 1, text[max(0, error.pos - 20) : error.pos + 20]
        problem = f"this is not valid JSON: {error.msg}, near {brief(near)}"
        raise InputError(f"{name}, line {line}: {problem}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} cannot be read as JSON: {error}") from None
    return values


def _batches(
    name: str, lines: list[str], text: IO[str], tick: Callable[[], None]
) -> Iterator[_Batch]:
    first = 1
    while lines:
        try:
            rows = _DECODER.decode(f"[{','.join(lines)}]")
        except (ValueError, RecursionError):
            rows = []
        numbers: Sequence[int] = range(first, first + len(lines))
        if len(rows) != len(lines):
            found = [(n, row) for n in numbers for row in _values(name, lines[n - first], n)]
            numbers, rows = [n for n, _ in found], [row for _, row in found]
        yield numbers, rows
        first += len(lines)
        lines = text.readlines(_BLOCK_CHARACTERS)
        tick()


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
    for value in tables.values() if depth and len(tables) < 100 else ():
        yield from _layouts(value, depth - 1)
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


def table_of_objects(
    name: str, batches: Iterable[_Batch], wanted: Sequence[str], line_word: str
) -> Table:
    """A key that a row lacks is an empty cell."""
    table = Table(name, {}, np.zeros(0, np.int64), line_word)
    chunks: dict[str, list[Any]] = {column: [] for column in wanted}
    lines, paths = [table.lines], None
    for numbers, rows in batches:
        if not rows:
            continue
        for number, row in zip(numbers, rows, strict=True):
            if type(row) is not dict and not isinstance(row, Mapping):
                raise InputError(f"{name}, {line_word} {number}: {brief(row)} is not an object")
        if paths is None:
            known = _paths(rows)
            paths = {c: [*known.values()][place_of(c, [*known], name)] for c in wanted}
        for column, (outermost, *inner) in paths.items():
            cells = [row.get(outermost) for row in rows]
            for key in inner:
                cells = [cell.get(key) if isinstance(cell, Mapping) else None for cell in cells]
            if any(isinstance(cell, float) and cell % 1 for cell in cells):
                table.numeric.add(column)
            chunks[column].append(as_texts(map(spelt, cells)))
        lines.append(np.asarray(numbers, np.int64))
    table.columns = {column: joined(parts) for column, parts in chunks.items()}
    table.lines = np.concatenate(lines)
    return table
