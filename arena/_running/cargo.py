"""Getting the strategies and metrics of a run, at the very same version, into a worker."""

import io
import pickle
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from arena._entrants.drift import refuse_drift
from arena._entrants.entrant import Entrant
from arena._entrants.fingerprint import Fingerprinter, Sources, digest_of_package, digest_of_path
from arena._plugins.loose import LooseFile
from arena._running.match import Player
from arena._running.measuring import Metric
from arena._text import describe_error
from arena.exceptions import InputError

_CACHED_FUNCTION = type(lru_cache(len))


class Cargo(NamedTuple):
    """Loose files travel as source. Packages and data files must be there, with these digests."""

    needs: dict[str | Path, str | None]
    files: list[LooseFile]
    players: list[bytes]
    metrics: list[bytes]
    metric_names: list[str]

    def unpack(self) -> tuple[list[Player], list[Metric]]:
        if problems := unmet(self.needs):
            raise InputError("; ".join(problems))
        for file in self.files:
            file.load()
        return [*map(pickle.loads, self.players)], [*map(pickle.loads, self.metrics)]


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
    with _by_value(sources.unimportable):
        return Cargo(
            {need: _digest(need) for need in needs},
            sorted(sources.files, key=lambda file: file.path),
            [_pickled(Player.of(entrant), entrant.name) for entrant in entrants],
            [_pickled(metric, f"the metric {metric.name}") for metric in metrics],
            [metric.name for metric in metrics],
        )


def _by_value(module_names: Iterable[str]) -> ExitStack:
    stack = ExitStack()
    for name in {*module_names} & sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(sys.modules[name])
        stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
    return stack


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Also sends what functools caches in a script, which cloudpickle cannot do by itself."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, cached_property):
            return cached_property, (value.func,), {"attrname": value.attrname}
        if isinstance(value, _CACHED_FUNCTION) and value.__module__ == "__main__":
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _pickled(value: Any, name: str) -> bytes:
    try:
        _Pickler(stream := io.BytesIO()).dump(value)
        return stream.getvalue()
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a worker process ({describe_error(error)}). Open files, "
            "locks and the like belong in the constructor, not in parameters or globals"
        ) from error
