"""Degenerate and huge inputs give the right value, or a refusal that says what to do."""

import math

import numpy as np
import pytest

import arena
from tests.measures.cases import METRICS, buckets_of

FIELD = [name for name, function in METRICS.items() if "arena_measures" in function.__module__]
LIKELIHOODS = {"log_loss", "kl_calibration_error", "log_e_value"}
pytestmark = pytest.mark.filterwarnings("error")


def measured(predictions, outcomes):
    buckets = buckets_of(predictions, outcomes)
    return {name: METRICS[name](buckets) for name in FIELD}


def test_certain_forecasts_that_are_right():
    """No error at all; the bettor loses by doubting them."""
    expected = dict.fromkeys(FIELD, 0) | {"step_p_value": 1, "kuiper_p_value": 1}
    expected["log_e_value"] = math.log(1 / 2 * 3 / 4 * 1 / 2)
    assert measured([0, 0, 1], [0, 0, 1]) == pytest.approx(expected)


@pytest.mark.parametrize("prediction", [0, 1])
def test_one_certain_forecast_that_is_wrong(prediction):
    """Only the likelihoods are infinite."""
    expected = dict.fromkeys(FIELD, 1) | dict.fromkeys(LIKELIHOODS, math.inf)
    expected |= {"step_p_value": 0, "kuiper_p_value": 0, "u_calibration": 2}
    expected |= {"subsampled_smooth_error": 0.5, "subsampled_step_error": 0.5}
    assert measured([prediction], [1 - prediction]) == pytest.approx(expected)


def test_one_bucket():
    """Most measures are then its bias, as a total or as a mean."""
    found = measured([0.3] * 10, [1] * 5 + [0] * 5)
    totals = ["distance_to_calibration", "lower_distance_to_calibration", "kuiper"]
    expected = dict.fromkeys([*totals, "step_calibration_error"], 2)
    expected |= {"smooth_ece": 0.2, "two_bin_error": 0.04, "miscalibration": 0.04}
    expected |= {"decision_loss": 2 / 0.7, "u_calibration": 4 / 0.7}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("outcome", [0, 1])
def test_one_class_has_a_distance_at_any_length(outcome):
    """Every prediction must move all the way to the outcome."""
    p = np.linspace(0.1, 0.9, 5000)
    buckets = buckets_of(p, np.full(5000, outcome))
    for name in ("distance_to_calibration", "lower_distance_to_calibration", "kuiper"):
        assert METRICS[name](buckets) == pytest.approx(2500)
    assert METRICS["smooth_ece"](buckets) == pytest.approx(0.5)
    assert METRICS["miscalibration"](buckets) == pytest.approx((p**2).mean())


def test_forecasts_next_to_certainty():
    """The smallest float and the largest below 1 are not rounded to 0 and 1."""
    found = measured([5e-324, 1 - 2**-53], [1, 0])
    assert all(map(math.isfinite, found.values()))
    assert found["log_loss"] == pytest.approx((1074 + 53) * math.log(2) / 2)


def test_a_million_distinct_predictions():
    """Uniform forecasts of fair coins, whose limits are integrals."""
    size = 10**6
    buckets = buckets_of((np.arange(size) + 0.5) / size, np.arange(size) % 2)
    expected = {"step_calibration_error": size / 8, "kuiper": size / 8, "two_bin_error": 1 / 60}
    expected |= {"log_loss": 1, "kl_calibration_error": size, "miscalibration": 1 / 12}
    expected |= {"log_e_value": size * (1 - math.log(2)), "step_p_value": 0, "kuiper_p_value": 0}
    assert {name: METRICS[name](buckets) for name in expected} == pytest.approx(expected, 1e-4)
    assert METRICS["v_decision_loss"](buckets) == pytest.approx(size / 2, 1e-4)
    assert METRICS["decision_loss"](buckets) == pytest.approx(size / 2, 1e-4)
    assert size / 8 < METRICS["u_calibration"](buckets) <= size / 2
    assert 0.1 < METRICS["smooth_ece"](buckets) < 0.25
    for name, stand_in in {
        "distance_to_calibration": "lower_distance_to_calibration",
        "lower_distance_to_calibration": "smooth_calibration_error",
        "subsampled_smooth_error": "smooth_calibration_error",
        "subsampled_step_error": "step_calibration_error",
    }.items():
        with pytest.raises(arena.exceptions.InputError, match=f"at most.* Use {stand_in}"):
            METRICS[name](buckets)
