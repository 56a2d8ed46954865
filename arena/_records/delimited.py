"""Reading the rows of a delimited file.

The file is taken in blocks. Arrow reads a block in which every line is a full, well-quoted row;
any other block goes through Python's csv module, row by row, and that decides what is allowed.
"""

import csv
import io
import itertools
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from arena._games.protocols import Ints
from arena._records.cells import is_empty
from arena._records.header import Header, find_header, has_row_names, rows_of
from arena._records.table import HEADER_WITHIN_LINES, Table, as_texts, joined, place_of
from arena._text import count_of
from arena.exceptions import InputError

BLOCK_CHARACTERS = 2**20
_LONGEST_CELL = 2**31 - 1
_FENCE_OR_RULE = re.compile(r"```\w*|[\s|:+=-]*(?:---|===)[\s|:+=-]*")
_STARTS_AS_NUMBER = re.compile(r'["\s]*[+-]?[.,]?\d')


def read_delimited(
    name: str, text: IO[str], wanted: Sequence[str], tick: Callable[[], None]
) -> Table:
    """The wanted names decide the header's line and the separator."""
    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        return _read(name, text, wanted, tick)
    finally:
        csv.field_size_limit(usual_limit)


def _read(name: str, text: IO[str], wanted: Sequence[str], tick: Callable[[], None]) -> Table:
    top = list(itertools.islice(iter(text.readline, ""), HEADER_WITHIN_LINES))
    top[:1] = [line.lstrip("\ufeff") for line in top[:1]]
    header = find_header(top, wanted)
    if not header.names:
        raise InputError(f"{name}: there is no header line that names the column {wanted[0]!r}")
    notes, top = [], top[header.line :]
    if named_rows := has_row_names(header, top):
        header = header._replace(names=["", *header.names])
        notes.append("each row has one cell more than the header; the first was taken as its name.")
    places = [place_of(column, header.names, f"{name}, line {header.line}") for column in wanted]
    body = _Body(name, text, header, places, full_rows=named_rows or header.separator == " ")
    body.read_carefully(block := "".join(top))
    tail = block
    while block := text.read(BLOCK_CHARACTERS):
        block += text.readline()
        if not body.read_quickly(block):
            body.read_carefully(block)
        tail = tail[-BLOCK_CHARACTERS:] + block
        tick()
    if body.stray_quotes:
        notes.append(
            f"a stray quotation mark was read as text on {count_of(len(body.stray_quotes), 'line')}"
            f", first on line {body.stray_quotes[0]}."
        )
    columns = dict(zip(wanted, map(joined, body.chunks), strict=True))
    table = Table(name, columns, np.concatenate(body.lines), notes=notes)
    if len(table.lines):
        last = tail.removesuffix("\n").rsplit("\n", body.line - table.lines[-1] + 1)
        if len(last) > body.line - table.lines[-1] and not body.last_row_spans_lines:
            row = next(rows_of([last[table.lines[-1] - body.line - 1]], header.separator), [])
            table.drop_summary(row, lambda heading: tail.count(heading) - 1)
    return table


