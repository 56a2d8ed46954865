"""Getting named columns of text out of a delimited file."""

import codecs
import csv
import io
import itertools
import unicodedata
from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from arena._records.spec import column_key, option
from arena._text import suggest
from arena._textfile import WINDOWS_CODE_PAGES, decode_unicode, read_bytes
from arena.exceptions import InputError

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 200


class Table(NamedTuple):
    """The wanted columns, and the line of the file on which each row ends."""

    columns: dict[str, Sequence[str]]
    lines: list[int]
    notes: list[str]


class _Header(NamedTuple):
    found: int
    line: int  # its last, where a quoted name holds a line break
    delimiter: str
    names: list[str]


def read_table(path: Path, wanted: Sequence[str], encoding: str | None) -> Table:
    """The wanted names decide the header's line, the delimiter and any code page."""
    best: tuple[_Header, str, str | None] | None = None
    for text, code_page in _readings(path, encoding):
        header = _find_header(text, wanted)
        if best is None or header.found > best[0].found:
            best = header, text, code_page
        if header.found == len(wanted):
            break
    assert best is not None
    header, text, code_page = best
    notes = []
    if code_page:
        notes.append(
            f"{path.name} is not Unicode and was read as {code_page}; "
            f"{option('encoding', 'NAME')} picks another code page."
        )
    places = [_place_of(name, header, path, notes) for name in wanted]
    columns, lines = _read_columns(text, header, places, path)
    if not lines:
        raise InputError(f"{path}: there are no rows under the header on line {header.line}")
    return Table(dict(zip(wanted, columns, strict=True)), lines, notes)


def _readings(path: Path, encoding: str | None) -> Iterator[tuple[str, str | None]]:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1")):
        raise InputError(f"{path} is a workbook or an archive, not text: save it as CSV")
    if encoding is not None:
        try:
            yield data.decode(encoding).removeprefix("\ufeff"), None
        except (LookupError, UnicodeError) as error:
            raise InputError(f"{path} cannot be read as {encoding}: {error}") from error
    elif (text := decode_unicode(data, path)) is not None:
        yield text, None
    else:
        for code_page in WINDOWS_CODE_PAGES:
            yield data.removeprefix(codecs.BOM_UTF8).decode(code_page, "replace"), code_page


def _key(name: str) -> str:
    return column_key(unicodedata.normalize("NFKC", name))


def _find_header(text: str, wanted: Sequence[str]) -> _Header:
    """The first line that holds the most of the wanted names; among equals, the widest."""
    best = _Header(0, 1, ",", [])
    top = list(itertools.islice(io.StringIO(text[: 2**22], newline=""), _HEADER_WITHIN_LINES))
    for above, delimiter in itertools.product(range(len(top)), _DELIMITERS):
        if best.found == len(wanted) and above >= best.line:
            break
        reader = csv.reader(top[above:], delimiter=delimiter, skipinitialspace=True)
        try:
            names = next(reader, [])
        except csv.Error:
            continue
        keys = {_key(name) for name in names}
        found = sum(_key(name) in keys for name in wanted)
        if (found, _named(names)) > (best.found, _named(best.names)):
            best = _Header(found, above + reader.line_num, delimiter, names)
    return best


def _named(names: list[str]) -> int:
    return sum(any(character.isalpha() for character in name) for name in names)


def _place_of(name: str, header: _Header, path: Path, notes: list[str]) -> int:
    exact = [index for index, found in enumerate(header.names) if found.strip() == name]
    places = exact or [i for i, found in enumerate(header.names) if _key(found) == _key(name)]
    if len(places) == 1:
        return places[0]
    if not header.names:
        raise InputError(f"{path}: there is no header line that names the column {name!r}")
    where = f"{path}, line {header.line}"
    if places:
        raise InputError(f"{where}: {len(places)} columns are called {name!r}; rename one")
    choices = suggest(name, [found.strip() for found in header.names if found.strip()])
    raise InputError(" ".join([f"{where}: there is no column {name!r}.", choices, *notes]))


def _read_columns(
    text: str, header: _Header, places: list[int], path: Path
) -> tuple[list[list[str]], list[int]]:
    body = itertools.islice(io.StringIO(text, newline=""), header.line, None)
    reader = csv.reader(body, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    width = len(header.names)
    pick = itemgetter(*places, places[0])  # the repeat keeps a single column a tuple
    cells: list[str] = []  # row after row; keeping a tuple for each would busy the collector
    lines = []
    try:
        for row in reader:
            if not (row and row[0].strip()) and not "".join(row).strip():
                continue
            if len(row) != width:
                if "".join(row[width:]).strip():
                    raise InputError(
                        f"{path}, line {header.line + reader.line_num}: {len(row)} cells under a "
                        f"header of {width}. A cell that holds {header.delimiter!r} must be quoted"
                    )
                row += [""] * (width - len(row))
            cells += pick(row)
            lines.append(header.line + reader.line_num)
    except csv.Error as error:
        line = (lines[-1] if lines else header.line) + 1
        raise InputError(f"{path}, line {line} or just after: bad quoting ({error})") from error
    return [cells[start :: len(places) + 1] for start in range(len(places))], lines
