"""Building strategies, and the strategies nested inside them."""

import hashlib
import typing
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any, Generic, TypeVar

import numpy as np

from arena._entrants.signatures import REQUIRED, constructor_parameters, roles_of
from arena._games import protocols
from arena._games.roles import ADVERSARY, FORECASTER, LABELER, POINTER, ROLES, Role
from arena._plugins.registry import Registry
from arena._text import brief
from arena.exceptions import InputError

_Strategy_co = TypeVar("_Strategy_co", covariant=True)
_SIZES = ("horizon", "cells", "rounds", "reuse")


_SEAT_OF: dict[Any, tuple[Role, bool]] = {
    protocols.Forecaster: (FORECASTER, False),
    protocols.InformedForecaster: (FORECASTER, True),
    protocols.Adversary: (ADVERSARY, False),
    protocols.InformedAdversary: (ADVERSARY, True),
    protocols.Pointer: (POINTER, False),
    protocols.Labeler: (LABELER, False),
}


def seat_of(annotation: Any) -> tuple[Role, bool] | None:
    """The role and informedness that `Factory[SomeProtocol]` asks for."""
    is_factory = typing.get_origin(annotation) is Factory
    return _SEAT_OF.get(typing.get_args(annotation)[0]) if is_factory else None


def derive_seed(*parts: object) -> int:
    """A seed from which the seed of no other list of parts can be worked out."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:16], "little")


def generator(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(seed))


class Factory(Generic[_Strategy_co]):
    """Builds fresh strategies of one kind.

    Annotate a parameter `Factory[Labeler]` (or another protocol) to take a strategy by name, and
    give it a default with `Factory(SomeClass, **parameters)`. It may hold an installed strategy's
    name in place of the class: `Factory("hedged", inner=Mine)`. Outside a match, give the sizes
    when you call it: `Factory("foster_hart")(horizon=1000)`.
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
        if isinstance(self.strategy, str):
            return self._by_class({}).randomises
        nested = [value for value in self._arguments().values() if isinstance(value, Factory)]
        asks = "rng" in constructor_parameters(self.strategy)
        return asks or any(factory.randomises for factory in nested)

    def _arguments(self) -> dict[str, Any]:
        wanted = constructor_parameters(self.strategy).values()
        defaults = {p.name: p.default for p in wanted if isinstance(p.default, Factory)}
        return defaults | self.parameters

    def _by_class(self, sizes: Mapping[str, Any]) -> "Factory[Any]":
        """For use outside a match, where no one has looked the names up."""
        roles = [role for role in ROLES.values() if sizes.keys() & {*role.supplied} - {"reuse"}]
        return _looked_up(self, roles or list(ROLES.values()), Registry())

    def _build(self, seed: int, overrides: Mapping[str, Any]) -> _Strategy_co:
        sizes = {**self._sizes, **{k: v for k, v in overrides.items() if k in _SIZES}}
        if isinstance(self.strategy, str):
            return typing.cast(
                _Strategy_co, self._by_class(sizes)._build(seed, sizes | {**overrides})
            )
        wanted = constructor_parameters(self.strategy)
        arguments = {name: value for name, value in sizes.items() if name in wanted}
        for name, value in self._arguments().items():
            arguments[name] = _for_one_strategy(value, sizes, (seed, name))
        if "rng" in wanted:
            arguments["rng"] = generator(seed)
        arguments |= {
            k: v for k, v in overrides.items() if k in wanted or k not in (*_SIZES, "rng")
        }
        needed = [name for name in _SIZES if name in wanted and wanted[name].default is REQUIRED]
        if missing := [name for name in needed if name not in arguments]:
            example = ", ".join(f"{name}=1000" for name in missing)
            raise InputError(
                f"{self.strategy.__name__} needs {' and '.join(missing)}, which only a match of "
                f"its own game supplies; elsewhere call its factory as in factory({example})"
            )
        built: _Strategy_co = self.strategy(**arguments)
        return built


def _looked_up(written: Any, roles: list[Role], registry: Registry) -> Factory[Any]:
    """A factory with classes in place of names, at every depth."""
    factory = written if isinstance(written, Factory) else Factory(written)
    cls = factory.strategy
    if isinstance(cls, str):
        if "(" in cls:
            raise InputError(
                f"{brief(cls)} is no plain name; give parameters as in Factory('hart', grid=8)"
            )
        fitting = [role for role in roles if registry.knows(role.name, cls)] or roles[:1]
        if len(fitting) > 1:
            raise InputError(
                f"{cls!r} is both a {fitting[0].name} and a {fitting[1].name}; give the sizes "
                "of one game when you call the factory, or give the class in place of the name"
            )
        cls = registry.find(fitting[0].name, cls).target
    parameters = dict(factory.parameters)
    for name, parameter in constructor_parameters(cls).items():
        value = parameters.get(name, parameter.default)
        if (seat := seat_of(parameter.annotation)) and value not in (REQUIRED, None):
            parameters[name] = _looked_up(value, [seat[0]], registry)
    return Factory(cls, **parameters)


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
