"""The forecaster of Dai and Fishelson, arXiv 2610.07623: error O(T^0.662942288)."""

import math

import attrs

import arena
from arena_followups.two_phase import TwoPhase
from arena_paper.games import MINUS, NONE, PLUS, Games, log2_ceiling

EPSILON = 0.0342855641
TWO_PHASE = arena.Factory(TwoPhase)


@arena.compiled(pays_from=2**19)
@attrs.define
class DaiFishelson:
    """Algorithm 1 with O(log T) games, which predicts the ends of a cell's own interval."""

    horizon: int
    labeler: arena.Factory[arena.Labeler] = TWO_PHASE
    games: Games = attrs.field(init=False)
    finest_grid: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        tau = max(4, log2_ceiling(self.horizon))
        coarsest = math.floor(tau / (3 + 2 * EPSILON))  # i0
        last_j = tau - coarsest  # i0 + h
        levels = [(coarsest, range(coarsest + 1, last_j + 1))]
        levels += [(i, range(last_j, last_j + 1)) for i in range(coarsest + 1, last_j)]
        self.games = Games(levels, 0, self.horizon, self.labeler)
        self.finest_grid = 2 << last_j

    def predict(self, mean: float) -> float:
        slot = self._removal_slot(mean)
        if slot == NONE:
            slot = self.games.placement_slot(mean)
        if slot != NONE:
            return self.games.propose(slot, mean)
        self.games.withdraw()
        return math.ceil(mean * self.finest_grid - 0.5) / self.finest_grid

    def observe(self, prediction: float, outcome: int) -> None:
        self.games.commit()

    def _removal_slot(self, mean: float) -> int:
        """In the first game that has one, the lowest cell whose bias this mean can cancel."""
        games = self.games
        starts, pluses, minuses = games.level_starts, games.last_big_plus, games.first_big_minus
        for depth in range(games.levels_in_use):
            place = mean * (2 << (games.first_level + depth))
            plus = max(games.level_big_plus[depth, 0], games.level_big_plus[depth, 1])
            minus = min(games.level_big_minus[depth, 0], games.level_big_minus[depth, 1])
            if plus < place < minus + 1:
                continue
            for game in range(2 * starts[depth], 2 * starts[depth + 1]):
                if pluses[game] >= place:
                    return games.nearest_big(game, PLUS, math.ceil(place) - 1)
                if minuses[game] + 1 <= place:
                    return games.nearest_big(game, MINUS, int(minuses[game]) + 1)
        return NONE
