"""Those who take part in a tournament, and those who were meant to."""

from pathlib import Path
from typing import NamedTuple

import attrs

from arena._entrants.entrant import Entrant, content_key
from arena._entrants.fingerprint import Fingerprinter, sha256_of
from arena._games.roles import Size


@attrs.frozen(eq=False)
class Entry:
    """An entrant in a tournament. The fingerprint covers its parameters, source and data."""

    label: str
    entrant: Entrant
    max_size: int | None
    fingerprint: str
    only_at: frozenset[Size] | None = None  # for an opponent that a search found at these sizes
    submitted: bool = False  # its faults are its own, and stop nobody else

    def plays(self, size: Size) -> bool:
        if self.only_at is not None:
            return size in self.only_at
        return self.max_size is None or size.magnitude <= self.max_size


class Absentee(NamedTuple):
    """A submitted file that could not be entered."""

    label: str
    reason: str


def fingerprint_of(entrant: Entrant, fingerprinter: Fingerprinter) -> str:
    parts = [entrant.seed_key]
    for member in entrant.family():
        parts.append(fingerprinter.digest(member.cls))
        parts += [f"{k}={content_key(member.arguments[k])}" for k in member.changed]
        parts += [content_key(v) for v in member.arguments.values() if isinstance(v, Path)]
    return sha256_of(parts)[:20]
