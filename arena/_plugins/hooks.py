"""The hooks that a plugin may implement."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from arena._games.buckets import Buckets
    from arena._results.match_result import MatchResult

hookspec = pluggy.HookspecMarker("arena")
hookimpl = pluggy.HookimplMarker("arena")


@hookspec
def arena_forecasters() -> Mapping[str, type] | None:
    """Forecaster classes by name."""


@hookspec
def arena_adversaries() -> Mapping[str, type] | None:
    """Adversary classes by name."""


@hookspec
def arena_pointers() -> Mapping[str, type] | None:
    """Pointer classes by name."""


@hookspec
def arena_labelers() -> Mapping[str, type] | None:
    """Labeler classes by name."""


@hookspec
def arena_metrics() -> "Mapping[str, Callable[[Buckets], float]] | None":
    """Functions of a match's buckets by name. Lower counts as better."""


@hookspec
def arena_match_finished(result: "MatchResult") -> None:
    """Called in the main process once a match has been stored."""
