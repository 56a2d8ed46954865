"""Algorithm 3 of Dai and Fishelson, whose error is O(T^0.662942288).

The numbers in the margin are the algorithm's lines. Its letters are written out:

    e_t  mean            c, G   a cell, which knows its game       sigma  sign
    p_t  prediction      i_0    coarsest                           l      parity

`predict` only looks, so that `hedged` may try several means. The lines that change something (15,
21, 22 and 25) are in `observe`.
"""

import math

import attrs

import arena
from arena_followups.two_phase import TwoPhase
from arena_paper import NONE, PLUS, Games, log2_ceiling

EPSILON = 0.0342855641
TWO_PHASE = arena.Factory(TwoPhase)


@arena.compiled(pays_from=2**19)
@attrs.define
class DaiFishelson:
    """Algorithm 1 with O(log T) games, which predicts the ends of a cell's own interval.

    Like `spr` it is told each round's mean, rounds it down or up as a labeler says, and lets later
    means cancel the bias. It starts at a level of about T^(1/3) intervals, which alone has several
    bias thresholds. When every level is full it rounds to a fine grid.

    Parameters
    ----------
    labeler
        Plays every simulated game, on its reduced transcript.

    Examples
    --------
    At this horizon the coarsest intervals are sixteenths. A plus rounds 0.6 down, until the bias
    there is big; a lower mean then gets the same prediction, which cancels it.

    >>> forecaster = DaiFishelson(horizon=1000)
    >>> forecaster.predict(0.3)
    0.25
    >>> for _ in range(30):
    ...     forecaster.observe(forecaster.predict(0.6), 0)
    >>> forecaster.predict(0.6), forecaster.predict(0.3)
    (0.5625, 0.5625)

    References
    ----------
    Dai and Fishelson, "Explicit Asymptotic Bounds for Sequential Calibration Beyond T^(2/3)",
    arXiv 2610.07623, Algorithm 3.
    """

    horizon: int
    labeler: arena.Factory[arena.Labeler] = TWO_PHASE
    games: Games = attrs.field(init=False)
    finest_grid: int = attrs.field(init=False)
    # The cell behind the last prediction, and its sigma (e_t - p_t).
    chosen: int = attrs.field(init=False, default=NONE)
    gain: float = attrs.field(init=False, default=0.0)

    def __attrs_post_init__(self) -> None:
        tau = max(4, log2_ceiling(self.horizon))
        coarsest = math.floor(tau / (3 + 2 * EPSILON))
        h = tau - 2 * coarsest
        last_j = coarsest + h
        thresholds = {i: range(last_j, last_j + 1) for i in range(coarsest, coarsest + h)}  # 1
        thresholds[coarsest] = range(coarsest + 1, last_j + 1)
        self.finest_grid = 2 ** (last_j + 1)  # 2
        self.games = Games(thresholds, self.horizon, self.labeler)  # 3, 4

    def predict(self, mean: float) -> float:  # 6
        games = self.games

        # Bias removal.
        for i in games.levels_to_remove_from(mean):  # 7
            if not (games.may_remove(i, 0, mean) or games.may_remove(i, 1, mean)):
                continue  # a shortcut: line 11 would fail for every j
            for j in games.thresholds(i):  # 8
                for parity in range(2):  # 9
                    cell = self._least_removable(games.game(i, j, parity), mean)  # 10, 12
                    if cell != NONE:  # 11
                        return self._predict_at(cell, mean)  # 13, 14, 16

        # Bias placement.
        interval = NONE
        for i in games.levels():  # 17
            interval = games.interval(i, mean, interval)
            for j in games.thresholds_with_room(i, interval):  # 18
                cell = games.cell(interval, j)  # 19
                if abs(games.bias(cell)) < 1 << (j - i):  # 20
                    return self._predict_at(cell, mean)  # 23, 24, 26

        # The rounding fallback; a tie goes down.
        self.chosen = NONE
        return math.ceil(mean * self.finest_grid - 0.5) / self.finest_grid  # 27

    def observe(self, prediction: float, outcome: int) -> None:
        if self.chosen == NONE:
            return
        if self.games.is_empty(self.chosen):  # 21
            self.games.simulate_game(self.chosen)  # 22
        self.games.add_to_counter(self.chosen, self.gain)  # 15, 25; a counter is sigma times bias
        self.chosen = NONE

    def _least_removable(self, game: int, mean: float) -> int:
        """The least c that passes line 11, or NONE. Every plus lies left of every minus."""
        plus = self.games.big_plus_right_of(game, mean)
        if plus != NONE:
            return plus
        minus = self.games.first_big_minus(game)
        return minus if minus != NONE and mean >= self.games.ends(minus)[1] else NONE

    def _predict_at(self, cell: int, mean: float) -> float:
        """prob(c, sigma, G): the cell's left end for a plus, and its right end for a minus."""
        sign = self.games.sign(cell)  # 13, 23
        left, right = self.games.ends(cell)
        prediction = left if sign == PLUS else right  # 14, 24
        self.chosen, self.gain = cell, sign * (mean - prediction)
        return prediction
