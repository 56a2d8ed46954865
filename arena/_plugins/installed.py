"""The entry points of installed plugins."""

import sys
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path


def installed_entry_points() -> list[tuple[EntryPoint, tuple[str, str]]]:
    """Each with its distribution's name and version, in the order of their names.

    Searching takes longer than a short match, so it is repeated only after an install.
    """
    state = []
    for folder in map(Path, sys.path):
        with suppress(OSError):
            state.append((folder.absolute(), folder.stat().st_mtime_ns))
    return _search(tuple(state))


@lru_cache(maxsize=1)
def _search(_state: object) -> list[tuple[EntryPoint, tuple[str, str]]]:
    points = sorted(entry_points(group="arena"), key=lambda point: point.name)
    return [(p, (p.dist.name, p.dist.version) if p.dist else ("?", "?")) for p in points]
