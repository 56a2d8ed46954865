"""Printing results in the format that was asked for."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from arena._input import one_of
from arena._report import formats, terminal
from arena._report.sections import Section
from arena.exceptions import InputError

_ROW_WRITERS = {"table": formats.write_table, "csv": formats.write_csv, "json": formats.write_json}
_SECTION_WRITERS = {
    "table": formats.as_text,
    "markdown": formats.as_markdown,
    "latex": formats.as_latex,
}


def chosen_format(format: str, as_json: bool, with_sections: bool = False) -> str:
    choices = {*_ROW_WRITERS, *(_SECTION_WRITERS if with_sections else ())}
    one_of(format.lower(), choices, "format")
    if as_json and format.lower() not in ("table", "json"):
        raise InputError(f"give either --json or --format {format}")
    return "json" if as_json else format.lower()


def print_values(names: Sequence[str], rows: Iterable[Sequence[Any]], format: str) -> None:
    _ROW_WRITERS[format](names, rows, sys.stdout)


def print_rows(rows: Sequence[Mapping[str, Any]], format: str) -> None:
    if rows or format == "json":
        names = list(rows[0]) if rows else []
        print_values(names, ([row[name] for name in names] for row in rows), format)


def print_sections(sections: Iterable[Section], format: str = "table") -> None:
    print("\n".join(map(_SECTION_WRITERS[format], sections)), end="")


def print_analysis(
    rows: Callable[[], Sequence[Any]], sections: Callable[[], list[Section]], format: str
) -> None:
    """CSV and JSON get the rows in full; the formats for people get them arranged and rounded."""
    if format in _SECTION_WRITERS:
        print_sections(sections(), format)
    else:
        print_rows(rows(), format)


def print_text(text: str, indent: str = "") -> None:
    """A paragraph, wrapped to the terminal."""
    print(*terminal.wrapped(text, indent, indent), sep="\n")


def print_facts(facts: Mapping[str, Any]) -> None:
    """A name and a value on each line; those without a value are left out."""
    shown = {terminal.one_line(k): v for k, v in facts.items() if v is not None}
    width = min(max(map(len, shown)), terminal.screen_width() // 2)
    for name, value in shown.items():
        text = f"{value:.10g}" if isinstance(value, float) else str(value)
        print(*terminal.labelled(f"{name:<{width}}  ", text, "  "), sep="\n")
