"""The versions that played a match, and how they differ from those at hand."""

import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata

import sqlalchemy as sa

from arena._store.schema import entries, environments, results

# A change in one of these can change a result, and yet makes none stale.
LIBRARIES = ("python", "calibration-arena", "numba", "numpy", "scipy")

Versions = Mapping[str, str]


def installed() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in LIBRARIES[1:]:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def used_in_run(connection: sa.Connection, run_id: int) -> list[Versions]:
    """Each set of versions that played one of the run's matches."""
    used = sa.select(results.c.environment_id).where(entries.c.run_id == run_id)
    used = used.join(entries, entries.c.match_id == results.c.match_id)
    query = sa.select(environments.c.versions).where(environments.c.environment_id.in_(used))
    return [json.loads(versions) for versions in connection.scalars(query)]


def summary_of(used: Iterable[Versions], current: Versions) -> str:
    """As JSON: the current ones, but for each library those that were used."""
    seen = _by_library(used)
    return json.dumps({**current, **{name: ", ".join(seen[name]) for name in seen}})


def changes(used: Iterable[Versions], current: Versions) -> str:
    """For instance 'numpy 2.1.0 (now 2.3.1)'; empty if there are none."""
    return ", ".join(
        f"{name} {' and '.join(others)} (now {current.get(name, 'not installed')})"
        for name, seen in _by_library(used).items()
        if (others := [version for version in seen if version != current.get(name)])
    )


def _by_library(used: Iterable[Versions]) -> dict[str, dict[str, None]]:
    seen: dict[str, dict[str, None]] = {}
    for versions in used:
        for name in LIBRARIES:
            if name in versions:
                seen.setdefault(name, {})[versions[name]] = None
    return seen
