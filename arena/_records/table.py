"""What every format is read into: the wanted columns as text, and where each row came from."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
import pyarrow as pa

from arena._games.protocols import Floats, Ints
from arena._records.cells import CellError, label_of, plain, small_number
from arena._records.spec import column_key
from arena._text import brief, suggest
from arena.exceptions import InputError

Texts: TypeAlias = Any  # an Arrow chunked array of strings, without nulls
HEADER_WITHIN_LINES = 200
_CHUNK_ROWS = 2**18
_SUMMARIES = {"total", "totals", "grand total", "sum", "average", "avg", "mean", "overall"}
_SUMMARIES |= {
    "summe",
    "gesamt",
    "mittelwert",
    "moyenne",
    "totale",
    "totaal",
    "итого",
    "合計",
    "合计",
}


@attrs.define
class Table:
    """`numeric` names the columns that hold stored numbers, whose decimal mark is a point."""

    name: str
    columns: dict[str, Texts]
    lines: Ints
    line_word: str = "line"
    numeric: set[str] = attrs.Factory(set)
    notes: list[str] = attrs.Factory(list)

    def refusal(self, column: str, row: int, problem: object) -> InputError:
        cell = self.columns[column][int(row)].as_py()
        shown = brief(cell) if cell.strip() else "the cell"
        place = f"{self.name}, {self.line_word} {self.lines[row]}, column {column!r}"
        return InputError(f"{place}: {shown} {problem}")

    def distinct(self, column: str) -> list[str]:
        """In the order of their first rows."""
        texts: list[str] = self.columns[column].unique().to_pylist()
        return texts

    def read(
        self, column: str, read_cell: Callable[[str], float], values: Floats | None = None
    ) -> Floats:
        """Fill in the values that are NaN, or all. Each distinct text is read once, in order."""
        values = np.full(len(self.lines), np.nan) if values is None else values
        unread = np.isnan(values)
        texts = self.columns[column]
        texts = texts if unread.all() else texts.filter(pa.array(unread))
        coded = texts.dictionary_encode().combine_chunks()
        codes, read = coded.indices.to_numpy(), []
        try:
            for text in coded.dictionary.to_pylist():
                read.append(read_cell(text))
        except CellError as problem:
            row = np.flatnonzero(unread)[np.argmax(codes == len(read))]
            raise self.refusal(column, row, problem) from None
        values[unread] = np.array(read, float)[codes]
        return values

    def groups(self, column: str, rows: Ints) -> tuple[list[str], Ints]:
        """The labels of these rows in order, numbers first, and each row's place among them."""
        coded = self.columns[column].dictionary_encode().combine_chunks().take(rows)
        codes, labels = coded.indices.to_numpy(), [*map(plain, coded.dictionary.to_pylist())]
        met = {labels[code] for code in np.flatnonzero(np.bincount(codes)).tolist()}
        names = sorted(met, key=_label_order)
        places = {name: place for place, name in enumerate(names)}
        return names, np.array([places.get(label, -1) for label in labels], np.int64)[codes]

    def release(self) -> None:
        """Give the memory of the texts back to the system."""
        self.columns.clear()
        pa.default_memory_pool().release_unused()

    def drop_summary(self, last_row: Sequence[str], count_above: Callable[[str], int]) -> None:
        """Leave out a last row that is headed 'Total' or the like, unless others are too."""
        heading = next((cell.strip() for cell in last_row if cell.strip()), "")
        if label_of(heading).rstrip(":") in _SUMMARIES and not count_above(heading):
            self.notes.append(
                f"{self.line_word} {self.lines[-1]} is headed {heading!r}, so it was taken for a "
                "summary and left out."
            )
            self.lines = self.lines[:-1]
            self.columns = {name: texts[:-1] for name, texts in self.columns.items()}


def _label_order(label: str) -> tuple[float, str, str]:
    number = small_number(label)
    return math.inf if math.isnan(number) else number, label.casefold(), label


def as_texts(cells: Iterable[str]) -> Any:
    """One chunk of a column."""
    return pa.array(cells, pa.string())


def joined(chunks: Iterable[Any]) -> Texts:
    return pa.chunked_array(chunks, pa.string())


def spelt(value: object) -> str:
    """A stored value as the text that means the same."""
    if isinstance(value, float):
        return float.__repr__(value).removesuffix(".0")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value).encode(errors="replace").decode()


def stored_texts(values: Any) -> Texts:
    """Arrow spells a number with the fewest digits that tell it from its neighbours."""
    if pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp(values.type.unit))  # in UTC, if it has a zone
    chunks: list[Any] = []
    for start in range(0, len(values), _CHUNK_ROWS):
        part = values[start : start + _CHUNK_ROWS]
        try:
            texts = part.cast(pa.string()).fill_null("")
        except pa.ArrowException:
            texts = as_texts(map(spelt, part.to_pylist()))
        chunks += getattr(texts, "chunks", [texts])
    return joined(chunks)


def name_key(name: str) -> str:
    return column_key(unicodedata.normalize("NFKC", name))


def header_merit(names: Sequence[str], wanted: Sequence[str]) -> tuple[int, int]:
    """The header is the first line that holds the most wanted names; among equals, the widest."""
    keys = {name_key(name) for name in names}
    named = sum(any(character.isalpha() for character in name) for name in names)
    return sum(name_key(name) in keys for name in wanted), named


def place_of(name: str, names: Sequence[str], where: str) -> int:
    """Which of a header's names is meant."""
    exact = [index for index, found in enumerate(names) if found.strip() == name]
    places = exact or [i for i, found in enumerate(names) if name_key(found) == name_key(name)]
    if len(places) == 1:
        return places[0]
    if places:
        raise InputError(f"{where}: {len(places)} columns are called {name!r}; rename one")
    choices = suggest(name, [found.strip()[:60] for found in names if found.strip()])
    raise InputError(f"{where}: there is no column {name!r}. {choices}")


def header_of_grid(rows: Sequence[Sequence[Any]], wanted: Sequence[str]) -> tuple[int, int]:
    """The index of the header among rows of stored values, and how many wanted names it holds."""
    merits = [header_merit([*map(spelt, row)], wanted) for row in rows[:HEADER_WITHIN_LINES]]
    return (merits.index(max(merits)), max(merits)[0]) if merits else (0, 0)


def table_of_grid(name: str, rows: Sequence[Sequence[Any]], wanted: Sequence[str]) -> Table:
    """From a sheet, or from any other list of rows with a header near its top."""
    if not rows:
        raise InputError(f"{name} is empty")
    top, _ = header_of_grid(rows, wanted)
    names = [*map(spelt, rows[top])]
    kept = [i for i in range(top + 1, len(rows)) if any(spelt(cell).strip() for cell in rows[i])]
    table = Table(name, {}, np.array(kept, np.int64) + 1, "row")
    for column in wanted:
        place = place_of(column, names, f"{name}, row {top + 1}")
        cells = [rows[i][place] if place < len(rows[i]) else None for i in kept]
        table.columns[column] = joined([as_texts(map(spelt, cells))])
        if any(isinstance(cell, float) and cell % 1 for cell in cells):
            table.numeric.add(column)
    if kept:
        above = [rows[i] for i in kept[:-1]]
        table.drop_summary(
            [*map(spelt, rows[kept[-1]])], lambda cell: sum(cell in r for r in above)
        )
    return table
