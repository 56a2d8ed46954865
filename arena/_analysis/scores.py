"""A tournament's scores as arrays: one table for each size and division. No transcript is read."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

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

Setting: TypeAlias = int | float | str | None  # the value of an entrant's parameter

# What became of a match. FAULT + side is a failure of the game's first or second role.
NOT_SCHEDULED, SCORED, UNKNOWN_FAULT, UNPLAYED, UNMEASURED, FAULT = range(6)


@attrs.frozen(eq=False)
class ScoreTable:
    """Arrays by first entrant, second entrant and repetition; NaN where there is no score."""

    size: Size
    division: str
    labels: tuple[list[str], list[str]]
    scores: Floats
    game_scores: Floats  # the same as `scores`, unless a metric ranks
    briers: Floats
    states: NDArray[np.int8]
    match_ids: NDArray[np.int64]

    def facing(self, side: int, array: NDArray[Any]) -> NDArray[Any]:
        """The array with this side's entrants first and their opponents second."""
        return array if side == 0 else array.swapaxes(0, 1)


class Measure(NamedTuple):
    """What is ranked by, where it is not the game's own score.

    `least` is the lowest value that it can take. Where that is not declared, it is taken to be
    zero unless some value is negative.
    """

    name: str
    values: Mapping[int, float | None]
    least: float | None = None


@attrs.frozen(slots=False, eq=False)
class Scores:
    tournament: str
    game: Game
    measure: str
    tables: list[ScoreTable]
    rosters: tuple[list[str], list[str]]
    informed: frozenset[tuple[str, str]]  # role and label
    exclusions: dict[tuple[str, str], str]
    own_measure: str  # the tournament's, which its attacks went by
    least: float = 0.0  # no mean can be lower
    found: frozenset[str] = frozenset()  # the adversaries or pointers that a search found
    shadowed: Mapping[tuple[str, str], str] = {}  # the built-in's name, by role and label
    absentees: Mapping[str, str] = {}  # why each submitted file could not be entered
    on_record: bool = False
    strategies: Mapping[tuple[str, str], str] = {}  # by role and label
    settings: Mapping[tuple[str, str], dict[str, Setting]] = {}  # the same

    @cached_property
    def attacked(self) -> frozenset[Size]:
        """The sizes at which opponents were searched for."""
        side = self.sides[1][0]
        return frozenset(t.size for t in self.tables if self.found.intersection(t.labels[side]))

    @property
    def divisions(self) -> list[str]:
        return sorted({table.division for table in self.tables})

    def at_size(self, size: str | None) -> list[ScoreTable]:
        """Without a size, every table."""
        sizes = {table.size for table in self.tables}
        wanted = sizes if size is None else sizes_named(size, sizes)
        return [table for table in self.tables if table.size in wanted]

    def headlines(self, division: str) -> list[ScoreTable]:
        """The division's largest size under attack, and then its largest, if that is another."""
        tables = [table for table in self.tables if table.division == division]
        attacked = [table for table in tables if table.size in self.attacked]
        return list(dict.fromkeys(attacked[-1:] + tables[-1:]))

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
    absentees = reader.part_of_run(schema.absentees, run.run_id)
    settings: dict[tuple[str, str], dict[str, Setting]] = defaultdict(dict)
    for role, label, name, value in reader.parameters(run.run_id):
        settings[role, label][name] = value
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
        own_measure=run.metric or game.score,
        least=_least(measure) if measure else 0.0,
        found=frozenset(row.label for row in listed if row.found),
        shadowed={(row.role, row.label): row.shadows for row in listed if row.shadows},
        absentees={row.label: row.reason for row in absentees},
        on_record=any(row.records for row in listed),
        strategies={(row.role, row.label): row.entrant.partition("(")[0] for row in listed},
        settings=dict(settings),
    )


def _least(measure: Measure) -> float:
    if measure.least is not None:
        return measure.least
    return -math.inf if any((value or 0) < 0 for value in measure.values.values()) else 0.0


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

    game_scores = scores
    if measure is not None and size.game == CALIBRATION:
        scores = tuple(measure.values.get(match_id) for match_id in match_ids)
    table = ScoreTable(
        size,
        division,
        (axes[0], axes[1]),
        spread(scores, np.nan, float),
        spread(game_scores, np.nan, float),
        spread(briers, np.nan, float),
        spread(states, NOT_SCHEDULED, np.int8),
        spread(match_ids, 0, np.int64),
    )
    # Infinities of both signs in one pairing have no mean.
    table.scores[np.isposinf(table.scores).any(2) & np.isneginf(table.scores).any(2)] = np.nan
    table.states[(table.states == SCORED) & np.isnan(table.scores)] = UNMEASURED
    return table
