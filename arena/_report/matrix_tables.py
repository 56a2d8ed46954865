"""Every pairing at one size as a table, with its value as a zero-sum game."""

import itertools
from collections.abc import Sequence
from typing import Any

from arena._analysis import matrix
from arena._analysis.scores import Scores, ScoreTable
from arena._games.roles import ROLES
from arena._report.sections import Section, in_words, marked, number, place_name


def matrix_section(scores: Scores, table: ScoreTable) -> Section:
    first, second = scores.game.roles
    rows = matrix.pairings(scores, table)
    cells = {(row[first.name], row[second.name]): matrix_cell(row) for row in rows}
    firsts, seconds = (list(dict.fromkeys(side)) for side in zip(*cells, strict=True))
    notes = equilibrium_sentences(matrix.equilibrium(scores, table))
    notes += ["n/a: the two cannot meet."] * ("n/a" in cells.values())
    notes += ["*: some matches failed or are unplayed."] * any("*" in c for c in cells.values())
    return Section(
        f"{place_name(scores, table)}: mean {in_words(scores.measure)}",
        [first.name, *seconds],
        [[marked(scores, first, a), *(cells.get((a, b), "") for b in seconds)] for a in firsts],
        frozenset(range(1, len(seconds) + 1)),
        notes,
    )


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
