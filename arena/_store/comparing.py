"""Whether two plays of one match came out the same."""

import hashlib
import math
from collections import defaultdict
from typing import Any

from arena._games.roles import Game
from arena._results.transcript import Transcript


def ending_of(game: Game, result: Any) -> str:
    """For instance 'calibration_error 2.5' or 'forfeit after 7 rounds'."""
    if (score := getattr(result, game.score)) is None:
        return f"{result.status} after {result.rounds_played:,} rounds"
    return f"{game.score} {score}"


def same_ending(game: Game, one: Any, other: Any) -> bool:
    """Each is an Outcome, or a row of `results`."""
    same_course = (one.status, one.rounds_played) == (other.status, other.rounds_played)
    return same_course and same_number(getattr(one, game.score), getattr(other, game.score))


def same_number(one: object, other: object) -> bool:
    """But for rounding. Infinity equals itself, and so does a missing value."""
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, abs_tol=1e-9)
    return one is None and other is None


def same_rounds(one: Transcript, other: Transcript) -> bool:
    return _digests(one) == _digests(other)


def _digests(transcript: Transcript) -> dict[str, bytes]:
    """Of the decoded columns, since compressed bytes may vary with the version of zstd."""
    digests: dict[str, Any] = defaultdict(hashlib.sha256)
    for chunk in transcript.chunks():
        chunk.pop("match_id", None)
        for name, column in chunk.items():
            digests[name].update("".join(column).encode() if column.dtype == object else column)
    return {name: digest.digest() for name, digest in digests.items()}
