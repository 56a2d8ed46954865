"""The arena's own forecasters and labeler."""

import arena
from arena_champions.paired_tree import PairedTree
from arena_champions.split import SplitHedge, SplitRounding


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {"split_hedge": SplitHedge, "split_rounding": SplitRounding}


@arena.hookimpl
def arena_labelers() -> dict[str, type]:
    return {"paired_tree": PairedTree}
