"""Building strategies, and the strategies nested inside them."""

import hashlib
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any, Generic, TypeVar

import numpy as np

from arena._entrants.signatures import constructor_parameters, roles_of

_Strategy_co = TypeVar("_Strategy_co", covariant=True)
_SIZES = ("horizon", "cells", "rounds", "reuse")


def derive_seed(*parts: object) -> int:
    """A seed from which the seed of no other list of parts can be worked out."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:16], "little")


def generator(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(seed))


class Factory(Generic[_Strategy_co]):
    """Builds fresh strategies of one kind.

    Annotate a parameter `Factory[Labeler]` (or another protocol) to take a strategy by name, and
    give it a default with `Factory(SomeClass, **parameters)`. As an entrant it may hold a name in
    place of the class: `Factory("hedged", inner=Mine)`.
    """

    def __init__(self, strategy: type[_Strategy_co] | str, /, **parameters: Any) -> None:
        self.strategy: Any = strategy
        self.parameters = parameters
        self._sizes: Mapping[str, Any] = {"reuse": True}
        self._seed = 0
        self._built = 0

    def __repr__(self) -> str:
        given = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"Factory({getattr(self.strategy, '__name__', repr(self.strategy))}{given})"

    def __call__(self, **sizes: Any) -> _Strategy_co:
        """A fresh strategy with its own random stream. Keywords override the supplied sizes."""
        self._built += 1
        return self._build(derive_seed(self._seed, self._built), sizes)

    def repeatable(self, key: int | str, /, **sizes: Any) -> Callable[[], _Strategy_co]:
        """A function whose strategies all start from one random stream, picked by `key`.

        With it a strategy can be rewound by building it again and replaying its moves.
        """
        seed = derive_seed(self._seed, "repeatable", str(key))
        return lambda: self._build(seed, sizes)

    @property
    def randomises(self) -> bool:
        """Whether the strategy, or one nested in it, asks for `rng`."""
        nested = [value for value in self._arguments().values() if isinstance(value, Factory)]
        asks = "rng" in constructor_parameters(self.strategy)
        return asks or any(factory.randomises for factory in nested)

    def _arguments(self) -> dict[str, Any]:
        wanted = constructor_parameters(self.strategy).values()
        defaults = {p.name: p.default for p in wanted if isinstance(p.default, Factory)}
        return defaults | self.parameters

    def _build(self, seed: int, overrides: Mapping[str, Any]) -> _Strategy_co:
        wanted = constructor_parameters(self.strategy)
        sizes = {**self._sizes, **{k: v for k, v in overrides.items() if k in _SIZES}}
        arguments = {name: value for name, value in sizes.items() if name in wanted}
        for name, value in self._arguments().items():
            arguments[name] = _for_one_strategy(value, sizes, (seed, name))
        if "rng" in wanted:
            arguments["rng"] = generator(seed)
        arguments |= {
            k: v for k, v in overrides.items() if k in wanted or k not in (*_SIZES, "rng")
        }
        built: _Strategy_co = self.strategy(**arguments)
        return built


def build(factory: Factory[_Strategy_co], sizes: Mapping[str, Any], seed: int) -> _Strategy_co:
    """The strategy for one match."""
    strategy: _Strategy_co = _for_one_strategy(factory, sizes, ())._build(seed, {})
    return strategy


def _for_one_strategy(value: Any, sizes: Mapping[str, Any], seed: tuple[object, ...]) -> Any:
    """An argument that shares nothing changeable with the same argument of another match."""
    if isinstance(value, Factory):
        bound: Factory[Any] = Factory(value.strategy, **value.parameters)
        # A forecaster's or adversary's `cells` and `rounds` are parameters, not supplied sizes.
        names = [name for role in roles_of(value.strategy) for name in role.supplied]
        supplied = {"reuse": True, **sizes}
        bound._sizes = {name: supplied[name] for name in names if name in supplied}
        bound._seed = derive_seed(*seed)
        return bound
    if type(value) in (list, tuple):
        items = [_for_one_strategy(v, sizes, (*seed, index)) for index, v in enumerate(value)]
        return type(value)(items)
    return deepcopy(value) if isinstance(value, dict | set | np.ndarray) else value
