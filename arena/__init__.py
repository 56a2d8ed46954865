"""The calibration arena: tournaments for online calibration and sign preservation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from arena import exceptions as exceptions

if TYPE_CHECKING:
    from arena._api.play import play as play
    from arena._api.records import read_record as read_record
    from arena._api.result import MatchResult as MatchResult
    from arena._api.run import RunSummary as RunSummary
    from arena._api.run import run as run
    from arena._api.store import Store as Store
    from arena._games.board import SignGame as SignGame
    from arena._games.buckets import Buckets as Buckets
    from arena._games.forecasts import draw as draw
    from arena._games.marks import compiled as compiled
    from arena._games.marks import stays_python as stays_python
    from arena._games.protocols import Adversary as Adversary
    from arena._games.protocols import Board as Board
    from arena._games.protocols import Forecaster as Forecaster
    from arena._games.protocols import InformedAdversary as InformedAdversary
    from arena._games.protocols import InformedForecaster as InformedForecaster
    from arena._games.protocols import Labeler as Labeler
    from arena._games.protocols import Mix as Mix
    from arena._games.protocols import Move as Move
    from arena._games.protocols import Pointer as Pointer
    from arena._plugins.factory import Factory as Factory
    from arena._plugins.hooks import hookimpl as hookimpl
    from arena._records.spec import Record as Record
    from arena._tournament.definition import Tournament as Tournament
    from arena._transcripts.transcript import Transcript as Transcript

# Names are imported on first use, so that a worker or `arena --help` pays only for what it needs.
_NAMES_BY_MODULE = {
    "_api.play": ["play"],
    "_api.records": ["read_record"],
    "_api.result": ["MatchResult"],
    "_api.run": ["RunSummary", "run"],
    "_api.store": ["Store"],
    "_games.board": ["SignGame"],
    "_games.buckets": ["Buckets"],
    "_games.forecasts": ["draw"],
    "_games.marks": ["compiled", "stays_python"],
    "_games.protocols": [
        *["Adversary", "Forecaster", "InformedAdversary", "InformedForecaster", "Mix"],
        *["Board", "Labeler", "Move", "Pointer"],
    ],
    "_plugins.factory": ["Factory"],
    "_plugins.hooks": ["hookimpl"],
    "_records.spec": ["Record"],
    "_tournament.definition": ["Tournament"],
    "_transcripts.transcript": ["Transcript"],
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted([*_MODULE_OF, "exceptions"])

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("calibration-arena")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'arena' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"arena.{_MODULE_OF[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
