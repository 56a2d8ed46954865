"""Getting the strategies and metrics of a run, at the very same version, into a worker."""

import pickle
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

import cloudpickle

from arena._plugins.entrant import Entrant
from arena._plugins.fingerprint import Fingerprinter, Sources, digest_of_package
from arena._plugins.loose import LooseFile
from arena._running.match import Player
from arena._running.measuring import Metric
from arena._text import describe_error
from arena.exceptions import InputError


class Cargo(NamedTuple):
    """Loose files travel as source. Packages must be installed, and are compared by digest."""

    packages: dict[str, str | None]
    files: list[LooseFile]
    players: list[bytes]
    metrics: list[bytes]
    metric_names: list[str]

    def unpack(self) -> tuple[list[Player], list[Metric]]:
        if problems := package_problems(self.packages):
            raise InputError("; ".join(problems))
        for file in self.files:
            file.load()
        return [*map(pickle.loads, self.players)], [*map(pickle.loads, self.metrics)]


def package_problems(packages: dict[str, str | None]) -> list[str]:
    found = {package: digest_of_package(package, with_data=False) for package in packages}
    return [
        f"it lacks the package {package}"
        if found[package] is None
        else f"its {package} differs from the version with which this run started"
        for package, digest in packages.items()
        if found[package] != digest
    ]


def pack(
    entrants: Sequence[Entrant], metrics: Sequence[Metric], fingerprinter: Fingerprinter
) -> Cargo:
    classes = {member.cls for entrant in entrants for member in entrant.family()}
    sources = Sources(packages=frozenset(["arena"]))
    for target in [*classes, *(metric.function for metric in metrics)]:
        sources |= fingerprinter.sources(target)
    with _by_value(sources.unimportable):
        return Cargo(
            {name: digest_of_package(name, with_data=False) for name in sorted(sources.packages)},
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


def _pickled(value: Any, name: str) -> bytes:
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a worker process ({describe_error(error)}). Open files, "
            "locks and the like belong in the constructor, not in parameters or globals"
        ) from error
