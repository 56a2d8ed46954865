"""A tournament's scores as arrays: one table for each size and division. No transcript is read."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from arena._games.protocols import Floats
from arena._games.roles import CALIBRATION, GAMES, Game, Role, Size
from arena._input import whole_number
from arena._store import schema
from arena._store.reader import Reader
from arena._store.schema import entries, matches, results
from arena.exceptions import InputError

# What became of a match. FAULT + side is a failure of the game's first or second role.
NOT_SCHEDULED, SCORED, UNKNOWN_FAULT, UNPLAYED, UNMEASURED, FAULT = range(6)


@attrs.frozen(eq=False)
class ScoreTable:
    """Arrays by first entrant, second entrant and repetition; NaN where there is no score."""

    size: Size
    division: str
    labels: tuple[list[str], list[str]]
    scores: Floats
    briers: Floats
    states: NDArray[np.int8]
    match_ids: NDArray[np.int64]

    def facing(self, side: int, array: NDArray[Any]) -> NDArray[Any]:
        """The array with this side's entrants first and their opponents second."""
        return array if side == 0 else array.swapaxes(0, 1)


class Measure(NamedTuple):
    """What is ranked by, where it is not the game's own score."""

    name: str
    values: Mapping[int, float | None]


@attrs.frozen(eq=False)
class Scores:
    tournament: str
    game: Game
    measure: str
    tables: list[ScoreTable]
    rosters: tuple[list[str], list[str]]
    informed: frozenset[tuple[str, str]]  # role and label
    exclusions: dict[tuple[str, str], str]

    @property
    def sides(self) -> list[tuple[int, Role]]:
        """Each role with its place; first the one that wants a low score."""
        return sorted(enumerate(self.game.roles), key=lambda side: not side[1].minimises)


def sizes_named(text: str, sizes: Collection[Size]) -> set[Size]:
    """Those with this horizon or these cells; '16x8' picks one board out of several."""
    wanted = [whole_number(part) for part in text.lower().split("x")]
    found = {size for size in sizes if wanted in ([size.magnitude], [size.cells, size.rounds])}
    if not found:
        ordered = sorted(set(sizes), key=lambda size: (size.magnitude, size.rounds))
        names = [f"{s.cells}x{s.rounds}" if s.cells else str(s.rounds) for s in ordered]
        raise InputError(f"there is no size {text}. Choices: {', '.join(names)}.")
    return found


def load_scores(reader: Reader, run: Any, measure: Measure | None = None) -> Scores:
    game = GAMES[run.game]
    listed = sorted(reader.part_of_run(schema.entrants, run.run_id), key=lambda row: row.position)
    first, second = ([row.label for row in listed if row.role == r.name] for r in game.roles)
    state = sa.case(
        (results.c.status.is_(None), UNPLAYED),
        (results.c.status == "ok", SCORED),
        *((results.c.at_fault == role.name, FAULT + side) for side, role in enumerate(game.roles)),
        else_=UNKNOWN_FAULT,
    )
    query = sa.select(
        *matches.c["cells", "rounds", "reuse", "division"],
        *entries.c["first_label", "second_label"],
        *matches.c["repetition", "match_id"],
        state,
        *results.c[game.score, "brier"],
    ).select_from(entries.join(matches).outerjoin(results))
    groups: dict[tuple[Any, ...], list[tuple[Any, ...]]] = defaultdict(list)
    for row in reader.fetch(query.where(entries.c.run_id == run.run_id)):
        groups[row[:4]].append(row[4:])
    excluded = reader.part_of_run(schema.exclusions, run.run_id)
    return Scores(
        run.tournament,
        game,
        measure.name if measure else game.score,
        [
            _table(Size(*key[:3]), key[3], groups[key], (first, second), measure)
            for key in sorted(groups, key=lambda key: (key[0] or 0, key[1], key[3]))
        ],
        (first, second),
        frozenset((row.role, row.label) for row in listed if row.informed),
        {(row.first_label, row.second_label): row.reason for row in excluded},
    )


def _table(
    size: Size,
    division: str,
    rows: Sequence[tuple[Any, ...]],
    rosters: tuple[list[str], list[str]],
    measure: Measure | None,
) -> ScoreTable:
    firsts, seconds, repetitions, match_ids, states, scores, briers = zip(*rows, strict=True)
    axes, places = [], []
    for column, order in zip(
        (firsts, seconds, repetitions), (*rosters, sorted(set(repetitions))), strict=True
    ):
        present = set(column)
        axes.append([value for value in order if value in present])
        place_of = {value: place for place, value in enumerate(axes[-1])}
        places.append([place_of[value] for value in column])
    index = tuple(np.array(places))

    def spread(values: Sequence[Any], blank: Any, kind: Any) -> NDArray[Any]:
        array = np.full([len(axis) for axis in axes], blank, kind)
        array[index] = np.array(values, kind)
        return array

    if measure is not None and size.game == CALIBRATION:
        scores = tuple(measure.values.get(match_id) for match_id in match_ids)
    table = ScoreTable(
        size,
        division,
        (axes[0], axes[1]),
        spread(scores, np.nan, float),
        spread(briers, np.nan, float),
        spread(states, NOT_SCHEDULED, np.int8),
        spread(match_ids, 0, np.int64),
    )
    table.states[(table.states == SCORED) & np.isnan(table.scores)] = UNMEASURED
    return table
