"""The versions that played a match, and how they differ from those at hand."""

import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib import metadata

import sqlalchemy as sa

from arena._store.schema import entries, environments, results

# A change in one of these can change a result, and yet makes none stale.
LIBRARIES = ("python", "calibration-arena", "numba", "numpy", "scipy")


def versions_of_run(connection: sa.Connection, run_id: int, current: Mapping[str, str]) -> str:
    """As JSON: the current ones, but for each library those that played the run's matches."""
    used = sa.select(results.c.environment_id).where(entries.c.run_id == run_id)
    used = used.join(entries, entries.c.match_id == results.c.match_id)
    query = sa.select(environments.c.versions).where(environments.c.environment_id.in_(used))
    stored = [json.loads(versions) for versions in connection.scalars(query)]
    summary = dict(current)
    for name in LIBRARIES:
        if seen := dict.fromkeys(versions[name] for versions in stored if name in versions):
            summary[name] = ", ".join(seen)
    return json.dumps(summary)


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
