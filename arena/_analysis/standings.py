"""Ranking each entrant by its mean score against its hardest opponent."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from arena._analysis import intervals
from arena._analysis import scores as states
from arena._analysis.scores import Scores, ScoreTable
from arena._games.protocols import Floats
from arena._games.roles import CALIBRATION, Role
from arena._results.row import Row
from arena._text import count_of

COMPLETE, INCOMPLETE, FAILED = _ORDER = ("ok", "incomplete", "failed")


def standings(scores: Scores) -> list[Row]:
    return [
        row
        for table in scores.tables
        for side, role in scores.sides
        for row in ranking(scores, table, side, role)
    ]


def heading_of(scores: Scores, table: ScoreTable) -> Row:
    """The columns with which each row of an analysis begins."""
    return Row(tournament=scores.tournament, **table.size.by_name(), division=table.division)


def finite(value: Any) -> float | None:
    return float(value) + 0.0 if math.isfinite(value) else None


def status_of(table: ScoreTable, side: int) -> list[str]:
    """For each entrant: failed a match, might be missing its worst case, or neither."""
    own = table.facing(side, table.states)
    failed = (own == states.FAULT + side).any(axis=(1, 2))
    gaps = np.isin(own, (states.UNKNOWN_FAULT, states.UNPLAYED, states.UNMEASURED)).any(axis=(1, 2))
    gaps |= ~(own == states.SCORED).any(axis=(1, 2))
    return [
        FAILED if f else INCOMPLETE if g else COMPLETE for f, g in zip(failed, gaps, strict=True)
    ]


def ranking(scores: Scores, table: ScoreTable, side: int, role: Role) -> list[Row]:
    # In losses, lower is better for either role, and the hardest opponent gives the largest.
    sign = 1 if role.minimises else -1
    losses = sign * table.facing(side, table.scores)
    means = intervals.Sample.of(losses).mean
    briers = intervals.Sample.of(table.facing(side, table.briers)).mean
    floor = 0.0 if scores.measure == scores.game.score else -math.inf
    ranked: list[tuple[tuple[int, float], Floats, Row]] = []
    for place, status in enumerate(status_of(table, side)):
        label, met = table.labels[side][place], ~np.isnan(means[place])
        row = heading_of(scores, table)
        row |= {"role": role.name, "rank": 0, "entrant": label}
        row |= {"informed": (role.name, label) in scores.informed, "metric": scores.measure}
        row |= dict.fromkeys(("score", "low", "high", "opponent"))
        row |= {"brier": None} if scores.game == CALIBRATION else {}
        loss = math.inf
        # What a failed entrant scored in its other matches is no worst case, so none is given.
        if met.any() and status != FAILED:
            hardest = int(np.nanargmax(means[place]))
            loss = means[place, hardest]
            low, high = sorted(sign * end for end in intervals.largest_mean(losses[place, met]))
            row |= {"score": finite(sign * loss), "opponent": table.labels[1 - side][hardest]}
            if math.isfinite(low) and math.isfinite(high):
                row |= {"low": finite(max(low, floor)), "high": finite(high)}
            if scores.game == CALIBRATION:
                row["brier"] = finite(briers[place, hardest])
        row |= dict.fromkeys(("gap_low", "gap_high", "tied_with_next"))
        row |= {"status": status, "note": "; ".join(_notes(table, side, place))}
        ranked.append(((_ORDER.index(status), loss), losses[place, met], row))
    ranked.sort(key=lambda item: (item[0], item[2].entrant))
    for place, (key, own, row) in enumerate(ranked):
        shares = place > 0 and ranked[place - 1][0] == key
        row["rank"] = ranked[place - 1][2].rank if shares else place + 1
        if place + 1 < len(ranked) and ranked[place + 1][2].status == COMPLETE:
            row |= _against_next(own, ranked[place + 1][1], key == ranked[place + 1][0])
    return [row for *_, row in ranked]


def _against_next(own: Floats, next_best: Floats, level: bool) -> dict[str, Any]:
    low, high = (
        intervals.gap_between_largest(own, next_best) if own.shape[1] > 1 else (-math.inf, math.inf)
    )
    if not math.isfinite(low):
        return {"tied_with_next": level or None}
    return {"gap_low": finite(low), "gap_high": finite(high), "tied_with_next": low <= 0}


def _notes(table: ScoreTable, side: int, place: int) -> Iterator[str]:
    own = table.facing(side, table.states)[place]
    sentences = {
        states.FAULT + side: "failed {} against {}",
        states.FAULT + 1 - side: "leaves out {} that {} failed",
        states.UNKNOWN_FAULT: "{} against {} failed, with the fault unknown",
        states.UNPLAYED: "{} against {} not yet played",
        states.UNMEASURED: "no value for {} against {}",
    }
    for state, sentence in sentences.items():
        if count := int((own == state).sum()):
            names = [table.labels[1 - side][i] for i in np.flatnonzero((own == state).any(axis=1))]
            listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
            yield sentence.format(count_of(count, "match", "matches"), listed)
