"""The key `submissions`: many people's files, none of which may stop or shadow another."""

import glob
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver
from arena._games.roles import Game
from arena._input import Problems
from arena._text import printable
from arena._tournament.entries import Absentee, Entry, fingerprint_of
from arena.exceptions import InputError


def submitted_files(folder: Path, places: Iterable[Path]) -> dict[Path, str]:
    """The Python files at these folders, globs or files, each with its label.

    A label is the file's path from its place, without `.py`; where two agree, from further up.
    """
    depths: dict[Path, int] = {}
    with Problems() as problems:
        for place in places:
            found = dict(_files_at(folder, place.expanduser()))
            if not found:
                there = (folder / place.expanduser()).exists()
                problems.add(f"{place} holds no .py file" if there else f"nothing is at {place}")
            depths = found | depths
    distinct = {file.resolve(): file for file in sorted(depths, reverse=True)}
    depths = {file: depths[file] for file in sorted(distinct.values())}
    while True:
        labels = {file: _label(file, depth) for file, depth in depths.items()}
        counts = Counter(labels.values())
        clashes = [f for f in labels if counts[labels[f]] > 1 and depths[f] < len(f.parts)]
        if not clashes:
            return {file.resolve(): label for file, label in labels.items()}
        depths |= {file: depths[file] + 1 for file in clashes}


def _label(file: Path, depth: int) -> str:
    return printable("/".join(file.parts[-depth:])[: -len(".py")]).replace("\n", " ")


def _files_at(folder: Path, place: Path) -> Iterator[tuple[Path, int]]:
    """Each file, and how many of its path's last parts lie below what the place fixes."""
    whole = Path(os.path.abspath(folder / place))  # noqa: PTH100 (links keep their own names)
    matches, base = [whole], whole if whole.is_dir() else whole.parent
    if not whole.exists():
        names = glob.glob(str(place), root_dir=folder, recursive=True)  # noqa: PTH207
        matches = [Path(os.path.abspath(folder / name)) for name in names]  # noqa: PTH100
        wild = next((i for i, part in enumerate(place.parts) if glob.has_magic(part)), 0)
        base = Path(os.path.abspath(folder.joinpath(*place.parts[:wild])))  # noqa: PTH100
    for match in matches:
        for file in _python_files_in(match) if match.is_dir() else [match]:
            if file.suffix.lower() == ".py":
                yield file, max(1, len(file.parts) - len(base.parts))


def _python_files_in(folder: Path) -> Iterator[Path]:
    """But for what editors, archivers and environments leave there."""
    for parent, folders, files in os.walk(folder):
        is_environment = "pyvenv.cfg" in files
        folders[:] = [f for f in folders if not (is_environment or f.startswith((".", "__")))]
        for name in files:
            if not name.startswith(".") and name != "__init__.py":
                yield Path(parent, name)


def enter_submissions(
    files: Mapping[Path, str],
    faults: Mapping[Path, str],
    game: Game,
    resolver: Resolver,
    fingerprinter: Fingerprinter,
    taken: Collection[str],
) -> tuple[list[Entry], list[Absentee]]:
    """`faults` says why some files must not be loaded; `taken` are the labels in use."""
    entries, absentees = [], []
    for path, label in files.items():
        label += path.suffix * (label in taken)
        try:
            if path in faults:
                raise InputError(faults[path])
            strategies = _strategies_in(path, game, resolver)
        except InputError as error:
            absentees.append(Absentee(label, str(error).replace(str(path), path.name)))
            continue
        for name, entrant in strategies:
            own = label if name is None else f"{label}: {name}"
            if isinstance(entrant, str):
                absentees.append(Absentee(own, entrant))
            else:
                fingerprint = fingerprint_of(entrant, fingerprinter)
                entries.append(Entry(own, entrant, None, fingerprint, submitted=True))
    return entries, absentees


def _strategies_in(
    path: Path, game: Game, resolver: Resolver
) -> list[tuple[str | None, Entrant | str]]:
    """Each entrant, or why there is none; with a name if the file has several in its role."""
    resolver = resolver.with_file(path)
    found: list[tuple[str | None, Entrant | str]] = []
    for role in game.roles:
        offers = [offer for offer in resolver.registry.offers_of(path) if offer.kind == role.name]
        for offer in offers:
            name = offer.name if len(offers) > 1 else None
            try:
                found.append((name, resolver.entrant(role, offer.target)))
            except InputError as error:
                found.append((name, str(error)))
    if not found:
        raise InputError(f"it offers no {' and no '.join(role.name for role in game.roles)}")
    return found
