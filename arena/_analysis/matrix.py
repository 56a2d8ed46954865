"""The matrix of pairings, and its solution as a zero-sum game."""

import numpy as np

from arena._analysis import scores as states
from arena._analysis.intervals import Sample
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import COMPLETE, FAILED, finite, heading_of, status_of
from arena._games.protocols import Floats
from arena._results.row import Row

NOT_APPLICABLE = "not applicable"


def matrix(scores: Scores) -> list[Row]:
    return [row for table in scores.tables for row in pairings(scores, table)]


def pairings(scores: Scores, table: ScoreTable) -> list[Row]:
    """A row for each pairing, with those that cannot meet."""
    first_role, second_role = (role.name for role in scores.game.roles)
    sample = Sample.of(table.scores)
    margins = sample.margin()
    column_of = {label: place for place, label in enumerate(table.labels[1])}
    rows = []
    for i, first in enumerate(table.labels[0]):
        for second in scores.rosters[1]:
            row = heading_of(scores, table)
            row |= {first_role: first, second_role: second, "metric": scores.measure}
            if reason := scores.exclusions.get((first, second)):
                row |= {"mean": None, "low": None, "high": None, "matches": 0}
                row |= {"status": NOT_APPLICABLE, "note": reason}
            elif (j := column_of.get(second)) is not None:
                mean, margin, count = sample.mean[i, j], margins[i, j], int(sample.size[i, j])
                missing = int((table.states[i, j] > states.SCORED).sum())
                row |= {"mean": finite(mean), "low": finite(mean - margin) if count else None}
                row |= {"high": finite(mean + margin) if count else None, "matches": count}
                row["status"] = "incomplete" if missing else COMPLETE
                row["note"] = f"{missing} failed or not played" if missing else ""
            else:
                continue
            rows.append(row)
    return rows


def equilibria(scores: Scores) -> list[Row]:
    return [row for table in scores.tables for row in equilibrium(scores, table)]


def equilibrium(scores: Scores, table: ScoreTable) -> list[Row]:
    """Each entrant's weight in an optimal mixture, and the value. Failed entrants are left out."""
    kept = [[s != FAILED for s in status_of(table, side)] for side in (0, 1)]
    payoffs = Sample.of(table.scores).mean[np.ix_(*kept)]
    whole = bool((table.states[np.ix_(*kept)] == states.SCORED).all()) and payoffs.size > 0
    rows = []
    for side, role in scores.sides:
        labels = [label for label, keep in zip(table.labels[side], kept[side], strict=True) if keep]
        value, weight_of = None, {}
        if whole:
            sign = 1 if role.minimises else -1
            loss, weights = solve_zero_sum(sign * table.facing(side, payoffs))
            value, weight_of = sign * loss + 0.0, dict(zip(labels, weights.tolist(), strict=True))
        for label in table.labels[side]:
            note = "" if label in weight_of else "left out, since it failed a match"
            row = heading_of(scores, table)
            row |= {"role": role.name, "entrant": label, "metric": scores.measure}
            row |= {"weight": weight_of.get(label), "value": value}
            row["note"] = note if whole else "not enough data: the matrix has gaps"
            rows.append(row)
    return rows


def solve_zero_sum(losses: Floats) -> tuple[float, Floats]:
    """The mixture of rows whose largest expected loss over the columns is least, and that loss."""
    from scipy.optimize import linprog

    rows, columns = losses.shape
    scaled = losses / (np.abs(losses).max() or 1.0)
    solution = linprog(
        c=[0] * rows + [1],
        A_ub=np.column_stack((scaled.T, -np.ones(columns))),
        b_ub=np.zeros(columns),
        A_eq=[[1] * rows + [0]],
        b_eq=[1],
        bounds=[(0, None)] * rows + [(None, None)],
    )
    weights = np.maximum(solution.x[:rows], 0.0) + 0.0
    weights /= weights.sum()
    return float((weights @ losses).max()), weights
