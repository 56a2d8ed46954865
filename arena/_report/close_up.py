"""A closer look at one match: its largest buckets, or its board move by move."""

from typing import Any

import numpy as np

from arena._report.sections import Section, number
from arena._results.match_result import MatchResult
from arena._store.archive import Archive

_WIDEST_BOARD = 100
_SYMBOLS = {1: "+", -1: "-"}


def of_match(
    store: Archive, match: MatchResult, limit: int | None
) -> tuple[list[dict[str, Any]], Section | None]:
    """The rows in full and as a table; nothing where the match has neither buckets nor moves."""
    if match.cells is not None and match.has_transcript:
        return _moves(match, match.cells, 100 if limit is None else limit)
    if match.calibration_error is not None and (match.buckets or match.has_transcript):
        return _buckets(store, match, 10 if limit is None else limit)
    return [], None


def _buckets(
    store: Archive, match: MatchResult, limit: int
) -> tuple[list[dict[str, Any]], Section]:
    buckets = match.buckets or store.buckets(match.match_id or 0)
    errors = buckets.rounds * buckets.prediction - buckets.ones
    rows = [
        {name: column[place].item() for name, column in buckets._asdict().items()}
        | {"error": float(errors[place])}
        for place in np.argsort(-np.abs(errors), kind="stable")[:limit]
    ]
    cells = [
        [
            *(repr(row["prediction"]), f"{row['rounds']:,}", f"{row['ones']:,}"),
            *(number(row["ones"] / row["rounds"]), number(row["error"])),
        ]
        for row in rows
    ]
    title = f"The {len(rows):,} of {len(errors):,} buckets with the largest error"
    header = ["prediction", "rounds", "ones", "frequency", "error"]
    return rows, Section(title, header, cells, frozenset(range(1, 5)))


def _moves(match: MatchResult, width: int, limit: int) -> tuple[list[dict[str, Any]], Section]:
    part = match.transcript[:limit]
    board: dict[int, str] = {}
    rows, cells = [], []
    moves = zip(part.cells.tolist(), part.signs.tolist(), part.removed_cells, strict=True)
    for now, (cell, sign, removed) in enumerate(moves, start=1):
        for erased in removed:
            del board[erased]
        board[cell] = _SYMBOLS[sign]
        rows.append({"round": now, "cell": cell, "sign": sign, "removed_cells": removed})
        if width <= _WIDEST_BOARD:
            shown = board | dict.fromkeys(removed, "x")
            picture = "".join(shown.get(place, ".") for place in range(1, width + 1))
        else:
            picture = " ".join(map(str, removed[:8])) + " ..." * (len(removed) > 8)
        cells.append([str(now), str(cell), board[cell], str(len(board)), picture])
    drawn = width <= _WIDEST_BOARD
    header = [
        "round",
        "cell",
        "sign",
        "kept",
        "board (x: just erased)" if drawn else "erased cells",
    ]
    title = f"The first {len(rows):,} of {match.rounds_played:,} moves (--limit shows more)"
    title = title if len(rows) < match.rounds_played else "Every move"
    return rows, Section(title, header, cells, frozenset([0, 1, 3]))
