import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arena
from arena_paper.recursive import Recursive
from tests.plugins.wandering import wandering_cells

SEEDS = st.integers(0, 10**6)
PAPER = {"lead": 2, "catch_up": 0.5, "first_guess": 1, "growth": 1}
TUNED = st.fixed_dictionaries(
    {
        "lead": st.floats(1, 6),
        "catch_up": st.floats(0.01, 0.99),
        "first_guess": st.integers(1, 4),
        "growth": st.floats(0.01, 3),
    }
)


class A:
    """Algorithm 2, as a recursion."""

    def __init__(self, first, last, bias, constants):
        self.arguments, self.count = (first, last, bias, constants), 0
        self.recent = B(*self.arguments, constants["first_guess"]) if first < last else None

    def place_sign(self, cell):
        _, _, bias, constants = self.arguments
        if self.recent is None:
            return 1 if bias <= 0 else -1
        self.count += 1
        if sign := self.recent.place_sign(cell):
            return sign
        self.recent = B(*self.arguments, max(1, math.floor(constants["growth"] * self.count)))
        self.count = 1
        return self.recent.place_sign(cell)


class B:
    """Algorithm 3, with None for bottom."""

    def __init__(self, first, last, bias, constants, guess):
        self.middle, self.bias, self.constants = (first + last) // 2, bias, constants
        self.spans = (first, self.middle), (self.middle + 1, last)
        self.halves = [A(*span, bias, constants) for span in self.spans]
        self.guess, self.previous, self.counts, self.phase = guess, -1, [0, 0], 1

    def place_sign(self, cell):
        half, lead = int(cell > self.middle), self.constants["lead"]
        self.counts[half] += 1
        here, other = self.counts[half], self.counts[1 - half]
        if self.phase == 1:
            if here == self.guess <= other:
                self.phase = 2 if other <= lead * self.guess else 3
        elif self.phase == 2:
            if half != self.previous:
                return None
            if here == math.floor(lead * other) + 1:
                self.phase = 3
        elif self.phase == 3:
            if math.floor(self.constants["catch_up"] * other) + 1 <= here <= other:
                self.phase = 4
                self.halves[half] = A(*self.spans[half], self.bias + 2 * half - 1, self.constants)
        elif here > other:
            return None
        self.previous = half
        return self.halves[half].place_sign(cell)


@given(SEEDS, st.sampled_from([1, 2, 5, 32]), st.just({}) | TUNED)
def test_it_is_algorithms_2_and_3(seed, cells, constants):
    """One loop gives the signs of the recursion, with the paper's constants and with others."""
    labeler = Recursive(cells, **constants)
    written = A(1, 2 ** math.ceil(math.log2(cells)), 0, PAPER | constants)
    for cell in wandering_cells(seed, cells, 600):
        assert labeler.label(None, cell) == written.place_sign(cell)


@given(SEEDS, st.integers(1, 12))
def test_when_an_attempt_stops(seed, guess):
    """B stops only after 2M steps; outside phase 4, with balanced halves, it has made <= 6M."""
    rng, stops = np.random.default_rng(seed), 0
    for _ in range(30):
        labeler, leaning = Recursive(8, first_guess=guess), 0.5
        for steps in range(40 * guess):
            leaning = rng.random() if rng.random() < 0.3 / guess else leaning
            labeler.label(None, int(rng.integers(1, 5)) + 4 * (rng.random() < leaning))
            root = labeler.root
            if root.guess != guess:
                assert steps >= 2 * guess
                stops += 1
                break
            light, heavy = sorted([root.left_count, root.right_count])
            if root.phase != 4 and heavy < 2 * light:
                assert steps + 1 <= 6 * guess
    assert stops


@pytest.mark.parametrize(
    "labeler",
    [
        *(f"recursive({bad})" for bad in ["lead=0.9", "catch_up=1", "first_guess=0", "growth=0"]),
        *(f"two_phase({bad})" for bad in ["rho=0", "kappa=1.1", "delta=0"]),
    ],
)
def test_a_constant_out_of_bounds_is_named(labeler):
    """Before play."""
    name = labeler.partition("(")[2].partition("=")[0]
    with pytest.raises(arena.exceptions.ParameterError, match=f"'{name}' must be"):
        arena.play("sweep", labeler, cells=4, rounds=4)
