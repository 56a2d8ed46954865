"""Work that came after the paper: hedging, Dai and Fishelson's rate, and exact play."""

import arena
from arena_followups.dai_fishelson import DaiFishelson
from arena_followups.hedged import Hedged
from arena_followups.optimal import OptimalLabeler, OptimalPointer
from arena_followups.product import Product
from arena_followups.two_phase import TwoPhase


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {"dai_fishelson": DaiFishelson, "hedged": Hedged}


@arena.hookimpl
def arena_pointers() -> dict[str, type]:
    return {"optimal": OptimalPointer, "product": Product}


@arena.hookimpl
def arena_labelers() -> dict[str, type]:
    return {"optimal": OptimalLabeler, "two_phase": TwoPhase}
