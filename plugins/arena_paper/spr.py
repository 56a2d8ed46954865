"""Algorithm 1: calibration from sign preservation with reuse."""

from typing import Annotated

import attrs

import arena
from arena.exceptions import ParameterError
from arena_paper.games import MINUS, NONE, PLUS, Games, interval_of, log2_ceiling
from arena_paper.recursive import Recursive

RECURSIVE = arena.Factory(Recursive)


@arena.compiled(pays_from=2**19)
@attrs.define
class Spr:
    """Algorithm 1: bias each prediction as a labeler says, so that later rounds can cancel it."""

    horizon: int
    labeler: arena.Factory[arena.Labeler] = RECURSIVE
    h: Annotated[int | None, arena.Range(1, 12)] = None
    games: Games = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        tau = max(2, log2_ceiling(self.horizon))
        self.h = h = round(tau / 3) if self.h is None else self.h
        if not 1 <= h <= tau - 1:
            raise ParameterError(f"h must be from 1 to {tau - 1} at this horizon, got {h}")
        # The paper loops to level tau, and shows that no level past tau - h is reached.
        levels = [(i, range(i + 1, i + h + 1)) for i in range(1, tau - h + 1)]
        self.games = Games(levels, 1, self.horizon, self.labeler)

    def predict(self, mean: float) -> float:
        slot = self._removal_slot(mean)
        if slot == NONE:
            slot = self.games.placement_slot(mean)
        if slot == NONE:
            raise RuntimeError("every level is full: spr has been played past its horizon")
        return self.games.propose(slot, mean)

    def observe(self, prediction: float, outcome: int) -> None:
        self.games.commit()

    def _removal_slot(self, mean: float) -> int:
        """In the first game that has one, the nearest cell whose bias this mean can cancel."""
        games = self.games
        starts, pluses, minuses = games.level_starts, games.last_big_plus, games.first_big_minus
        for depth in range(games.levels_in_use):
            interval = interval_of(mean, depth + 1)
            parity = interval % 2
            if (
                games.level_big_plus[depth, parity]
                <= interval
                <= games.level_big_minus[depth, parity]
            ):
                continue
            for game in range(2 * starts[depth] + parity, 2 * starts[depth + 1], 2):
                if pluses[game] > interval:
                    return games.nearest_big(game, PLUS, interval)
                if minuses[game] < interval:
                    return games.nearest_big(game, MINUS, interval)
        return NONE
