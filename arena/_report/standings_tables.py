"""Standings as tables for people, and the short form that says who won."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import COMPLETE, ranking, some_of
from arena._games.roles import CALIBRATION, Role
from arena._report.sections import (
    Section,
    attack_caveat,
    in_words,
    interval,
    marked,
    number,
    place_name,
    section_of,
)

_LEADS = {True: "too close", False: "clear", None: ""}
LEGEND = (
    "A score is the mean against the hardest opponent, less the luck of picking that one. "
    "The lead over the next is 'clear' or 'too close' to call at 95%."
)


def standings_sections(scores: Scores, table: ScoreTable) -> list[Section]:
    return [
        _section(scores, table, role, ranking(scores, table, side, role))
        for side, role in scores.sides
    ]


def summary_sections(scores: Scores) -> list[Section]:
    """Each division at its headline sizes, with a verdict.

    Adversaries get a table of their own only where there is one division, and else a sentence.
    """
    sections = []
    (side, role), (other_side, other) = scores.sides
    for division in scores.divisions:
        for table in scores.headlines(division):
            rows = ranking(scores, table, side, role)
            opponents = ranking(scores, table, other_side, other)
            section = _section(scores, table, role, rows)
            sections.append(section._replace(notes=[verdict(rows), *section.notes]))
            if len(opponents) > 1 and len(scores.divisions) == 1:
                sections.append(_section(scores, table, other, opponents))
            elif len(opponents) > 1 and (best := opponents[0]).status == COMPLETE:
                strongest = f"The {other.name} that does most against everybody: {best.entrant}"
                strongest += " (too close to call)." if best.tied_with_next else "."
                sections[-1] = section._replace(notes=[*sections[-1].notes, strongest])
    return sections


def verdict(rows: Sequence[Any]) -> str:
    """Who won one ranking of forecasters or labelers, and by how much."""
    first, *rest = [row for row in rows if row.status == COMPLETE] or [None]
    if first is None:
        return "Nobody wins: nobody has a full set of scores."
    if not rest:
        return f"{first.entrant} is the only {first.role} with a full set of scores."
    second = rest[0]
    if level := [row.entrant for row in rest if row.rank == first.rank]:
        return f"{first.entrant} is level with {some_of(level)}."
    margin = number(second.score - first.score)
    if math.isinf(second.score):
        return f"{first.entrant} wins: no other has a finite score."
    if first.score > 0:
        margin = f"{number(float(f'{100 * (1 - first.score / second.score):.2g}'), 2)}%"
    ahead = f"{margin} below {second.entrant}"
    return {
        False: f"{first.entrant} wins, {ahead}.",
        True: f"{first.entrant} is {ahead}, which is too close to call.",
        None: f"{first.entrant} is {ahead}; it takes more repetitions to rule out luck.",
    }[first.tied_with_next]


def _section(scores: Scores, table: ScoreTable, role: Role, rows: Sequence[Any]) -> Section:
    other = next(r for r in scores.game.roles if r != role)
    opponents = f"{'worst' if role.minimises else 'best'} {other.name}"
    columns = {
        "#": [str(row.rank) for row in rows],
        role.name: [marked(scores, role, row.entrant) for row in rows],
        "score": [number(row.score) for row in rows],
        "95% interval": [interval(row.low, row.high) for row in rows],
        opponents: [row.opponent or "" for row in rows],
    }
    if scores.game == CALIBRATION and scores.measure != "brier":
        columns["Brier"] = ["" if row.brier is None else f"{row.brier:.4f}" for row in rows]
    if scores.game == CALIBRATION and scores.measure != CALIBRATION.score and scores.on_record:
        errors = (row.calibration_error for row in rows)
        columns["calibration error"] = ["" if e is None else number(e) for e in errors]
    columns["lead"] = [_LEADS[r.tied_with_next] if r.status == COMPLETE else r.status for r in rows]
    title = f"{place_name(scores, table)}: {role.plural} by {in_words(scores.measure)}"
    title += f" ({'lower' if role.minimises else 'higher'} is better)"
    numeric = {"#", "score", "95% interval", "Brier", "calibration error"}
    section = section_of(title, columns, numeric, list(_notes(scores, table, role, rows)))
    return section._replace(spare=["Brier"] * (not scores.on_record), opponents=opponents)


def _notes(scores: Scores, table: ScoreTable, role: Role, rows: Sequence[Any]) -> Iterator[str]:
    if scores.on_record and role.minimises:
        yield _accuracy_note(scores, rows)
    if role.minimises and (caveat := attack_caveat(scores, table)):
        yield caveat
    for note in dict.fromkeys(row.note for row in rows if row.note):
        yield f"{some_of([row.entrant for row in rows if row.note == note])}: {note.rstrip('.')}."
    for row in rows:
        if built_in := scores.shadowed.get((role.name, row.entrant)):
            yield f"{row.entrant} uses a plugin's strategy that shadows the built-in {built_in}."
    others = [other for other in scores.tables if other.division == table.division]
    absent = {
        label: None
        for side in (0, 1)
        for other in others
        for label in other.labels[side]
        if label not in table.labels[side] and label not in scores.found
    }
    if absent and role.minimises:
        yield f"Only at other sizes: {', '.join(absent)}."


def _accuracy_note(scores: Scores, rows: Sequence[Any]) -> str:
    if scores.measure == "brier":
        return (
            "The Brier score ranks here, which measures accuracy; the calibration error does not."
        )
    note = f"The {in_words(scores.measure)} ranks here"
    note += ", and a constant can win by it" * (scores.measure == CALIBRATION.score)
    note += ". Brier measures accuracy (lower is better), and --metric brier ranks by it."
    complete = [row for row in rows if row.status == COMPLETE]
    if len(complete) > 1 and len({row.opponent for row in complete}) == 1:
        note += f" The most accurate is {min(complete, key=lambda row: row.brier).entrant}."
    return note
