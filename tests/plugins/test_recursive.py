import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from arena_paper.recursive import Attempt


@given(st.integers(0, 10**6), st.integers(1, 12))
def test_when_an_attempt_stops(seed, guess):
    """B stops only after 2M steps; outside phase 4, with balanced halves, it has made <= 6M."""
    rng, stops = np.random.default_rng(seed), 0
    for _ in range(30):
        attempt, leaning = Attempt(1, 8, 0, guess), 0.5
        for steps in range(40 * guess):
            leaning = rng.random() if rng.random() < 0.3 / guess else leaning
            if attempt.place_sign(int(rng.integers(1, 5)) + 4 * (rng.random() < leaning)) is None:
                assert steps >= 2 * guess
                stops += 1
                break
            if attempt.phase != 4 and max(attempt.counts) < 2 * min(attempt.counts):
                assert steps + 1 <= 6 * guess
    assert stops
