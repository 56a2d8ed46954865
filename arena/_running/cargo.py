"""Getting the strategies and metrics of a run, at the very same version, into a worker."""

import io
import linecache
import marshal
import pickle
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import cached_property, lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

import cloudpickle

from arena._entrants.drift import refuse_drift
from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import Fingerprinter, Sources, digest_of_package, digest_of_path
from arena._plugins.loose import LooseFile
from arena._running.match import Player
from arena._running.measuring import Metric
from arena._text import describe_error, printable
from arena.exceptions import InputError

_CACHED_FUNCTION = type(lru_cache(len))


class Cargo(NamedTuple):
    """Loose files travel as source. Packages and data files must be there, with these digests.

    `listings` are the lines of code whose file a worker may lack, such as a notebook's cells.
    """

    needs: dict[str | Path, str | None]
    files: list[LooseFile]
    players: list[bytes]
    metrics: list[bytes]
    metric_names: list[str]
    listings: dict[str, list[str]]

    def unpack(self) -> tuple[list[Player], list[Metric]]:
        if problems := unmet(self.needs):
            raise InputError("; ".join(problems))
        for name, lines in self.listings.items():
            linecache.cache[name] = sum(map(len, lines)), None, lines, name
        for file in self.files:
            file.load()
        return [*map(pickle.loads, self.players)], [*map(pickle.loads, self.metrics)]

    def with_source_lines(self, frames: str) -> str:
        """A traceback from faulthandler, which only names the lines, with each line's text."""

        def with_text(frame: re.Match[str]) -> str:
            lines, number = (
                self.listings.get(frame[1]) or linecache.getlines(frame[1]),
                int(frame[2]),
            )
            text = "".join(lines[number - 1 : number]).strip()
            return f"{frame[0]}\n    {printable(text)}" if text else frame[0]

        return re.sub(r'File "(.+)", line (\d+) in .*', with_text, frames)


def _digest(need: str | Path) -> str | None:
    if isinstance(need, Path):
        return digest_of_path(need) if need.exists() else None
    return digest_of_package(need, with_data=False)


def unmet(needs: dict[str | Path, str | None]) -> list[str]:
    found = {need: _digest(need) for need in needs}
    return [
        f"it lacks the {'file' if isinstance(need, Path) else 'package'} {need}"
        if found[need] is None
        else f"its {need} differs from the version with which this run started"
        for need, digest in needs.items()
        if found[need] != digest
    ]


def pack(
    entrants: Sequence[Entrant], metrics: Sequence[Metric], fingerprinter: Fingerprinter
) -> Cargo:
    classes = {member.cls for entrant in entrants for member in entrant.family()}
    sources = Sources(packages=frozenset(["arena"]))
    for target in [*classes, *(metric.function for metric in metrics)]:
        sources |= fingerprinter.sources(target)
    refuse_drift({package for package in sources.packages if fingerprinter.is_followed(package)})
    needs: list[str | Path] = [*sorted(sources.packages)]
    needs += [
        value for entrant in entrants for value in entrant.values() if isinstance(value, Path)
    ]
    listings = {
        str(f.path): io.StringIO(decode_source(f.source)).readlines() for f in sources.files
    }
    with _by_value(sources.unimportable):
        return Cargo(
            {need: _digest(need) for need in needs},
            sorted(sources.files, key=lambda file: file.path),
            [_pickled(Player.of(entrant), entrant.name, listings) for entrant in entrants],
            [_pickled(metric, f"the metric {metric.name}", listings) for metric in metrics],
            [metric.name for metric in metrics],
            listings,
        )


def _by_value(module_names: Iterable[str]) -> ExitStack:
    stack = ExitStack()
    for name in {*module_names} & sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(sys.modules[name])
        stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
    return stack


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Also sends what functools caches in a script, which cloudpickle cannot do by itself."""

    def __init__(self, stream: io.BytesIO, listings: dict[str, list[str]]) -> None:
        super().__init__(stream)
        self._listings = listings

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            if lines := linecache.getlines(value.co_filename):
                self._listings.setdefault(value.co_filename, lines)
            return marshal.loads, (marshal.dumps(value),)  # cloudpickle drops the file's name
        if isinstance(value, cached_property):
            return cached_property, (value.func,), {"attrname": value.attrname}
        if isinstance(value, _CACHED_FUNCTION) and value.__module__ == "__main__":
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _pickled(value: Any, name: str, listings: dict[str, list[str]]) -> bytes:
    """The source of the code that travels by value is added to `listings`."""
    try:
        _Pickler(stream := io.BytesIO(), listings).dump(value)
        return stream.getvalue()
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a worker process ({describe_error(error)}). Open files, "
            "locks and the like belong in the constructor, not in parameters or globals"
        ) from error
