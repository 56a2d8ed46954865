"""Opponents that are made to be searched."""

import arena


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {}
