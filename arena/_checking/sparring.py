"""Opponents that try a strategy's edges. They enter no tournament."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from arena._entrants.factory import Factory
from arena._games.marks import compiled
from arena._games.protocols import Board, Mix, Move
from arena._games.roles import ADVERSARY, FORECASTER, POINTER, Role
from arena._records.spec import Record, RecordSpec
from arena._running.match import Player


@compiled
@attrs.define
class Wanderer:
    """Stays on a number for a while, then jumps; 0, 1/2 and 1 come up often."""

    rng: np.random.Generator
    value: float = 0.5
    restlessness: float = 0.05

    def observe(self, prediction: float, outcome: int) -> None:
        if self.rng.random() < self.restlessness:
            chance = self.rng.random()
            self.value = int(6 * chance) / 2 if chance < 0.5 else self.rng.random()


@compiled
class PlainAdversary(Wanderer):
    def choose(self) -> float:
        return self.value


@compiled
class PlainForecaster(Wanderer):
    def predict(self) -> float:
        return round(16 * self.value) / 16


@compiled
class MixingForecaster(Wanderer):
    def predict(self) -> Mix:
        return Mix((0.0, round(16 * self.value) / 16, 1.0), (0.25, 0.5, 0.25))


@compiled
class RoundingForecaster:
    def predict(self, mean: float) -> float:
        return round(8 * mean) / 8

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@compiled
class WatchingAdversary:
    def choose(self, mix: Mix) -> float:
        return 1.0 if mix.points[0] < 0.5 else 0.0

    def observe(self, prediction: float, outcome: int) -> None:
        pass


@attrs.define
class AnyPointer:
    """Takes the legal cell at this place, or a random one."""

    rng: np.random.Generator
    place: int | None = None

    def point(self, board: Board) -> int:
        legal = board.legal_cells()
        return legal[int(self.rng.integers(len(legal))) if self.place is None else self.place]


@attrs.define
class AnyLabeler:
    """Gives this sign, or a random one; and spares every sign if it may."""

    rng: np.random.Generator
    sign: int = 0
    spares: bool = False

    def label(self, board: Board, cell: int) -> Move:
        keep = [c for c in range(1, board.cells + 1) if self.spares and board.reuse and board[c]]
        return Move(self.sign or int(self.rng.choice([1, -1])), keep)


def opponents_of(role: Role, informed: bool) -> dict[str, Player]:
    """By description. The first is the most varied."""
    found: dict[str, Factory[Any]]
    if role == FORECASTER:
        found = {"changing means": Factory(PlainAdversary)}
        for value in (0.0, 1.0):
            found[f"the mean {value:g}"] = Factory(PlainAdversary, value=value, restlessness=0.0)
        found |= {} if informed else {"an informed adversary": Factory(WatchingAdversary)}
    elif role == ADVERSARY:
        found = {"mixes": Factory(MixingForecaster), "plain predictions": Factory(PlainForecaster)}
    elif role == POINTER:
        found = {"random signs": Factory(AnyLabeler)}
        found |= {f"the sign {sign:+}": Factory(AnyLabeler, sign=sign) for sign in (1, -1)}
        found["a labeler that removes nothing"] = Factory(AnyLabeler, spares=True)
    else:
        found = {"random cells": Factory(AnyPointer)}
        found["the leftmost cell"] = Factory(AnyPointer, place=0)
        found["the rightmost cell"] = Factory(AnyPointer, place=-1)
    return {
        name: Player(factory, name, informed=factory.strategy is WatchingAdversary)
        for name, factory in found.items()
    }


# What stands in for a required parameter that takes a strategy, by role and informedness.
STAND_INS: dict[tuple[str, bool], type] = {
    ("forecaster", False): PlainForecaster,
    ("forecaster", True): RoundingForecaster,
    ("adversary", False): PlainAdversary,
    ("adversary", True): WatchingAdversary,
    ("pointer", False): AnyPointer,
    ("labeler", False): AnyLabeler,
}


def sample_record(rows: int) -> Record:
    rng = np.random.default_rng(0)
    forecasts = rng.integers(0, 21, rows) / 20
    outcomes = (rng.random(rows) < forecasts).astype(np.int64)
    spec = RecordSpec(Path("sample.csv"), "outcome", ("forecast",))
    return Record(spec, outcomes, {"forecast": forecasts}, {}, ())
