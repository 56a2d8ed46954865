"""Writing rows and sections as text. In every format, a user's text stays text."""

import csv
import itertools
import json
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from rich.cells import cell_len

from arena._report import terminal
from arena._report.sections import Section
from arena._report.terminal import one_line
from arena._text import printable

_ROWS_THAT_SET_TYPES = 1000
# JSON has no word for infinity, but a number too large for a float is read back as one.
_NOT_FINITE = {"Infinity": "1e999", "NaN": "null"}
_TEXT_OR_NOT_FINITE = re.compile(r'"(?:[^"\\]|\\.)*"|Infinity|NaN')
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_LATEX = {character: rf"\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "-": "-{}",  # or two would join into a dash
    "[": "{[}",  # or, first in a row, it would be an argument of the line break before it
    "]": "{]}",
    "*": "{*}",
}


def as_json(value: Any) -> str:
    text = json.dumps(value, default=bytes.hex)
    if not any(word in text for word in _NOT_FINITE):
        return text
    return _TEXT_OR_NOT_FINITE.sub(lambda found: _NOT_FINITE.get(found[0], found[0]), text)


def write_json(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: IO[str]) -> None:
    """A list of objects, one to a line. Nothing is written until the first row has come."""
    opening = "["
    for row in rows:
        stream.write(f"{opening}\n{as_json(dict(zip(names, row, strict=True)))}")
        opening = ","
    stream.write("[]\n" if opening == "[" else "\n]\n")


def write_csv(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: IO[str]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return printable("'" + value if _FORMULA.match(value) else value)
        return value.hex() if isinstance(value, bytes) else value

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows(map(cell, row) for row in itertools.chain([names], rows))


def write_table(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: IO[str]) -> None:
    """Values in full, aligned as the first rows suggest."""

    def text(value: Any) -> str:
        if isinstance(value, bytes):
            return f"<{len(value):,} bytes>"
        return "" if value is None else str(value)

    remaining = iter(rows)
    first = list(itertools.islice(remaining, _ROWS_THAT_SET_TYPES))
    numeric = {i for row in first for i, value in enumerate(row) if type(value) in (int, float)}
    texts = ([*map(text, row)] for row in itertools.chain(first, remaining))
    stream.writelines(line + "\n" for line in terminal.table(names, texts, numeric))


def as_text(section: Section) -> str:
    for narrow in (_without_spare, _with_key):
        if not terminal.fits(terminal.natural_widths(section.header, section.rows)):
            section = narrow(section)
    lines = terminal.wrapped(section.title)
    lines += terminal.table_in_parts(section.header, section.rows, section.numeric)
    lines += [line for note in section.notes for line in terminal.wrapped(note, later="  ")]
    return "".join(line + "\n" for line in lines)


def _without_spare(section: Section) -> Section:
    kept = [place for place, name in enumerate(section.header) if name not in section.spare]
    header, *rows = ([row[place] for place in kept] for row in (section.header, *section.rows))
    numeric = frozenset(new for new, old in enumerate(kept) if old in section.numeric)
    return section._replace(header=header, rows=rows, numeric=numeric)


def _with_key(section: Section) -> Section:
    if section.opponents not in section.header:
        return section
    place = section.header.index(section.opponents)
    header = [*section.header[:place], "against", *section.header[place + 1 :]]
    room = terminal.room_for(place, header, section.rows)
    long = dict.fromkeys(row[place] for row in section.rows if cell_len(row[place]) > room)
    keys = {cell: f"({count})" for count, cell in enumerate(long, start=1)}
    rows = [[*r[:place], keys.get(r[place], r[place]), *r[place + 1 :]] for r in section.rows]
    notes = [*(f"{key} {cell}" for cell, key in keys.items()), *section.notes]
    return section._replace(header=header, rows=rows, notes=notes)


def as_markdown(section: Section) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~#!@])", r"\\\1", one_line(text))

    rule = ["---:" if place in section.numeric else "---" for place in range(len(section.header))]
    header, *rows = ([*map(escaped, row)] for row in (section.header, *section.rows))
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
    notes = "".join(f"\nNote: {escaped(note)}\n" for note in section.notes)
    return f"**{escaped(section.title)}**\n\n{table}{notes}"


def as_latex(section: Section) -> str:
    """It needs the package booktabs."""

    def escaped(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in one_line(text))

    columns = "".join("r" if i in section.numeric else "l" for i in range(len(section.header)))
    header, *rows = (" & ".join(map(escaped, r)) + r" \\" for r in (section.header, *section.rows))
    caption = " ".join(map(escaped, (section.title + ".", *section.notes)))
    lines = [r"\begin{table}[ht] % needs \usepackage{booktabs}", r"\centering\small"]
    lines += [rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{columns}}}"]
    lines += [r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])
