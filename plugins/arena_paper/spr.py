"""Algorithm 1: calibration from sign preservation with reuse.

The numbers in the margin are the algorithm's lines. Its letters are written out:

    e_t  mean            c, G    a cell, which knows its game       s  sign
    p_t  prediction      c-bar   other                              l  parity

`predict` only looks, so that `hedged` may try several means. The lines that change something (10,
16, 17 and 20) are in `observe`.
"""

from typing import Annotated

import attrs

import arena
from arena.exceptions import ParameterError
from arena_paper.cells import NONE
from arena_paper.games import PLUS, Games, interval_index, log2_ceiling
from arena_paper.recursive import Recursive

RECURSIVE = arena.Factory(Recursive)


@arena.compiled(pays_from=2**19)
@attrs.define
class Spr:
    """Algorithm 1: bias each prediction as a labeler says, so that later rounds can cancel it.

    Rounding a mean leaves a bias at the point predicted. If a point is too low for the means that
    it got, a later mean below it can undo that; likewise a later mean above a point that is too
    high. This is the sign game's rule for erasing. So the forecaster simulates games whose cells
    are intervals of [0, 1], rounds down for a plus and up for a minus, and is left with bias only
    where signs survive. It is told each round's mean; `hedged(spr)` is not.

    Parameters
    ----------
    labeler
        Plays every simulated game, on its reduced transcript.
    h
        The number of bias thresholds at each level, from 1 to tau - 1, where tau is log2 T rounded
        up and at least 2. A larger h gives fewer distinct predictions, with more bias at each. By
        default round(tau / 3).

    Examples
    --------
    It piles up bias at 1/4 while the mean is 0.6, and takes it back once the mean is lower.

    >>> spr = Spr(horizon=1000)
    >>> predictions = []
    >>> for mean in [0.6] * 4 + [0.1] * 4:
    ...     predictions.append(spr.predict(mean))
    ...     spr.observe(predictions[-1], 0)
    >>> predictions
    [0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.0]

    References
    ----------
    Dagan, Daskalakis, Fishelson, Golowich, Kleinberg and Okoroafor, "Breaking the T^(2/3) Barrier
    for Sequential Calibration", arXiv 2406.13668, Algorithm 1.
    """

    horizon: int
    labeler: arena.Factory[arena.Labeler] = RECURSIVE
    h: Annotated[int | None, arena.Range(1, 12)] = None
    games: Games = attrs.field(init=False)
    # The cell behind the last prediction, and its s (e_t - p_t).
    chosen: int = attrs.field(init=False, default=NONE)
    gain: float = attrs.field(init=False, default=0.0)

    def __attrs_post_init__(self) -> None:
        tau = max(2, log2_ceiling(self.horizon))
        self.h = h = round(tau / 3) if self.h is None else self.h
        if not 1 <= h <= tau - 1:
            raise ParameterError(f"h must be from 1 to {tau - 1} at this horizon, got {h}")
        # The paper loops to level tau, and shows that no level past tau - h is reached.
        thresholds = {i: range(i + 1, i + h + 1) for i in range(1, tau - h + 1)}
        self.games = Games(thresholds, self.horizon, self.labeler)  # 1

    def predict(self, mean: float) -> float:  # 3
        games = self.games

        # Bias removal, if possible.
        for i in games.levels_to_remove_from(mean):  # 4
            m = interval_index(i, mean)
            parity, here = m % 2, (m + 0.5) / (2 << i)  # l, and the middle of the cell c
            if not games.may_remove(i, parity, here):
                continue  # a shortcut: line 7 would fail for every j
            for j in games.thresholds(i):  # 5
                game = games.game(i, j, parity)  # 6
                other = games.big_minus_left_of(game, here) or games.big_plus_right_of(game, here)
                if other != NONE:  # 7
                    return self._predict_at(other, mean)  # 8, 9, 11

        # Bias placement, if there is none to remove.
        interval = NONE
        for i in games.levels():  # 12
            interval = games.interval(i, mean, interval)
            for j in games.thresholds_with_room(i, interval):  # 13
                cell = games.cell(interval, j)  # 14
                if abs(games.bias(cell)) < 1 << (j - i):  # 15
                    return self._predict_at(cell, mean)  # 18, 19, 21

        raise RuntimeError("every level is full: spr has been played past its horizon")

    def observe(self, prediction: float, outcome: int) -> None:
        if self.chosen == NONE:
            return
        if self.games.is_empty(self.chosen):  # 16
            self.games.simulate_game(self.chosen)  # 17
        self.games.add_to_counter(self.chosen, self.gain)  # 10, 20
        self.chosen = NONE

    def _predict_at(self, cell: int, mean: float) -> float:
        """prob(c, s, G): one interval's width left of the cell for a plus, right for a minus."""
        sign = self.games.sign(cell)  # 8, 18
        left, right = self.games.ends(cell)
        width = right - left
        prediction = max(0.0, left - width) if sign == PLUS else min(right + width, 1.0)  # 9, 19
        self.chosen, self.gain = cell, sign * (mean - prediction)
        return prediction
