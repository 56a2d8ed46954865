"""Requests for a labeler that ignores the board."""

import numpy as np


def wandering_cells(seed, cells, count):
    """Runs of cells from narrow and wide stretches, so that halves are neglected and catch up."""
    rng, asked = np.random.default_rng(seed), []
    while len(asked) < count:
        low, high = sorted(rng.integers(1, cells + 1, 2))
        asked += rng.integers(low, high + 1, rng.geometric(0.08)).tolist()
    return asked[:count]
