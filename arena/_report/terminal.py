"""Fitting tables and text to the terminal. Nothing is left out, and no number is broken.

A cell that is too long for its column moves beneath its row. A table with too many columns of
numbers is printed in several parts.
"""

import bisect
import itertools
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Sequence

from rich.cells import cell_len, chop_cells

from arena._text import printable

_GAP, _INDENT = "  ", "     "
_NARROWEST_SCREEN, _USUAL_SCREEN = 40, 80
_ROWS_THAT_SET_WIDTHS = 1000
_LONGEST_HEADING, _LONGEST_NAME = 14, 32  # where a table does not fit
_COST_OF_MOVING_A_NUMBER = 4  # in cells of text


def screen_width() -> int:
    return max(_NARROWEST_SCREEN, shutil.get_terminal_size((_USUAL_SCREEN, 24)).columns)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n").replace("\t", "\\t")


def wrapped(text: str, first: str = "", later: str = "") -> list[str]:
    """Lines that begin with these indents. They end at spaces, or else after punctuation."""
    width, lines = screen_width(), [first]
    room = width - cell_len(later)
    for word in re.findall(r" *[^ ]+", one_line(text)):
        parts = [word] if cell_len(word) <= room else re.split(r"(?<=[/(\[=])|(?<=,)(?!\d)", word)
        for piece in (piece for part in parts for piece in chop_cells(part, room)):
            if cell_len(lines[-1] + piece) <= width:
                lines[-1] += piece
            else:
                lines.append(later + piece.lstrip())
    return [line.rstrip() for line in lines if line.strip()]


def labelled(label: str, text: str, indent: str) -> list[str]:
    """The text after its label; if that would break it, on lines of its own."""
    if cell_len(line := label + one_line(text)) <= screen_width():
        return [line]
    if cell_len(line := indent + one_line(text)) <= screen_width():
        return [*wrapped(label), line]
    *before, last = wrapped(label, later=indent) or [""]
    return before + wrapped(text, last + " " * (len(label) - len(label.rstrip())), indent)


def natural_widths(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[int]:
    columns = zip(header, *rows, strict=True)
    return [max(cell_len(one_line(cell)) for cell in column) for column in columns]


def fits(widths: Iterable[int]) -> bool:
    return _total(widths) <= screen_width()


def room_for(place: int, header: Sequence[str], rows: Iterable[Sequence[str]]) -> int:
    """What the other columns leave for this one, and at least the width of its heading."""
    others = [min(width, _LONGEST_NAME) for width in natural_widths(header, rows)]
    del others[place]
    return max(cell_len(header[place]), screen_width() - _total(others) - len(_GAP))


def _total(widths: Iterable[int]) -> int:
    return sum(width + len(_GAP) for width in widths if width) - len(_GAP)


def _name_column(columns: int, numeric: Collection[int]) -> int:
    """The one that says what a row is about."""
    return next((place for place in range(min(columns, 2)) if place not in numeric), 0)


def table_in_parts(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Collection[int]
) -> Iterator[str]:
    """Each part repeats the rows' names. Long headings become numbers, with a key at the end."""
    name, widths = _name_column(len(header), numeric), natural_widths(header, rows)
    least = [w if i in numeric else min(w, _LONGEST_NAME) for i, w in enumerate(widths)]
    if fits(width for i, width in enumerate(least) if i in numeric or i == name):
        yield from table(header, rows, numeric)
        return
    long = [i for i in sorted(numeric) if i > name and cell_len(header[i]) > _LONGEST_HEADING]
    keys = {place: f"({count})" for count, place in enumerate(long, start=1)}
    short = [keys.get(place, heading) for place, heading in enumerate(header)]
    for place, width in enumerate(natural_widths(short, rows)):
        least[place] = min(least[place], width)
    names = list(range(name + 1))
    parts = [names.copy()]
    for place in range(name + 1, len(header)):
        if parts[-1] != names and not fits(least[i] for i in (*parts[-1], place)):
            parts.append(names.copy())
        parts[-1].append(place)
    for part in parts:
        yield from [""] * (part is not parts[0])
        yield from table(
            [short[i] for i in part],
            ([row[i] for i in part] for row in rows),
            {place for place, i in enumerate(part) if i in numeric},
            keep_numbers=True,
        )
        for place in (place for place in part if place in keys):
            yield from wrapped(header[place], keys[place] + " ", _INDENT)


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    numeric: Collection[int],
    keep_numbers: bool = False,
) -> Iterator[str]:
    """The first rows set the widths, so that the rest can be streamed."""
    header, remaining = [*map(one_line, header)], ([*map(one_line, row)] for row in rows)
    first = list(itertools.islice(remaining, _ROWS_THAT_SET_WIDTHS))
    name = _name_column(len(header), numeric)
    cost = _ROWS_THAT_SET_WIDTHS**2 if keep_numbers else _COST_OF_MOVING_A_NUMBER
    costs = [cost if place in numeric else 1 for place in range(len(header))]
    widths = _narrowed(header, first, name, costs)
    headings = [cell if width else "" for cell, width in zip(header, widths, strict=True)]
    for row in itertools.chain([headings, ["-" * width for width in widths]], first, remaining):
        yield from _row_lines(header, row, widths, numeric, name)


def _narrowed(header: list[str], rows: list[list[str]], name: int, costs: list[int]) -> list[int]:
    """Widths that fit, and push out few cells. A column of no width is all beneath its rows."""
    lengths = [sorted(cell_len(row[place]) for row in rows) for place in range(len(header))]
    widths = natural_widths(header, rows)
    while (excess := _total(widths) - screen_width()) > 0:
        choices = []
        for place, own in enumerate(lengths):
            least = max(
                1, min(cell_len(header[place]), screen_width() // 2 if place == name else 999)
            )
            for width in {max(least, length) for length in (0, *own)} | {least * (place == name)}:
                if saved := max(0, _total([widths[place], 1]) - _total([width, 1])):
                    pushed = bisect.bisect(own, widths[place]) - bisect.bisect(own, width)
                    choices.append((costs[place] * pushed / min(saved, excess), -place, -width))
        _, place, width = min(choices)
        widths[-place] = -width
    return widths


def _row_lines(
    header: list[str], row: list[str], widths: list[int], numeric: Collection[int], name: int
) -> Iterator[str]:
    line, beneath = "", []
    for place, (cell, width) in enumerate(zip(row, widths, strict=True)):
        spare = width - cell_len(cell)
        if spare >= 0:
            line += " " * spare + cell if place in numeric else cell + " " * spare
        elif place == name:
            yield from wrapped(cell, line, _INDENT)
            line = " " * (cell_len(line) + width)
        else:
            beneath.append((f"{header[place]}: ", cell))
            line += " " * width
        line += _GAP * bool(width)
    yield from [line.rstrip()] * bool(line.strip() or not any(row))
    packed: list[str] = []
    for label, cell in beneath:
        if packed and cell_len(longer := f"{packed[-1]}; {label}{cell}") <= screen_width():
            packed[-1] = longer
        else:
            packed += labelled(_INDENT + label, cell, _INDENT + _GAP)
    yield from packed
