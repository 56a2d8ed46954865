"""How a match ended, as it passes from a worker to the store."""

from typing import Any

import attrs

from arena._games.buckets import Buckets

OK, FORFEIT, TIMEOUT, CRASH = STATUSES = ("ok", "forfeit", "timeout", "crash")
AUTO, PYTHON, COMPILED = ENGINES = ("auto", "python", "compiled")


@attrs.define
class Outcome:
    """How a match ended. A failed match has no scores."""

    status: str = OK
    at_fault: str | None = None
    rounds_played: int = 0
    failure_round: int | None = None
    message: str | None = None
    traceback: str | None = None
    engine: str | None = None
    seconds: float | None = None
    calibration_error: float | None = None
    brier: float | None = None
    preserved: int | None = None
    distinct_predictions: int | None = None
    buckets: Buckets | None = None
    checkpoints: dict[int, float] = attrs.Factory(dict)
    metrics: dict[str, float | None] = attrs.Factory(dict)
    opening: Any = None  # the first moves, where the run wants to see whether they repeat
