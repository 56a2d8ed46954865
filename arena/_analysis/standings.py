"""Ranking each entrant by its mean score against its hardest opponent."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena._analysis import intervals
from arena._analysis import scores as states
from arena._analysis.scores import Scores, ScoreTable
from arena._games.protocols import Floats
from arena._games.roles import CALIBRATION, Role
from arena._results.row import Row
from arena._text import count_of

COMPLETE, INCOMPLETE, FAILED = _ORDER = ("ok", "incomplete", "failed")


class _Placed(NamedTuple):
    order: tuple[int, float]  # the status, and then the loss
    losses: Floats  # by opponent and repetition
    row: Row


def standings(scores: Scores, size: str | None = None) -> list[Row]:
    return [
        row
        for table in scores.at_size(size)
        for side, role in scores.sides
        for row in ranking(scores, table, side, role)
    ]


def heading_of(scores: Scores, table: ScoreTable) -> Row:
    """The columns with which each row of an analysis begins."""
    return Row(tournament=scores.tournament, **table.size.by_name(), division=table.division)


def finite(value: Any) -> float | None:
    return float(value) + 0.0 if math.isfinite(value) else None


def sign_of(role: Role) -> int:
    """Times a score, it gives a loss: for either role, the hardest opponent gives the largest."""
    return 1 if role.minimises else -1


def status_of(table: ScoreTable, side: int) -> list[str]:
    """For each entrant: failed a match, might be missing its worst case, or neither."""
    own = table.facing(side, table.states)
    failed = (own == states.FAULT + side).any(axis=(1, 2))
    gaps = np.isin(own, (states.UNKNOWN_FAULT, states.UNPLAYED, states.UNMEASURED)).any(axis=(1, 2))
    gaps |= ~(own[:, counted_opponents(table, side)] == states.SCORED).any(axis=(1, 2))
    return [
        FAILED if f else INCOMPLETE if g else COMPLETE for f, g in zip(failed, gaps, strict=True)
    ]


def counted_opponents(table: ScoreTable, side: int) -> NDArray[np.bool_]:
    """A forecaster or labeler that failed is nobody's best opponent, for it may quit when it loses.

    The error that an adversary or pointer forced stands, whatever it did in other matches.
    """
    failed = (table.facing(side, table.states) == states.FAULT + 1 - side).any(axis=(0, 2))
    return np.asarray(~failed | table.size.game.roles[side].minimises)


def ranking(scores: Scores, table: ScoreTable, side: int, role: Role) -> list[Row]:
    ranked = sorted(
        _placed(scores, table, side, role), key=lambda placed: (placed.order, placed.row.entrant)
    )
    for rank, (order, _, row) in enumerate(ranked, start=1):
        shares = rank > 1 and ranked[rank - 2].order == order
        row["rank"] = ranked[rank - 2].row.rank if shares else rank
    for own, next_best in itertools.pairwise(ranked):
        if next_best.row.status == COMPLETE:
            own.row.update(_against_next(own, next_best))
    return [placed.row for placed in ranked]


def _placed(scores: Scores, table: ScoreTable, side: int, role: Role) -> Iterator[_Placed]:
    values, sign = table.facing(side, table.scores), sign_of(role)
    counted = counted_opponents(table, side)
    met = ~np.isnan(values).all(axis=2) & counted
    beside = {"brier": table.briers, CALIBRATION.score: table.game_scores}
    for place, status in enumerate(status_of(table, side)):
        row = _blank_row(scores, table, role, table.labels[side][place])
        row |= {"status": status, "note": "; ".join(_notes(table, side, place, counted))}
        own, loss = values[place, met[place]], math.inf
        # What a failed entrant scored in its other matches is no worst case, so none is given.
        if len(own) and status != FAILED:
            worst = intervals.worst_case(own, sign, scores.least)
            opponent, loss = np.flatnonzero(met[place])[worst.hardest], sign * worst.score
            row |= {"score": worst.score, "low": worst.low, "high": worst.high}
            row |= {"opponent": table.labels[1 - side][opponent], "plain_mean": worst.plain_mean}
            for name in beside.keys() & row.keys():
                pairing = table.facing(side, beside[name])[place, opponent]
                row[name] = finite(intervals.Sample.of(pairing).mean)
        yield _Placed((_ORDER.index(status), loss), sign * own, row)
    # The role of a file that did not load is unknown: it goes last in each size's first table.
    if role.minimises and table is next(t for t in scores.tables if t.size == table.size):
        for label, reason in scores.absentees.items():
            row = _blank_row(scores, table, role, label)
            row |= {"status": FAILED, "note": reason}
            yield _Placed((_ORDER.index(FAILED), math.inf), values[0, :0], row)


def _blank_row(scores: Scores, table: ScoreTable, role: Role, label: str) -> Row:
    row = heading_of(scores, table)
    row |= {"role": role.name, "rank": 0, "entrant": label}
    row |= {"informed": (role.name, label) in scores.informed, "metric": scores.measure}
    names = ["score", "low", "high", "opponent", *["brier"] * (scores.game == CALIBRATION)]
    names += ["gap_low", "gap_high", "tied_with_next", "status", "note", "plain_mean"]
    row |= dict.fromkeys(names + [CALIBRATION.score] * (scores.game == CALIBRATION))
    row["attacked"] = table.size in scores.attacked
    return row


def _against_next(own: _Placed, next_best: _Placed) -> dict[str, Any]:
    level = own.order == next_best.order
    if math.isinf(own.order[1]) or math.isinf(next_best.order[1]):
        gap = None if level else math.inf
        return {"gap_low": gap, "gap_high": gap, "tied_with_next": level}
    low, high = intervals.gap_between_largest(
        *(losses[~np.isinf(losses).any(axis=1)] for losses in (own.losses, next_best.losses))
    )
    if not math.isfinite(low):
        return {"tied_with_next": level or None}
    return {"gap_low": finite(low), "gap_high": finite(high), "tied_with_next": low <= 0}


def _notes(table: ScoreTable, side: int, place: int, counted: NDArray[np.bool_]) -> Iterator[str]:
    own, opponents = table.facing(side, table.states)[place], table.labels[1 - side]
    sentences = {
        states.FAULT + side: "failed {} against {}",
        states.FAULT + 1 - side: "leaves out {} that {} failed",
        states.UNKNOWN_FAULT: "{} against {} failed, with the fault unknown",
        states.UNPLAYED: "{} against {} not yet played",
        states.UNMEASURED: "no value for {} against {}",
    }
    for state, sentence in sentences.items():
        if count := int((own == state).sum()):
            names = [opponents[i] for i in np.flatnonzero((own == state).any(axis=1))]
            yield sentence.format(count_of(count, "match", "matches"), some_of(names))
    if (ignored := (own == states.SCORED).any(axis=1) & ~counted).any():
        yield f"leaves out {some_of([opponents[i] for i in np.flatnonzero(ignored)])}, which failed"


def some_of(names: Sequence[str]) -> str:
    """The first three, and how many more there are."""
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
