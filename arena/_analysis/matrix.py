"""The matrix of pairings, and its solution as a zero-sum game."""

import math

import numpy as np

from arena._analysis import scores as states
from arena._analysis.intervals import Sample
from arena._analysis.scores import Scores, ScoreTable
from arena._analysis.standings import COMPLETE, FAILED, heading_of, sign_of, status_of
from arena._games.protocols import Floats
from arena._results.row import Row

NOT_APPLICABLE = "not applicable"


def matrix(scores: Scores, size: str | None = None) -> list[Row]:
    return [row for table in scores.at_size(size) for row in pairings(scores, table)]


def pairings(scores: Scores, table: ScoreTable) -> list[Row]:
    """A row for each pairing, with those that cannot meet."""
    first_role, second_role = (role.name for role in scores.game.roles)
    sample = Sample.of(table.scores)
    margins = sample.margin()
    column_of = {label: place for place, label in enumerate(table.labels[1])}
    here = {label for t in scores.tables if t.size == table.size for label in t.labels[1]}
    seconds = [label for label in scores.rosters[1] if label in here or label not in scores.found]
    rows = []
    for i, first in enumerate(table.labels[0]):
        for second in seconds:
            row = heading_of(scores, table)
            row |= {first_role: first, second_role: second, "metric": scores.measure}
            if reason := scores.exclusions.get((first, second)):
                row |= {"mean": None, "low": None, "high": None, "matches": 0}
                row |= {"status": NOT_APPLICABLE, "note": reason}
            elif (j := column_of.get(second)) is not None:
                mean, margin = float(sample.mean[i, j]) + 0.0, float(margins[i, j])
                missing = int((table.states[i, j] > states.SCORED).sum())
                row |= {"mean": None if math.isnan(mean) else mean, "low": None, "high": None}
                if math.isfinite(margin):
                    row |= {"low": max(mean - margin, scores.least), "high": mean + margin}
                row["matches"] = int(sample.size[i, j])
                row["status"] = "incomplete" if missing else COMPLETE
                row["note"] = f"{missing} failed or not played" if missing else ""
            else:
                continue
            rows.append(row)
    return rows


def equilibria(scores: Scores, size: str | None = None) -> list[Row]:
    return [row for table in scores.at_size(size) for row in equilibrium(scores, table)]


def equilibrium(scores: Scores, table: ScoreTable) -> list[Row]:
    """Each entrant's weight in an optimal mixture, and the value.

    Left out are failed entrants, and those against which some opponent forces an infinite score.
    """
    means = Sample.of(table.scores).mean
    left_out = [
        ["it failed a match" * (status == FAILED) for status in status_of(table, side)]
        for side in (0, 1)
    ]
    for side, role in scores.sides:
        losses = sign_of(role) * table.facing(side, means)[:, [not r for r in left_out[1 - side]]]
        for place in np.flatnonzero(np.isposinf(losses).any(axis=1)):
            left_out[side][place] = left_out[side][place] or "its worst case is infinite"
    kept = [[not reason for reason in reasons] for reasons in left_out]
    payoffs, obstacle = means[np.ix_(*kept)], ""
    if not payoffs.size and np.isinf(means).any():
        obstacle = "every worst case is infinite"
    elif not (payoffs.size and (table.states[np.ix_(*kept)] == states.SCORED).all()):
        obstacle = "not enough data: the matrix has gaps"
    rows = []
    for side, role in scores.sides:
        labels = [label for label, keep in zip(table.labels[side], kept[side], strict=True) if keep]
        value, weight_of = None, {}
        if not obstacle:
            sign = sign_of(role)
            loss, weights = solve_zero_sum(sign * table.facing(side, payoffs))
            value, weight_of = sign * loss + 0.0, dict(zip(labels, weights.tolist(), strict=True))
        for label, reason in zip(table.labels[side], left_out[side], strict=True):
            row = heading_of(scores, table)
            row |= {"role": role.name, "entrant": label, "metric": scores.measure}
            row |= {"weight": weight_of.get(label), "value": value}
            row["note"] = obstacle or (reason and f"left out, since {reason}")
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
