import math
from collections import defaultdict

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from arena_followups.dai_fishelson import EPSILON
from arena_followups.two_phase import DELTA, KAPPA, RHO, TwoPhase
from arena_paper.reduced import ReducedGame
from tests.plugins.wandering import wandering_cells
from tests.support import answers, build, drifting_means

SEEDS = st.integers(0, 10**6)
SHARES = st.floats(0.01, 1)


class A:
    """Their Algorithm 1, as a recursion."""

    def __init__(self, first, last, bias, constants):
        self.arguments, self.bias, self.count = (first, last, bias, constants), bias, 0
        self.current = B(*self.arguments, 0) if first < last else None

    def label(self, cell):
        if self.current is None:
            return 1 if self.bias >= 0 else -1
        if not (sign := self.current.label(cell)):
            self.current = B(*self.arguments, self.count)
            sign = self.current.label(cell)
        self.count += 1
        return sign


class B:
    """Their Algorithm 2, with None for bottom."""

    def __init__(self, first, last, bias, constants, earlier):
        self.span, self.middle, self.bias = (first, last), (first + last) // 2, bias
        self.constants, self.earlier, self.counts, self.phase = constants, earlier, [0, 0], 1
        spans = (first, self.middle), (self.middle + 1, last)
        self.halves = [A(*span, bias, constants) for span in spans]

    def label(self, cell):
        if self.phase == 2:
            self.to_go -= 1
            return self.shifted.label(cell) if self.to_go >= 0 else None
        half, (rho, kappa, delta) = int(cell > self.middle), self.constants
        self.counts[half] += 1
        light, heavy = sorted(self.counts)
        if delta * light >= self.earlier and rho * heavy <= light:
            self.phase, self.to_go = 2, math.floor(kappa * heavy)
            self.shifted = A(*self.span, self.bias + 1 - 2 * half, self.constants)
        return self.halves[half].label(cell)


@given(SEEDS, st.sampled_from([1, 2, 5, 16]), st.just(()) | st.tuples(SHARES, SHARES, SHARES))
def test_two_phase_is_their_algorithms_1_and_2(seed, cells, shares):
    """One loop gives the signs of the recursion, with their constants and with others."""
    constants = shares and (*shares[:2], 20 * shares[2])
    labeler = TwoPhase(cells, *constants)
    written = A(1, 2 ** math.ceil(math.log2(cells)), 0, constants or (RHO, KAPPA, DELTA))
    for cell in wandering_cells(seed, cells, 600):
        assert labeler.label(None, cell) == written.label(cell)


def as_written(means, tau):
    """Their Algorithm 3 with its loops as they have them, and nothing cached."""
    i0 = math.floor(tau / (3 + 2 * EPSILON))
    h = tau - 2 * i0
    tiers = [(i0, j) for j in range(i0 + 1, i0 + h + 1)]
    tiers += [(i, i0 + h) for i in range(i0 + 1, i0 + h)]
    boards, records, labelers = defaultdict(dict), defaultdict(float), {}

    def bias(cell, game):
        return records[cell, boards[game].get(cell, 0), game]

    def prob(cell, sign, game):
        return (2 * (cell - 1) + game[2] + (sign < 0)) / 2 ** (game[0] + 1)

    def choose(mean):
        for game in [(i, j, parity) for i, j in tiers for parity in (0, 1)]:
            for cell in sorted(boards[game]):
                if (bias(cell, game) > 1 and mean <= prob(cell, 1, game)) or (
                    bias(cell, game) < -1 and mean >= prob(cell, -1, game)
                ):
                    return cell, game
        for i, j in tiers:
            m = min(int(mean * 2 ** (i + 1)), 2 ** (i + 1) - 1)
            if abs(bias(m // 2 + 1, (i, j, m % 2))) < 2 ** (j - i):
                return m // 2 + 1, (i, j, m % 2)
        return None, None

    grid = np.linspace(0, 1, 2 ** (i0 + h + 1) + 1)
    for mean in means:
        cell, game = choose(mean)
        if game is None:
            yield grid[np.abs(grid - mean).argmin()]
            continue
        if cell not in boards[game]:
            size = 2 ** game[0]
            labelers.setdefault(game, ReducedGame(lambda n=size: TwoPhase(n), size, 10**6))
            boards[game] = {c: s for c, s in boards[game].items() if s * (c - cell) < 0}
            boards[game][cell] = labelers[game].play(cell)
        sign = boards[game][cell]
        records[cell, sign, game] += mean - prob(cell, sign, game)
        yield prob(cell, sign, game)


@given(SEEDS, st.integers(4, 11), st.booleans())
def test_dai_fishelson_is_their_algorithm_3(seed, tau, on_edges):
    """The shortcuts change no prediction, even for means on the ends of intervals."""
    means = drifting_means(seed, 2**tau)
    if on_edges:
        means = [round(mean * 32) / 32 for mean in means]
    forecaster = build("forecaster", "dai_fishelson", horizon=2**tau)
    assert answers(forecaster, means) == list(as_written(means, tau))
