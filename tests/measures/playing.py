"""A referee that keeps the mixes, which the bounds on weighted buckets are about."""

from collections import defaultdict

import numpy as np
from hypothesis import strategies as st

import arena
from tests.support import build, resolve


class Rule:
    """An informed adversary whose mean is a function of the round and of the mix's mean."""

    def __init__(self, rule):
        self.rule, self.round = rule, 0

    def choose(self, mix):
        return self.rule(self.round, np.dot(mix.points, mix.weights))

    def observe(self, prediction, outcome):
        self.round += 1


def sequence(outcomes):
    return Rule(lambda t, _: outcomes[t])


def named(written, horizon, seed=0):
    adversary = build("adversary", written, seed, horizon=horizon)
    if not resolve("adversary", written).informed:
        blind, adversary = adversary, Rule(lambda *_: blind.choose())
        adversary.observe = blind.observe
    return adversary


@st.composite
def opponents(draw):
    """Stretches of coins, of certain outcomes, and of contradicting the mix at some threshold."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    length, levels = rng.choice([1, 7, 50, 1000]), rng.choice([0, 0.5, 1, *rng.random(5)], 64)
    contradicts = rng.random(64) < rng.choice([0, 0.5, 1])

    def rule(t, mean):
        stretch = t // length % 64
        return float(mean < levels[stretch]) if contradicts[stretch] else levels[stretch]

    return Rule(rule)


class Game:
    """A match, played at once. `weighted` has the buckets that the mixes' weights fill."""

    def __init__(self, written, adversary, horizon, seed=0):
        self.forecaster = build("forecaster", written, seed, horizon=horizon)
        self.mixes, rounds, filled = [], [], defaultdict(lambda: np.zeros(2))
        for for_prediction, for_outcome in np.random.default_rng(seed).random((horizon, 2)):
            mix = self.forecaster.predict()
            mix = mix if isinstance(mix, arena.Mix) else arena.Mix((mix,), (1.0,))
            prediction = arena.draw(mix, for_prediction)
            outcome = int(for_outcome < adversary.choose(mix))
            self.mixes.append({point: weight for point, weight in zip(*mix, strict=True) if weight})
            for point, weight in self.mixes[-1].items():
                filled[point] += weight, weight * outcome
            rounds.append((prediction, outcome))
            self.forecaster.observe(prediction, outcome)
            adversary.observe(prediction, outcome)
        self.predictions, self.outcomes = map(np.array, zip(*rounds, strict=True))
        weights, ones = np.array([filled[point] for point in sorted(filled)]).T
        self.weighted = arena.Buckets(np.array(sorted(filled)), weights, ones, ones)
