"""The two games and their four roles, described so that other layers treat them alike."""

from typing import NamedTuple

import attrs

from arena._text import count_of


@attrs.frozen
class Role:
    """One seat in a game."""

    name: str
    plural: str
    move: str
    methods: tuple[str, ...]
    supplied: tuple[str, ...]
    minimises: bool


FORECASTER = Role(
    "forecaster", "forecasters", "predict", ("predict", "observe"), ("horizon", "rng"), True
)
ADVERSARY = Role(
    "adversary", "adversaries", "choose", ("choose", "observe"), ("horizon", "rng"), False
)
POINTER = Role(
    "pointer", "pointers", "point", ("point",), ("cells", "rounds", "reuse", "rng"), False
)
LABELER = Role(
    "labeler", "labelers", "label", ("label",), ("cells", "rounds", "reuse", "rng"), True
)
ROLES = {role.name: role for role in (FORECASTER, ADVERSARY, POINTER, LABELER)}


@attrs.frozen
class Game:
    """A game's name, its seats in the order that users write them, and the name of its score."""

    name: str
    roles: tuple[Role, Role]
    score: str


CALIBRATION = Game("calibration", (FORECASTER, ADVERSARY), "calibration_error")
SIGNS = Game("signs", (POINTER, LABELER), "preserved")
GAMES = {game.name: game for game in (CALIBRATION, SIGNS)}


class Size(NamedTuple):
    """A horizon (cells is None) or a board."""

    cells: int | None
    rounds: int
    reuse: bool | None = None

    @property
    def game(self) -> Game:
        return CALIBRATION if self.cells is None else SIGNS

    @property
    def magnitude(self) -> int:
        """What `max_size` is compared with."""
        return self.rounds if self.cells is None else self.cells

    def by_name(self) -> dict[str, int]:
        """The size under the names that constructors and result rows use."""
        if self.cells is None:
            return {"horizon": self.rounds}
        return {"cells": self.cells, "rounds": self.rounds, "reuse": bool(self.reuse)}

    def __str__(self) -> str:
        if self.cells is None:
            return f"T = {self.rounds:,}"
        board = f"{count_of(self.cells, 'cell')}, {count_of(self.rounds, 'round')}"
        return board if self.reuse else f"{board}, no reuse"