class _Body:
    """Gathers the wanted cells, and the line on which each row ends."""

    def __init__(
        self, name: str, rest: IO[str], header: Header, places: list[int], full_rows: bool
    ) -> None:
        self._name, self._rest, self._places, self._full_rows = name, rest, places, full_rows
        self._separator, self._width = header.separator, len(header.names)
        self.line = header.line  # the last that has been read
        self.chunks: list[list[Any]] = [[] for _ in places]
        self.lines: list[Ints] = []
        self.stray_quotes: list[int] = []
        self.last_row_spans_lines = False

    def read_quickly(self, block: str) -> bool:
        """False, with nothing read, unless the block is regular."""
        separator, data = self._separator, block.removesuffix("\n").encode() + b"\n"
        if not separator.isascii() or self._width == 1 or block.endswith("\x1a"):
            return False
        if separator == " " and re.search(r"(?m)^ |  | $", block):
            return False
        if '"' in block:
            mark = f"\\x{ord(separator):02x}"
            regular = rf'\A(?:(?:"(?:[^"\n]|"")*"|[^"{mark}\n]*)[{mark}\n])*\z'
            if not pc.match_substring_regex(pa.array([data]), regular)[0].as_py():
                return False
        names = [*map(str, range(self._width))]
        wanted = [names[place] for place in self._places]
        try:
            read = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(data) + 1, column_names=names
                ),
                pyarrow.csv.ParseOptions(delimiter=separator),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, pa.string()), include_columns=[*{*wanted}]
                ),
            )
        except pa.ArrowInvalid:
            return False
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        filled = np.flatnonzero(np.diff(ends, prepend=-1) > 1)
        blank = [pc.equal(pc.utf8_trim_whitespace(read[n]), "").to_numpy() for n in wanted]
        if len(filled) != len(read) or np.all(blank, axis=0).any():
            return False
        for chunks, column in zip(self.chunks, wanted, strict=True):
            chunks.append(pa.concat_arrays(read[column].chunks))  # a copy without spare room
        self.lines.append(filled + self.line + 1)
        self.line += len(ends)
        self.last_row_spans_lines = False
        return True

    def read_carefully(self, block: str) -> None:
        columns: list[list[str]] = [[] for _ in self._places]
        lines = []
        for row in self._rows(deque(io.StringIO(block.removesuffix("\x1a")))):
            if len(row) != self._width:
                row = self._fitted(row)
            for cells, place in zip(columns, self._places, strict=True):
                cells.append(row[place])
            lines.append(self.line)
        for chunks, cells in zip(self.chunks, columns, strict=True):
            chunks.append(as_texts(cells))
        self.lines.append(np.array(lines, np.int64))

    def _rows(self, waiting: deque[str]) -> Iterator[list[str]]:
        """A quoted cell may run on past the block, into the rest of the file."""
        taken: list[str] = []

        def feed() -> Iterator[str]:
            while line := waiting.popleft() if waiting else self._rest.readline():
                taken.append(line)
                yield line

        reader = rows_of(feed(), self._separator, strict=True)
        while waiting:
            taken.clear()
            try:
                row = next(reader)
                if len(taken) > 1 and self._look_like_rows(taken):
                    raise csv.Error(f"a quotation mark joins {len(taken)} rows into one")
            except csv.Error as error:
                row = self._with_quotes_as_text(taken, error)
                waiting.extendleft(reversed(taken[1:]))
                del taken[1:]
                reader = rows_of(feed(), self._separator, strict=True)
            self.line += len(taken)
            if not self._is_filler(row, taken[0]):
                self.last_row_spans_lines = len(taken) > 1
                yield row

    def _is_filler(self, row: list[str], line: str) -> bool:
        """A blank row, a comment, or a part of Markdown's frame."""
        if line[0].isalnum():
            return False
        is_comment = line.startswith("# ") and len(row) != self._width
        return (
            is_comment or not "".join(row).strip() or bool(_FENCE_OR_RULE.fullmatch(line.strip()))
        )

    def _look_like_rows(self, lines: list[str]) -> bool:
        """Whether each line by itself is a full row, with numbers in the same wanted columns."""
        rows = [line.split(self._separator) for line in lines if line.strip()]
        if any(len(row) < self._width for row in rows):
            return False
        shapes = {
            tuple(bool(_STARTS_AS_NUMBER.match(row[p])) or is_empty(row[p]) for p in self._places)
            for row in rows
        }
        if self._separator == "\t" and all(len(row) == self._width for row in rows):
            return True
        return len(shapes) == 1 and (any(*shapes) or all(len(row) == self._width for row in rows))

    def _with_quotes_as_text(self, taken: list[str], error: csv.Error) -> list[str]:
        """Only where there is no doubt: within one line, or between tabs, which need no quoting."""
        row = taken[0].removesuffix("\n").split(self._separator)
        if (
            (len(taken) > 1 and self._separator != "\t")
            or len(row) != self._width
            or any('"' in row[place] for place in self._places)
        ):
            raise InputError(
                f"{self._name}, line {self.line + 1}: bad quoting ({error}). Remove the stray "
                "quotation mark, or double it and put the whole cell in quotes"
            ) from error
        self.stray_quotes.append(self.line + 1)
        return row

    def _fitted(self, row: list[str]) -> list[str]:
        counted = f"{self._name}, line {self.line}: {count_of(len(row), 'cell')} under a header of"
        if "".join(row[self._width :]).strip():
            raise InputError(
                f"{counted} {self._width}. A cell that holds {self._separator!r} must be quoted, "
                "and every column needs a name"
            )
        if self._full_rows and len(row) < self._width:
            raise InputError(f"{counted} {self._width}. Write NA where a value is missing")
        return row + [""] * (self._width - len(row))
