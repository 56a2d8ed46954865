"""The field's other measures, and the players built for them."""

from collections.abc import Callable

import arena
from arena_measures.measures import (
    cumulative,
    decisions,
    distance,
    likelihood,
    smoothed,
    subsampled,
)


@arena.hookimpl
def arena_metrics() -> dict[str, Callable[[arena.Buckets], float]]:
    metrics = [
        distance.distance_to_calibration,
        distance.lower_distance_to_calibration,
        cumulative.step_calibration_error,
        cumulative.step_p_value,
        cumulative.kuiper,
        cumulative.kuiper_p_value,
        cumulative.two_bin_error,
        subsampled.subsampled_smooth_error,
        subsampled.subsampled_step_error,
        decisions.u_calibration,
        decisions.decision_loss,
        decisions.v_decision_loss,
        likelihood.kl_calibration_error,
        likelihood.log_e_value,
        likelihood.log_loss,
        smoothed.smooth_ece,
        smoothed.miscalibration,
    ]
    return {function.__name__: function for function in metrics}
