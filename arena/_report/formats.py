"""Writing rows and sections as text. In every format, a user's text stays text."""

import csv
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from rich.cells import cell_len

from arena._report.sections import Section
from arena._text import printable

_ROWS_THAT_SET_WIDTHS = 1000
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


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n").replace("\t", "\\t")


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: IO[str]) -> None:
    """A list of objects, one to a line. Nothing is written until the first row has come."""
    opening = "["
    for row in rows:
        stream.write(f"{opening}\n{json.dumps(dict(zip(names, map(_plain, row), strict=True)))}")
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
    first = list(itertools.islice(remaining, _ROWS_THAT_SET_WIDTHS))
    numeric = {i for row in first for i, value in enumerate(row) if type(value) in (int, float)}
    texts = ([*map(text, row)] for row in itertools.chain(first, remaining))
    stream.writelines(_aligned(names, texts, numeric))


def _aligned(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[int]
) -> Iterator[str]:
    """No cell is ever cut or wrapped: a shortened number would be a wrong one."""
    lines = ([*map(one_line, row)] for row in itertools.chain([header], rows))
    first, right = list(itertools.islice(lines, _ROWS_THAT_SET_WIDTHS)), set(numeric)
    widths = [min(60, max(map(cell_len, column))) for column in zip(*first, strict=True)]
    first.insert(1, ["-" * width for width in widths])
    for line in itertools.chain(first, lines):
        gaps = [" " * (width - cell_len(cell)) for width, cell in zip(widths, line, strict=True)]
        cells = (gaps[i] + cell if i in right else cell + gaps[i] for i, cell in enumerate(line))
        yield "  ".join(cells).rstrip() + "\n"


def as_text(section: Section) -> str:
    table = "".join(_aligned(section.header, section.rows, section.numeric))
    return f"{one_line(section.title)}\n{table}" + "".join(
        f"{one_line(n)}\n" for n in section.notes
    )


def as_markdown(section: Section) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~#!@])", r"\\\1", one_line(text))

    rule = ["---:" if place in section.numeric else "---" for place in range(len(section.header))]
    header, *rows = ([*map(escaped, row)] for row in (section.header, *section.rows))
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
    notes = "".join(f"\nNote: {escaped(note)}\n" for note in section.notes)
    return f"**{escaped(section.title)}**\n\n{table}{notes}"


def as_latex(section: Section) -> str:
    """Plain LaTeX: it needs no package."""

    def escaped(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in one_line(text))

    columns = "".join("r" if i in section.numeric else "l" for i in range(len(section.header)))
    header, *rows = (" & ".join(map(escaped, r)) + r" \\" for r in (section.header, *section.rows))
    caption = " ".join(map(escaped, (section.title + ".", *section.notes)))
    lines = [r"\begin{table}[ht]", r"\centering\small", rf"\caption{{{caption}}}"]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])
