"""Analyses as tables for people. The terminal, HTML, Markdown and LaTeX all start from these."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from arena._games.roles import ROLES, Size

_TIED = {True: "too close", False: "clear", None: ""}
STANDINGS_LEGEND = (
    "Each score is the mean against the hardest opponent. 'Too close' means that the paired "
    "repetitions cannot tell an entrant from the next at 95%; one repetition gives no interval."
)


class Section(NamedTuple):
    """Every cell is plain text. `numeric` holds the places of right-aligned columns."""

    title: str
    header: list[str]
    rows: list[list[str]]
    numeric: frozenset[int] = frozenset()
    notes: Sequence[str] = ()


def number(value: float | None, digits: int = 4) -> str:
    """At least this many significant digits, and every digit before the point."""
    if value is None:
        return "-"
    if value != 0 and abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}"
    if value % 1 == 0:
        return f"{value:,.0f}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def interval(low: float | None, high: float | None, spell: Callable[[float], str] = number) -> str:
    return "" if low is None or high is None else f"{spell(low)} to {spell(high)}"


def in_words(name: str) -> str:
    return {"brier": "Brier score", "preserved": "signs kept"}.get(name, name.replace("_", " "))


def division_name(division: str) -> str:
    rules = {"reuse": "sign game with reuse", "no reuse": "sign game without reuse"}
    return rules.get(division, f"{division} division")


def size_in(row: Mapping[str, Any]) -> Size:
    return Size(row.get("cells"), row.get("horizon") or row["rounds"], row.get("reuse"))


def place_name(size: Size, division: str) -> str:
    return f"{size}, {division} division" if size.cells is None else str(size)


def marked(label: str, role: str, informed: bool) -> str:
    """A forecaster's division is in the title; an informed adversary is marked by itself."""
    return f"{label} [informed]" if informed and role == "adversary" else label


def _grouped(rows: Iterable[Any], *keys: str) -> list[list[Any]]:
    def key(row: Any) -> tuple[Any, ...]:
        return size_in(row), row.division, *(row[name] for name in keys)

    return [list(group) for _, group in itertools.groupby(rows, key)]


def _section(
    title: str, columns: dict[str, list[str]], numeric: set[str], notes: list[str]
) -> Section:
    """Columns with nothing in them are left out."""
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    places = frozenset(place for place, name in enumerate(kept) if name in numeric)
    rows = [list(row) for row in zip(*kept.values(), strict=True)]
    return Section(title, list(kept), rows, places, notes)


def standings_sections(rows: Sequence[Any]) -> list[Section]:
    sections = []
    for group in _grouped(rows, "role"):
        role, metric = ROLES[group[0].role], in_words(group[0].metric)
        other = next(r for r in size_in(group[0]).game.roles if r != role)
        columns = {
            "#": [str(row.rank) for row in group],
            role.name: [marked(row.entrant, row.role, row.informed) for row in group],
            metric: [number(row.score) for row in group],
            "95% interval": [interval(row.low, row.high) for row in group],
            f"{'worst' if role.minimises else 'best'} {other.name}": [
                r.opponent or "" for r in group
            ],
            "Brier": ["" if row.get("brier") is None else f"{row.brier:.4f}" for row in group],
            "lead": [_TIED[row.tied_with_next] for row in group],
            "status": ["" if row.status == "ok" else row.status for row in group],
        }
        if group[0].metric == "brier":
            del columns["Brier"]
        title = f"{place_name(size_in(group[0]), group[0].division)}: {role.plural}"
        title += f" ({'lower' if role.minimises else 'higher'} is better)"
        notes = [f"{row.entrant}: {row.note}." for row in group if row.note]
        sections.append(_section(title, columns, {"#", metric, "95% interval", "Brier"}, notes))
    return sections


def matrix_sections(rows: Sequence[Any], equilibria: Sequence[Any]) -> list[Section]:
    sections = []
    for group, mixtures in zip(_grouped(rows), _grouped(equilibria), strict=True):
        first, second = (role.name for role in size_in(group[0]).game.roles)
        cells = {(row[first], row[second]): matrix_cell(row) for row in group}
        firsts, seconds = (list(dict.fromkeys(side)) for side in zip(*cells, strict=True))
        notes = equilibrium_sentences(mixtures)
        notes += ["n/a: the two cannot meet."] * ("n/a" in cells.values())
        notes += ["*: some matches failed or are unplayed."] * any("*" in c for c in cells.values())
        place = place_name(size_in(group[0]), group[0].division)
        sections.append(
            Section(
                f"{place}: mean {in_words(group[0].metric)}",
                [first, *seconds],
                [[a, *(cells.get((a, b), "") for b in seconds)] for a in firsts],
                frozenset(range(1, len(seconds) + 1)),
                notes,
            )
        )
    return sections


def matrix_cell(row: Any, digits: int = 4) -> str:
    if row.status == "not applicable":
        return "n/a"
    return number(row.mean, digits) + ("" if row.status == "ok" else "*")


def equilibrium_sentences(rows: Sequence[Any]) -> list[str]:
    if rows[0].value is None:
        return [f"No value as a zero-sum game: {rows[0].note}."]
    sentences = [f"Value as a zero-sum game: {number(rows[0].value)}."]
    for role, own in itertools.groupby(rows, lambda row: row.role):
        weights = sorted((-r.weight, r.entrant) for r in own if (r.weight or 0) >= 5e-4)
        mixture = ", ".join(f"{-weight:.1%} {entrant}" for weight, entrant in weights)
        sentences.append(f"Optimal mix of {ROLES[role].plural}: {mixture}.")
    return sentences + [f"{row.entrant} is {row.note}." for row in rows if row.note]


def exponent_sections(rows: Sequence[Any]) -> list[Section]:
    sections = []

    def key(row: Any) -> tuple[str, str, str, bool]:
        return row.over, row.division, row.role, row.opponent is None

    for (over, division, role, worst), members in itertools.groupby(rows, key):
        group = list(members)
        columns = {
            role: [row.entrant for row in group],
            "against": [row.opponent or "" for row in group],
            "exponent": ["-" if row.exponent is None else f"{row.exponent:z.3f}" for row in group],
            "95% interval": [interval(row.low, row.high, "{:z.3f}".format) for row in group],
            "sizes": [str(row.sizes) for row in group],
            "note": [row.note for row in group],
        }
        subject = f"each {role}'s worst case" if worst else "each pairing"
        place = division_name(division)
        title = f"Growth of {in_words(group[0].metric)} in {over} ({place}): {subject}"
        sections.append(_section(title, columns, {"exponent", "95% interval", "sizes"}, []))
    return sections
