"""Players that replay a user's data, or improve on it."""

import arena
from arena_records.calibeat import Calibeat
from arena_records.playback import Recorded, Replay


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {"calibeat": Calibeat, "recorded": Recorded}


@arena.hookimpl
def arena_adversaries() -> dict[str, type]:
    return {"replay": Replay}
