"""From the rosters as they were written to entries."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver, UnknownRecordError
from arena._games.roles import CALIBRATION, ROLES, Role
from arena._input import Problems, located
from arena._plugins.registry import Registry
from arena._text import brief
from arena._tournament.entries import Entry, fingerprint_of
from arena._tournament.keys import Listing
from arena._tournament.sweeps import swept
from arena.exceptions import InputError


def enter(
    keys: Mapping[str, Any], folder: Path, fingerprinter: Fingerprinter, problems: Problems
) -> tuple[Resolver, list[Entry]]:
    """The entries of checked keys. Every mistake goes to `problems`, but one in a plugin file.

    That is raised, since without the file nothing can be said of the entrants.
    """
    with located("plugins"):
        registry = Registry(folder / path.expanduser() for path in keys.get("plugins", ()))
    resolver, before = Resolver(registry, folder), len(problems)
    for name, record in keys.get("records", {}).items():
        with problems.at(f"records.{name}"):
            resolver.define_record(name, record)
    told_already = (UnknownRecordError,) * (len(problems) > before)
    if keys.get("metric") and keys["game"] == CALIBRATION.name:
        with problems.at("metric"):
            if keys["metric"] != CALIBRATION.score:
                registry.metric_to_rank_by(keys["metric"])
    entries: dict[tuple[Role, str], Entry] = {}
    for role in sorted(ROLES.values(), key=lambda role: role.name in ("adversary", "labeler")):
        for listing in keys.get(role.plural, ()):
            with problems.at(role.plural, ignoring=told_already):
                for label, entrant in _labelled(resolver, role, listing):
                    if (role, label) in entries:
                        raise InputError(
                            f"the label {brief(label)} is used twice; drop one, or tell them "
                            'apart with { use = "...", label = "..." }'
                        )
                    fingerprint = fingerprint_of(entrant, fingerprinter)
                    entries[role, label] = Entry(label, entrant, listing.max_size, fingerprint)
    return resolver, list(entries.values())


def _labelled(resolver: Resolver, role: Role, listing: Listing) -> list[tuple[str, Entrant]]:
    if listing.sweep:
        return list(swept(resolver, role, listing))
    entrant = resolver.entrant(role, listing.use)
    written = listing.use.strip() if isinstance(listing.use, str) else entrant.spelling()
    return [(listing.label or written, entrant)]
