"""The listing of stored matches, with its filters."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from arena._games.roles import CALIBRATION, GAMES, ROLES, SIGNS
from arena._input import by_known_name, located, number_in_range, one_of
from arena._results.outcome import STATUSES
from arena._results.row import Row
from arena._store.reader import CURRENT_RUNS, Reader, size_of
from arena._store.schema import entries, matches, results, runs
from arena._text import brief
from arena.exceptions import InputError


def result_row(match: Any) -> Row:
    """A match under the names of its game's result view."""
    game = GAMES[match.game]
    row = Row(match_id=match.match_id, tournament=match.tournament)
    row[game.roles[0].name], row[game.roles[1].name] = match.first_label, match.second_label
    if game == CALIBRATION:
        row["division"] = match.division
    row |= size_of(match).by_name()
    names = ["seed", "repetition", "status", "at_fault", game.score]
    names += ["brier"] * (game == CALIBRATION)
    row |= {name: getattr(match, name) for name in names}
    return row


_NUMBERS = {
    "horizon": (matches.c.rounds, CALIBRATION),
    "cells": (matches.c.cells, SIGNS),
    "rounds": (matches.c.rounds, SIGNS),
    "seed": (matches.c.seed, None),
    "repetition": (matches.c.repetition, None),
}
_CHOICES = {
    "game": (matches.c.game, tuple(GAMES)),
    "division": (matches.c.division, ("blind", "informed", "reuse", "no reuse")),
    "status": (results.c.status, STATUSES),
    "at_fault": (results.c.at_fault, tuple(ROLES)),
}
FILTERS = ("tournament", *ROLES, "reuse", *_NUMBERS, *_CHOICES)


def list_matches(reader: Reader, filters: Mapping[str, Any], stale: bool) -> list[Row]:
    """With `stale`, also results that no tournament's last run holds, and a column `current`."""
    query = reader.played()
    for name, value in by_known_name(filters, FILTERS, "filter").items():
        if value is not None:
            with located(name):
                query = query.where(_condition(reader, name, value))
    if not stale:
        query = query.where(runs.c.run_id.in_(CURRENT_RUNS))
    found = reader.fetch(
        query.order_by(matches.c.match_id, sa.desc("current"), runs.c.run_id.desc())
    )
    rows: list[Row] = []
    for match in found:
        if match.current or not rows or rows[-1].match_id != match.match_id:
            rows.append(result_row(match))
            if stale:
                rows[-1]["current"] = bool(match.current)
    if len({match.game for match in found}) > 1:
        blank = dict.fromkeys(key for row in rows for key in row)
        rows = [Row(blank | row) for row in rows]
    return rows


def _condition(reader: Reader, name: str, value: Any) -> Any:
    if name == "tournament":
        return runs.c.tournament == reader.tournament(value).tournament
    if name == "reuse":
        return matches.c.reuse == bool(value)
    if name in _NUMBERS:
        column, game = _NUMBERS[name]
        equal = column == number_in_range(value, 0, 2**63 - 1)
        return equal if game is None else equal & (matches.c.game == game.name)
    if name in _CHOICES:
        column, choices = _CHOICES[name]
        return column == one_of(value, choices, name)
    if not isinstance(value, str | int | float):
        raise InputError(f"expected one label, got {brief(value)}")
    game = CALIBRATION if ROLES[name] in CALIBRATION.roles else SIGNS
    label = (entries.c.first_label, entries.c.second_label)[game.roles.index(ROLES[name])]
    return (label == str(value)) & (matches.c.game == game.name)
