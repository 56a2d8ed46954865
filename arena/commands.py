"""For a plugin's own commands: the shared options, naming a strategy, and printing results.

`arena --help` imports every command's module, and so this one. It imports the rest when called.
"""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arena._cli.options import Db, Json, NoReuse, Plugins, TournamentName
from arena._plugins.output import prints_to_stderr
from arena._text import describe_error
from arena.exceptions import InputError

if TYPE_CHECKING:
    from arena._entrants.factory import Factory

__all__ = [
    "Db",
    "Json",
    "NoReuse",
    "Plugins",
    "TournamentName",
    "blaming",
    "print_facts",
    "print_rows",
    "print_table",
    "resolve",
]

_GAP = 2  # between the columns of a table


def resolve(role: str, entrant: str, plugins: Iterable[Path] | None = None) -> "Factory[Any]":
    """What builds the entrant, written as anywhere else. `plugins` are loose files."""
    from arena._entrants.resolver import Resolver
    from arena._games.roles import ROLES
    from arena._input import one_of
    from arena._plugins.registry import Registry

    resolver = Resolver(Registry(plugins or ()), Path())
    return resolver.entrant(ROLES[one_of(role, ROLES, "role")], entrant).factory


@contextmanager
def blaming(entrant: str) -> Iterator[None]:
    """Run an entrant's code: its prints go to standard error, and a crash names the entrant."""
    try:
        with prints_to_stderr():
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{entrant} failed: {describe_error(error)}") from error


def print_rows(rows: Sequence[Mapping[str, Any]], as_json: bool = False) -> None:
    """Rows that share their keys, as a table or as a JSON list of objects."""
    from arena._cli import output

    output.print_rows(rows, "json" if as_json else "table")


def print_facts(facts: Mapping[str, Any], as_json: bool = False) -> None:
    """One row: a name and its value on each line, or a JSON list of one object."""
    from arena._cli import output

    if as_json:
        output.print_rows([facts], "json")
    else:
        output.print_facts(facts)


def print_table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Right-aligned columns. Those that do not fit go on below, beside the first column again."""
    from arena._cli import output
    from arena._report.sections import Section

    first, *others = ([*map(str, column)] for column in zip(header, *rows, strict=True))
    room = shutil.get_terminal_size().columns
    parts = [[first]]
    for column in others:
        if len(parts[-1]) > 1 and _width([*parts[-1], column]) > room:
            parts.append([first])
        parts[-1].append(column)
    sections: list[Section] = []
    for columns in parts:
        names, *lines = map(list, zip(*columns, strict=True))
        heading = f"{title} (continued)" if sections else title
        sections.append(Section(heading, names, lines, frozenset(range(len(names)))))
    output.print_sections(sections)


def _width(columns: list[list[str]]) -> int:
    return sum(max(map(len, column)) + _GAP for column in columns) - _GAP
