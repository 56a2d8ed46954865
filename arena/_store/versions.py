"""The versions that played a match, and how they differ from those at hand."""

import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata

# A change in one of these can change a result, and yet makes none stale.
LIBRARIES = ("python", "calibration-arena", "numba", "numpy", "scipy")


def summary_of(current: Mapping[str, str], played_with: Iterable[str]) -> dict[str, str]:
    """A run's versions, where each library's are those that played its matches."""
    stored = [json.loads(versions) for versions in played_with]
    summary = dict(current)
    for name in LIBRARIES:
        if used := dict.fromkeys(versions[name] for versions in stored if name in versions):
            summary[name] = ", ".join(used)
    return summary


def changes_since(played_with: str) -> list[str]:
    """For instance 'numpy 2.1.0 (now 2.3.1)'."""
    then, now = json.loads(played_with), {"python": platform.python_version()}
    for name in LIBRARIES[1:]:
        with suppress(metadata.PackageNotFoundError):
            now[name] = metadata.version(name)
    return [
        f"{name} {then[name]} (now {now.get(name, 'not installed')})"
        for name in LIBRARIES
        if name in then and then[name] != now.get(name)
    ]
