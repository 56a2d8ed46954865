"""The arena's own forecasters and labeler."""

import arena


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {}
