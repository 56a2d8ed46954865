"""Every measure of one small record, through the command line."""

import math

import pytest

from tests.measures.cases import WORKED
from tests.support import cli_json, write

EXACT = {
    "calibration_error": 3,
    "l2_calibration_error": 0.93,
    "smooth_calibration_error": 0.68,
    "v_calibration": 2.4,
    "distance_to_calibration": 1.2,
    "lower_distance_to_calibration": 0.75,
    "step_calibration_error": 1.2,
    "kuiper": 1.4,
    "subsampled_smooth_error": 0.8291796875,
    "subsampled_step_error": 0.96640625,
    "two_bin_error": 0.01032,
    "u_calibration": 3,
    "decision_loss": 2.7,
    "v_decision_loss": 7 / 3,
    "kl_calibration_error": 2.3492185488,
    "miscalibration": 0.0805,
    "log_e_value": math.log(0.5456968211),
    "log_loss": -math.log(0.2**2 * 0.8**2 * 0.6 * 0.4**3 * 0.8**2) / 10,
}
TO_SIX_PLACES = {"step_p_value": 0.754233, "kuiper_p_value": 0.931220, "smooth_ece": 0.169143}


def test_arena_score_gives_every_value():
    """Also the other two parts of the Brier score."""
    rows = "".join(f"{p},{y}\n" for p, y in zip(*WORKED, strict=True))
    metrics = [word for name in EXACT | TO_SIX_PLACES for word in ("--metric", name)]
    file = write("worked.csv", "p,y\n" + rows)
    (row,) = cli_json("score", file, "--forecast", "p", "--outcome", "y", *metrics)
    assert {name: row[name] for name in EXACT} == pytest.approx(EXACT, abs=1e-9)
    assert {name: row[name] for name in TO_SIX_PLACES} == pytest.approx(TO_SIX_PLACES, abs=1e-6)
    assert (row["discrimination"], row["uncertainty"]) == pytest.approx((0.0625, 0.25))
