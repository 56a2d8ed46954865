"""Analyses as tables for people. The terminal, HTML, Markdown and LaTeX all start from these."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from arena._games.roles import ADVERSARY, Role
from arena._text import count_of

if TYPE_CHECKING:  # a command that only prints should not wait for the store's libraries
    from arena._analysis.scores import Scores, ScoreTable


class Section(NamedTuple):
    """Every cell is plain text. `numeric` holds the places of right-aligned columns.

    A narrow terminal does without the columns named in `spare`. If that is not enough, it heads
    the column `opponents` "against", and puts that column's long cells in a key beneath the table.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    numeric: frozenset[int] = frozenset()
    notes: Sequence[str] = ()
    spare: Collection[str] = ()
    opponents: str | None = None


def number(value: float | None, digits: int = 4) -> str:
    """At least this many significant digits, and every digit before the point."""
    if value is None:
        return "-"
    if value != 0 and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    if value % 1 == 0:
        return f"{value:,.0f}"
    return f"{value:,.{_decimals(value, digits)}f}"


def interval(
    low: float | None, high: float | None, spell: Callable[[float], str] | None = None
) -> str:
    """By default both ends get the decimals that `number` gives to the larger."""
    if low is None or high is None or math.isinf(low):
        return ""
    larger = max(abs(low), abs(high))
    if spell is None and 1e-4 <= larger < 1e15 and (low % 1 or high % 1):
        spell = f"{{:z,.{_decimals(larger, 4)}f}}".format
    return " to ".join(map(spell or number, (low, high)))


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value))))


def in_words(name: str) -> str:
    return {"brier": "Brier score", "preserved": "signs kept"}.get(name, name.replace("_", " "))


def division_name(division: str) -> str:
    rules = {"reuse": "sign game with reuse", "no reuse": "sign game without reuse"}
    return rules.get(division, f"{division} division")


def attack_name(scores: Scores, table: ScoreTable) -> str:
    """Nothing, unless the tournament attacks at some size."""
    if not scores.attacked:
        return ""
    return ", under attack" if table.size in scores.attacked else ", not attacked"


def attack_caveat(scores: Scores, table: ScoreTable) -> str:
    """Nothing, unless the opponents were searched for under another measure."""
    if table.size not in scores.attacked or scores.measure == scores.own_measure:
        return ""
    return f"The attack went by {in_words(scores.own_measure)}; other measures were not attacked."


def place_name(scores: Scores, table: ScoreTable) -> str:
    division = f", {table.division} division" * (table.size.cells is None)
    return f"{table.size}{division}{attack_name(scores, table)}"


def marks(scores: Scores, role: Role, label: str) -> str:
    """A forecaster's division is in the title; an informed adversary is marked by itself."""
    informed = role == ADVERSARY and (role.name, label) in scores.informed
    shadows = (role.name, label) in scores.shadowed
    return " [informed]" * informed + " [not the built-in]" * shadows


def marked(scores: Scores, role: Role, label: str) -> str:
    return label + marks(scores, role, label)


def section_of(
    title: str, columns: dict[str, list[str]], numeric: Collection[str], notes: Sequence[str] = ()
) -> Section:
    """Columns with nothing in them are left out."""
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    places = frozenset(place for place, name in enumerate(kept) if name in numeric)
    rows = [list(row) for row in zip(*kept.values(), strict=True)]
    return Section(title, list(kept), rows, places, notes)


def exponent_sections(rows: Sequence[Any]) -> list[Section]:
    sections = []

    def key(row: Any) -> tuple[str, str, str, bool]:
        return row.over, row.division, row.role, row.opponent is None

    for (over, division, role, worst), members in itertools.groupby(rows, key):
        group = list(members)
        notes = {row.note for row in group}
        shared = notes.pop() if len(notes) == 1 else ""
        columns = {
            role: [row.entrant for row in group],
            "against": [row.opponent or "" for row in group],
            "exponent": ["-" if row.exponent is None else f"{row.exponent:z.3f}" for row in group],
            "95% interval": [interval(row.low, row.high, "{:z.3f}".format) for row in group],
            "sizes": [str(row.sizes) for row in group],
            "note": ["" if shared else row.note for row in group],
        }
        subject = f"each {role}'s worst case" if worst else "each pairing"
        place = division_name(division)
        title = f"Growth of {in_words(group[0].metric)} in {over} ({place}): {subject}"
        numeric = {"exponent", "95% interval", "sizes"}
        section = section_of(title, columns, numeric, [f"All: {shared}."] * bool(shared))
        sections.append(section._replace(opponents="against"))
    return sections


def matches_section(rows: Sequence[Mapping[str, Any]]) -> Section:
    """What all the matches share goes into the title, and scores are rounded."""

    def text(value: Any) -> str:
        return "" if value is None else number(value) if isinstance(value, float) else str(value)

    columns = {name: [text(row[name]) for row in rows] for name in rows[0]}
    settings = ("tournament", "division", "horizon", "cells", "rounds", "reuse", "seed", "status")
    shared = {n: columns.pop(n)[0] for n in settings if len(set(columns.get(n, ()))) == 1}
    title = count_of(len(rows), "match", "matches")
    title += "".join(f", {name} {value}" for name, value in shared.items())
    numeric = {n for n in columns if any(type(row[n]) in (int, float) for row in rows)}
    short = {"match_id": "match", "repetition": "rep", "calibration_error": "error"}
    return section_of(
        title,
        {short.get(name, name): cells for name, cells in columns.items()},
        {short.get(name, name) for name in numeric},
    )
