"""Small games, the measures by name, and the inequalities that tie them together."""

import numpy as np
from hypothesis import strategies as st

import arena
from tests.support import registry

METRICS = {name: offer.target for name, offer in registry().metrics().items()}

# Ten rounds whose biases are 1.2, -1.4 and 0.4.
WORKED = [0.2] * 4 + [0.6] * 4 + [0.8] * 2, [1, 1, 0, 0, 1, 0, 0, 0, 1, 1]


def buckets_of(predictions, outcomes):
    values, codes, rounds = np.unique(predictions, return_inverse=True, return_counts=True)
    ones = np.bincount(codes, outcomes).astype(np.int64)
    return arena.Buckets(values.astype(float), rounds, ones, ones.astype(float))


def measure(name, predictions, outcomes):
    return METRICS[name](buckets_of(predictions, outcomes))


@st.composite
def games(draw, longest=40, certain=True):
    """Predictions and outcomes: calibrated or not, with ties, near ties, and 0, 1/2 and 1."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    pool = [0.5, 0.49, 0.51, 0.25, *rng.random(12), *[0.0, 1.0] * certain]
    p = rng.choice(rng.choice(pool, rng.integers(2, 12)), rng.integers(1, longest + 1))
    means = [p, 1 - p, 0.5, p < 0.5, rng.random(len(p))][rng.integers(5)]
    return p, (rng.random(len(p)) < means).astype(int)


def inequalities(buckets):
    """The two sides of each, the smaller first."""
    m = {name: METRICS[name](buckets) for name in METRICS if "subsampled" not in name}
    rounds, ece, l2 = buckets.rounds.sum(), m["calibration_error"], m["l2_calibration_error"]
    smooth, lower = m["smooth_calibration_error"], m["lower_distance_to_calibration"]
    step, u, cdl = m["step_calibration_error"], m["u_calibration"], m["decision_loss"]
    below = np.cumsum([0, *(buckets.ones - buckets.rounds * buckets.prediction)])
    widths = np.diff(buckets.prediction, prepend=0, append=1)
    two_bins = widths @ (abs(below) + abs(below[-1] - below))
    chains = {
        "smooth/2, lower, 2 smooth": (smooth / 2, lower, 2 * smooth),
        "lower, distance, l1": (lower, m["distance_to_calibration"], ece),
        "step, kuiper, min(2 step, l1)": (step, m["kuiper"], min(2 * step, ece)),
        "u, 8 step": (u, 8 * step),
        "v, u, 2 v": (m["v_calibration"], u, 2 * m["v_calibration"]),
        "vcdl, cdl, 2 vcdl": (m["v_decision_loss"], cdl, 2 * m["v_decision_loss"]),
        "l1^2/T, l2, cdl, 2 l1": (ece**2 / rounds, l2, cdl, 2 * ece),
        "u, 2 cdl": (u, 2 * cdl),
        "2 l2, kl": (2 * l2, m["kl_calibration_error"]),
        "mcb, l2/T": (m["miscalibration"], l2 / rounds),
        "smooth_ece, l1/T": (m["smooth_ece"], ece / rounds),
        "2/3 smooth, two bins, 6 smooth": (2 / 3 * smooth, two_bins, 6 * smooth),
        "2/9 (smooth/T)^2, atb": (2 / 9 * (smooth / rounds) ** 2, m["two_bin_error"]),
    }
    return {
        f"{name} ({place})": chain[place - 1 : place + 1]
        for name, chain in chains.items()
        for place in range(1, len(chain))
    }


def broken(buckets):
    return [name for name, (low, high) in inequalities(buckets).items() if not low <= high + 1e-7]
