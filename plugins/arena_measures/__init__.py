"""The field's other measures, and the players built for them."""

import arena


@arena.hookimpl
def arena_forecasters() -> dict[str, type]:
    return {}
