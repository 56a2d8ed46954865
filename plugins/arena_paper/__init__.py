"""The algorithms of "Breaking the T^(2/3) Barrier for Sequential Calibration".

Dagan, Daskalakis, Fishelson, Golowich, Kleinberg and Okoroafor, arXiv 2406.13668.

A variant of Algorithm 1 can be built on `Games` and the other names in `__all__`.
"""

import arena
from arena_paper.cells import NONE
from arena_paper.games import MINUS, PLUS, Games, interval_index, log2_ceiling
from arena_paper.oblivious import Oblivious
from arena_paper.recursive import Recursive
from arena_paper.sidestepping import Sidestepping
from arena_paper.spr import Spr
from arena_paper.tree import Tree

__all__ = [
    "MINUS",
    "NONE",
    "PLUS",
    "Games",
    "Oblivious",
    "Recursive",
    "Sidestepping",
    "Spr",
    "Tree",
    "interval_index",
    "log2_ceiling",
]


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {"spr": Spr}


@arena.hookimpl
def arena_adversaries() -> dict[str, type]:
    return {"sidestepping": Sidestepping, "oblivious": Oblivious}


@arena.hookimpl
def arena_pointers() -> dict[str, type]:
    return {"tree": Tree}


@arena.hookimpl
def arena_labelers() -> dict[str, type]:
    return {"recursive": Recursive}
