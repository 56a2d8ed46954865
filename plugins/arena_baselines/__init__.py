"""The classic forecasters, and simple players for every role."""

import arena
from arena_baselines import adversaries, forecasters, labelers, pointers
from arena_baselines.foster_hart import FosterHart
from arena_baselines.foster_vohra import FosterVohra


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {
        "constant": forecasters.Constant,
        "foster_hart": FosterHart,
        "foster_vohra": FosterVohra,
        "frequency": forecasters.Frequency,
        "hart": forecasters.Hart,
        "truthful": forecasters.Truthful,
    }


@arena.hookimpl
def arena_adversaries() -> dict[str, type]:
    return {
        "bernoulli": adversaries.Bernoulli,
        "contrarian": adversaries.Contrarian,
        "epochs": adversaries.Epochs,
        "greedy": adversaries.Greedy,
        "ramp": adversaries.Ramp,
        "uniform": adversaries.Uniform,
    }


@arena.hookimpl
def arena_pointers() -> dict[str, type]:
    return {"bisect": pointers.Bisect, "random": pointers.Random, "sweep": pointers.Sweep}


@arena.hookimpl
def arena_labelers() -> dict[str, type]:
    return {"constant": labelers.Constant, "greedy": labelers.Greedy, "random": labelers.Random}
