"""How scores grow with size: a line through the logarithms of means from separate matches."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from arena._analysis import scores as states
from arena._analysis.intervals import TAIL, Sample
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import COMPLETE, status_of
from arena._games.protocols import Floats
from arena._games.roles import Role
from arena._results.row import Row

FEWEST_SIZES = 3


class Family(NamedTuple):
    """Tables of one division whose sizes differ in one way, and that way's values."""

    over: str
    division: str
    tables: dict[int, ScoreTable]


class Curve(NamedTuple):
    """One score for each repetition at each size. `opponent` is None for a worst case."""

    role: Role
    entrant: str
    opponent: str | None
    points: dict[int, Floats]
    note: str = ""


def families(scores: Scores) -> list[Family]:
    found: dict[tuple[str, str], dict[int, ScoreTable]] = defaultdict(dict)
    for table in scores.tables:
        cells, rounds, _ = table.size
        if cells is None:
            found["horizon", table.division][rounds] = table
            continue
        ratio = Fraction(rounds, cells)
        times = "" if ratio == 1 else f"{ratio} x "
        found[f"cells, with rounds = {times}cells", table.division][cells] = table
        found[f"cells, with {rounds} rounds", table.division][cells] = table
        found[f"rounds, with {cells} cells", table.division][rounds] = table
    every = [Family(*key, dict(sorted(tables.items()))) for key, tables in sorted(found.items())]
    large = [f for f in every if f.over == "horizon" or len(f.tables) >= FEWEST_SIZES]
    return large or [max(every, key=lambda family: len(family.tables))]


def worst_case_curves(scores: Scores, family: Family) -> Iterator[Curve]:
    """Against the opponents that it meets at every size, so that one dropping out bends no line."""
    for side, role in scores.sides:
        statuses = {x: status_of(table, side) for x, table in family.tables.items()}
        for label in scores.rosters[side]:
            places = {
                x: table.labels[side].index(label)
                for x, table in family.tables.items()
                if label in table.labels[side]
            }
            met = {
                x: _complete_pairings(family.tables[x], side, place)
                for x, place in places.items()
                if statuses[x][place] == COMPLETE
            }
            if not places:
                continue
            anywhere = [o for o in scores.rosters[1 - side] if any(o in at for at in met.values())]
            common = [o for o in anywhere if all(o in at for at in met.values())]
            hardest = max if role.minimises else min
            points = {
                x: hardest((at[o] for o in common), key=np.mean) for x, at in met.items() if common
            }
            dropped = [opponent for opponent in anywhere if opponent not in common]
            notes = (
                [f"without {', '.join(dropped)}, whose scores are missing at some size"]
                if dropped
                else []
            )
            notes += ["without sizes at which it failed or is incomplete"] * (
                len(met) < len(places)
            )
            yield Curve(role, label, None, points, "; ".join(notes))


def pairing_curves(scores: Scores, family: Family) -> Iterator[Curve]:
    points: dict[tuple[str, str], dict[int, Floats]] = {}
    for x, table in family.tables.items():
        for i, first in enumerate(table.labels[0]):
            complete = _complete_pairings(table, 0, i)
            for j, second in enumerate(table.labels[1]):
                if table.states[i, j].any():
                    known = points.setdefault((first, second), {})
                    known |= {x: complete[second]} if second in complete else {}
    for (first, second), known in points.items():
        yield Curve(scores.game.roles[0], first, second, known)


def _complete_pairings(table: ScoreTable, side: int, place: int) -> dict[str, Floats]:
    whole = (table.facing(side, table.states)[place] == states.SCORED).all(axis=1)
    values = table.facing(side, table.scores)[place]
    return {table.labels[1 - side][j]: values[j] for j in np.flatnonzero(whole)}


class Fit(NamedTuple):
    exponent: float | None = None
    low: float | None = None
    high: float | None = None
    note: str = ""


def fit(points: dict[int, Floats]) -> Fit:
    """Least squares, with an interval from the repetitions, widened if the line fits badly."""
    if len(points) < FEWEST_SIZES:
        return Fit(note=f"not enough data: it takes {FEWEST_SIZES} sizes")
    sample = Sample.of(np.array(list(points.values())))
    if not (sample.mean > 1e-9).all():
        return Fit(note="not enough data: a mean score is zero")
    x, y = np.log(np.array(list(points), float)), np.log(sample.mean)
    x -= x.mean()
    leverage = x / (x @ x)
    slope = float(leverage @ y)
    residuals = y - y.mean() - slope * x
    scatter = np.sqrt(residuals @ residuals / (len(x) - 2) / (x @ x))
    shares = np.nan_to_num(leverage * sample.standard_error / sample.mean) ** 2
    if shares.sum() > 1e-24:
        freedom = shares.sum() ** 2 / (shares**2 / (sample.size - 1)).sum()  # Welch
        margin = max(stdtrit(freedom, 1 - TAIL) * np.sqrt(shares.sum()), ndtri(1 - TAIL) * scatter)
    else:
        margin = stdtrit(len(x) - 2, 1 - TAIL) * scatter
    return Fit(slope, slope - float(margin), slope + float(margin))


def exponents(scores: Scores) -> list[Row]:
    rows = []
    for family in families(scores):
        for curve in (*worst_case_curves(scores, family), *pairing_curves(scores, family)):
            fitted = fit(curve.points)
            row = Row(tournament=scores.tournament, division=family.division, over=family.over)
            row |= {"role": curve.role.name, "entrant": curve.entrant, "opponent": curve.opponent}
            row |= {"metric": scores.measure, "sizes": len(curve.points), **fitted._asdict()}
            row["note"] = "; ".join(filter(None, (fitted.note, curve.note)))
            rows.append(row)
    return rows
