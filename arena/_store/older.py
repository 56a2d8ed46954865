"""Reading a file of format 1 as if it had been upgraded, without writing to it.

A connection here is one of sqlite3 or of APSW.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from arena._entrants.syntax import Call, Word, parse, quote
from arena._sqlite_files import APPLICATION_ID
from arena._store.migrations.versions import format_2
from arena.exceptions import InputError

_STAND_INS = (
    "CREATE TEMP VIEW runs AS SELECT *, NULL AS metric FROM main.runs",
    "CREATE TEMP VIEW results AS SELECT *, run_id AS environment_id FROM main.results",
    "CREATE TEMP VIEW entrants AS SELECT *, 0 AS found, NULL AS shadows, "
    f"{format_2.READS_A_RECORD} AS records FROM main.entrants",
    *(statement.replace("CREATE", "CREATE TEMP") for statement in format_2.TABLES_AND_VIEWS),
    format_2.FILL_ENVIRONMENTS,
)


def present_as_current(connection: Any) -> bool:
    """Lay temporary tables and views over a file of format 1, and say whether it is one.

    Call it inside the transaction that reads, since a run may upgrade the file at any moment.
    """
    header = "SELECT application_id, user_version FROM pragma_application_id, pragma_user_version"
    if connection.execute(header).fetchall() != [(APPLICATION_ID, 1)]:
        return False
    for statement in _STAND_INS:
        connection.execute(statement)
    return True


def fill_settings(connection: Any) -> None:
    entrants = connection.execute("SELECT * FROM entrants").fetchall()
    connection.executemany("INSERT INTO settings VALUES (?, ?, ?, ?, ?)", settings_of(entrants))


def settings_of(entrants: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Rows of `settings` from rows of `entrants`, whose text leaves out the defaults."""
    found: list[tuple[Any, ...]] = []
    for run_id, role, label, _position, written, *_ in entrants:
        with suppress(InputError):  # an object passed in Python may have no spelling that parses
            found += [(run_id, role, label, *setting) for setting in _settings(parse(written))]
    return found


def _settings(call: Call) -> Iterator[tuple[str, int | float | str | None]]:
    for name, value in call.keywords.items():
        yield name, _value(value)
        if isinstance(value, Call) and value.name != "record":
            yield from ((f"{name}.{key}", inner) for key, inner in _settings(value))


def _value(parsed: Any) -> int | float | str | None:
    if not isinstance(parsed, Word):
        return parsed if isinstance(parsed, str) else _text(parsed)
    if parsed.removeprefix("-").isdecimal():
        return int(parsed) if abs(int(parsed)) < 2**63 else str(parsed)
    with suppress(ValueError):
        if repr(float(parsed)) == parsed:
            return float(parsed)
    return None if parsed == "none" else str(parsed)


def _text(parsed: Any) -> str:
    if isinstance(parsed, Call):
        return f"{parsed.name}({', '.join(f'{k}={_text(v)}' for k, v in parsed.keywords.items())})"
    if isinstance(parsed, list):
        return f"[{', '.join(map(_text, parsed))}]"
    return str(parsed) if isinstance(parsed, Word) else quote(parsed)
