"""The field's other measures, and the players built for them."""

from collections.abc import Callable

import arena
from arena_measures.adversaries import EarlyStopping, InformedEarlyStopping, QiaoZheng
from arena_measures.forecasters.approachability import Blackwell, Foster1999
from arena_measures.forecasters.forecast_hedge import ForecastHedge
from arena_measures.forecasters.hu_wu import HuWu
from arena_measures.forecasters.k29 import K29
from arena_measures.forecasters.one_step_ahead import OneStepAhead
from arena_measures.forecasters.platt import Platt
from arena_measures.forecasters.step_hedge import StepHedge
from arena_measures.forecasters.swap_regret import SwapRegret
from arena_measures.labelers import Paired
from arena_measures.measures import (
    cumulative,
    decisions,
    distance,
    likelihood,
    smoothed,
    subsampled,
)


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {
        "blackwell": Blackwell,
        "forecast_hedge": ForecastHedge,
        "foster_1999": Foster1999,
        "hu_wu": HuWu,
        "k29": K29,
        "one_step_ahead": OneStepAhead,
        "platt": Platt,
        "step_hedge": StepHedge,
        "swap_regret": SwapRegret,
    }


@arena.hookimpl
def arena_adversaries() -> dict[str, type]:
    return {
        "early_stopping": EarlyStopping,
        "informed_early_stopping": InformedEarlyStopping,
        "qiao_zheng": QiaoZheng,
    }


@arena.hookimpl
def arena_labelers() -> dict[str, type]:
    return {"paired": Paired}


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
