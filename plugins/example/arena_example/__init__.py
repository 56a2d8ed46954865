"""A complete third-party plugin: a strategy for each role, a metric and a match hook."""

import json
import os
from pathlib import Path

import numpy as np

import arena
from arena_example.strategies import Alternating, Laplace, Outward, Seasons


def largest_bucket_error(buckets: arena.Buckets) -> float:
    """The error of the worst single prediction."""
    return float(np.abs(buckets.rounds * buckets.prediction - buckets.ones).max())


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {"laplace": Laplace}


@arena.hookimpl
def arena_adversaries() -> dict[str, type]:
    return {"seasons": Seasons}


@arena.hookimpl
def arena_pointers() -> dict[str, type]:
    return {"outward": Outward}


@arena.hookimpl
def arena_labelers() -> dict[str, type]:
    return {"alternating": Alternating}


@arena.hookimpl
def arena_metrics() -> dict[str, object]:
    return {"largest_bucket_error": largest_bucket_error}


@arena.hookimpl
def arena_match_finished(result: "arena.MatchResult") -> None:
    """Append each match to the file that ARENA_EXAMPLE_LOG names, if it names one."""
    if path := os.environ.get("ARENA_EXAMPLE_LOG"):
        with Path(path).open("a", encoding="utf-8") as log:
            print(json.dumps(result.row()), file=log)
