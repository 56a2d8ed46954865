"""Finding the header of a delimited file, and with it the separator."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from arena._records.table import header_merit

_USUAL_SEPARATORS, _RARE_SEPARATORS = ",;\t|", " :^~\x1f\x01\uff0c\uff1b\u00a6"


class Header(NamedTuple):
    line: int  # its last, where a quoted name holds a line break
    separator: str
    names: list[str]


def rows_of(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_header(top: list[str], wanted: Sequence[str]) -> Header:
    """The wanted names decide. A rare separator counts only if it shows them all."""
    declared = re.fullmatch(r'"?sep=([^"\w\n])"?\n', top[0]) if top else None
    found, usual = _best_header(top, wanted, _USUAL_SEPARATORS + (declared[1] if declared else ""))
    if found < len(wanted):
        found_rarely, rare = _best_header(top, wanted, _RARE_SEPARATORS)
        # Under a header that merely has spaces in a name, the rows have the usual separator.
        rows = top[rare.line :]
        fits = 2 * sum(rare.separator in row for row in rows) >= sum(
            map(bool, map(str.strip, rows))
        )
        if fits and (found_rarely == len(wanted) or (found_rarely and len(usual.names) < 2)):
            return rare
    return usual


def _best_header(top: list[str], wanted: Sequence[str], separators: str) -> tuple[int, Header]:
    merit, best = (0, 0), Header(1, ",", [])
    for above, separator in itertools.product(range(len(top)), separators):
        if merit[0] == len(wanted) and above >= best.line:
            break
        reader = csv.reader(top[above:], delimiter=separator, skipinitialspace=True)
        names = next(reader, [])
        if separator == " " and names[:1] == ["#"]:  # as NumPy's savetxt writes it
            del names[0]
        while separator == " " and names[-1:] == [""]:
            del names[-1]
        if (own := header_merit(names, wanted)) > merit:
            merit, best = own, Header(above + reader.line_num, separator, names)
    return merit[0], best


def has_row_names(header: Header, lines: list[str]) -> bool:
    """R's write.table starts each row with its name, and gives that column no heading."""
    rows = [row for row in rows_of(map(str.strip, lines[:20]), header.separator) if row]
    if not rows or any(len(row) != len(header.names) + 1 for row in rows):
        return False
    names = [row[0] for row in rows]
    if len({*names}) < len(names) or not any(row[-1].strip() for row in rows):
        return False
    if any(re.fullmatch(r"\d*[.,]\d+%?", name) for name in names):
        return False
    # Among commas, counting proves nothing: 0,5 and 1,0 may be decimals that were not quoted.
    counted = header.separator != "," and all(name.isdigit() for name in names) and len(names) > 1
    return counted or lines[0].startswith('"')
