"""From what a user wrote, or passed in Python, to an Entrant."""

import copy
import functools
import inspect
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from arena._entrants import signatures, values
from arena._entrants.entrant import Entrant, content_key
from arena._entrants.factory import Factory, seat_of
from arena._entrants.ranges import range_written
from arena._entrants.signatures import OPTIONAL, REQUIRED, Parameter
from arena._entrants.syntax import Call, parse
from arena._games.roles import Role
from arena._input import located
from arena._limits import MAX_NESTING
from arena._plugins.registry import Offer, Registry
from arena._records.reader import read
from arena._records.spec import Record, RecordSpec, with_data_supplied
from arena._text import brief, fold, suggest
from arena.exceptions import InputError


class UnknownRecordError(InputError):
    """An entrant needs a record that is not defined."""


def record_spec(keys: Call, folder: Path) -> RecordSpec:
    """A record's keys, checked as a strategy's parameters are."""
    keys = Call(keys.name, keys.positional, with_data_supplied(keys.keywords))
    parameters = signatures.constructor_parameters(RecordSpec)
    given = values.match_arguments(keys, parameters)
    for name, parameter in parameters.items():
        with located(name):
            if name in given:
                annotation = parameter.annotation
                given[name] = values.convert(given[name], annotation, folder, _no_extension)
            elif parameter.default is REQUIRED:
                raise InputError("this key is required")
    return RecordSpec(**given)


def _no_extension(_value: Any, _annotation: Any) -> Any:
    return NotImplemented


class Resolver:
    """Resolves entrants against a registry, the folder for relative paths, and named records."""

    def __init__(self, registry: Registry, folder: Path) -> None:
        self.registry = registry
        self.records: dict[str, Record] = {}
        self._folder = folder
        self._already_read: dict[RecordSpec, Record] = {}
        self._depth = 0

    def with_file(self, path: Path) -> "Resolver":
        """One that also knows this loose file's strategies. This one stays as it is."""
        wider = copy.copy(self)
        wider.registry = self.registry.with_file(path)
        return wider

    def define_record(self, name: str, keys: Mapping[str, Any] | Record) -> None:
        if not isinstance(keys, Record):
            keys = self._read(record_spec(Call("record", (), dict(keys)), self._folder))
        self.records[fold(name)] = keys

    def record_notes(self) -> list[str]:
        """What the user should know of how each file was read."""
        return [note for record in self._already_read.values() for note in record.remarks()]

    def _read(self, spec: RecordSpec) -> Record:
        if spec not in self._already_read:
            self._already_read[spec] = read(spec)
        return self._already_read[spec]

    def entrant(self, role: Role, written: Any) -> Entrant:
        """`written` is text, a class, or a class with parameters (a Factory or a partial)."""
        if self._depth > MAX_NESTING:
            raise InputError(f"entrants may be nested at most {MAX_NESTING} deep")
        cls, offer, call = self.identify(role, written)
        self._depth += 1
        try:
            with located(call.name):
                signatures.check_methods(cls, role)
                arguments, changed = self._arguments(call, cls, role)
        finally:
            self._depth -= 1
        if offer is None:
            return Entrant(role, cls, cls.__name__, cls.__name__, None, arguments, changed)
        short_name = self.registry.shortest_name(offer)
        return Entrant(role, cls, offer.name, short_name, offer.plugin, arguments, changed)

    def identify(self, role: Role, written: Any) -> tuple[type, Offer | None, Call]:
        """The class, its offer if a plugin has made one, and the arguments as they were written."""
        if isinstance(written, Factory) and isinstance(written.strategy, str):
            written = Call(written.strategy, (), written.parameters)
        if isinstance(written, str | Call):
            call = parse(written) if isinstance(written, str) else written
            offer = self.registry.find(role.name, call.name)
            return offer.target, offer, call
        cls, positional, keywords = written, (), {}
        if isinstance(written, Factory):
            cls, keywords = written.strategy, written.parameters
        elif isinstance(written, functools.partial):
            cls, positional, keywords = written.func, written.args, written.keywords
        if not inspect.isclass(cls):
            raise InputError(
                f"expected a strategy's name or class, got {brief(written)}. Each match builds its "
                "own object; for parameters write name(key=value) or arena.Factory(cls, key=value)"
            )
        call = Call(cls.__name__, positional, keywords)
        return cls, self.registry.offer_of(role.name, cls), call

    def _arguments(
        self, call: Call, cls: type, role: Role
    ) -> tuple[dict[str, Any], tuple[str, ...]]:
        parameters = signatures.user_parameters(cls, role)
        for name in call.keywords:
            if fold(name) in role.supplied:
                raise InputError(f"{name!r} is supplied by the arena, and cannot be set here")
        given = values.match_arguments(call, parameters)
        arguments, changed = {}, []
        for name, parameter in parameters.items():
            with located(name):
                default = self._default(parameter)
                if name in given:
                    arguments[name] = self._convert(given[name], values.annotation_of(parameter))
                elif default is REQUIRED:
                    arguments[name] = self._implied(parameter, role)
                elif isinstance(default, Entrant | Path):
                    arguments[name] = default
                if name in arguments and not _is_default(arguments[name], default):
                    changed.append(name)
        return arguments, tuple(changed)

    def _default(self, parameter: Parameter) -> Any:
        """The default, resolved where it names a strategy or a file that is there."""
        default = parameter.default
        if default is REQUIRED or default is OPTIONAL or default is None:
            return default
        if isinstance(default, Path):
            path = self._folder / default
            return path.resolve() if path.exists() else OPTIONAL
        if isinstance(default, Factory) or typing.get_origin(parameter.annotation) is Factory:
            return self._convert(default, parameter.annotation)
        return default

    def _implied(self, parameter: Parameter, role: Role) -> Record:
        if parameter.annotation is not Record:
            supplied = ", ".join(role.supplied)
            raise InputError(f"the arena supplies only {supplied}, so this parameter is required")
        if len(self.records) == 1:
            return next(iter(self.records.values()))
        if self.records:
            raise InputError(f"name one of the records: {', '.join(self.records)}")
        raise UnknownRecordError(
            "define a record in a [records.NAME] table, or write it in place: "
            'record(file="games.csv", outcome=won, forecasts=[chance])'
        )

    def _convert(self, value: Any, annotation: Any) -> Any:
        return values.convert(value, annotation, self._folder, self._convert_own_types)

    def _convert_own_types(self, value: Any, annotation: Any) -> Any:
        if annotation not in (str, Path) and (opened := range_written(value)):
            raise InputError(
                f"the range {opened} needs a search: `arena tune`, or --among of `arena attack`. "
                "Here, give one value"
            )
        if annotation is Record:
            return self._record(value)
        if (typing.get_origin(annotation) or annotation) is not Factory:
            return NotImplemented
        seat = seat_of(annotation)
        if seat is None:
            raise InputError("annotate it with the protocol that it takes, as in Factory[Labeler]")
        role, informed = seat
        nested = self.entrant(role, value)
        if nested.informed != informed:
            needed, found = ("an informed", "blind") if informed else ("a blind", "informed")
            raise InputError(f"expected {needed} {role.name}, but {nested.name} is {found}")
        return nested

    def _record(self, value: Any) -> Record:
        if isinstance(value, Record):
            return value
        if isinstance(value, Call) and fold(value.name) == "record":
            return self._read(record_spec(value, self._folder))
        if isinstance(value, str) and fold(value) in self.records:
            return self.records[fold(value)]
        raise UnknownRecordError(
            f"there is no record {brief(value)}. {suggest(str(value), self.records)} "
            "A [records.NAME] table defines one"
        )


def _is_default(value: Any, default: Any) -> bool:
    if default is REQUIRED or default is OPTIONAL:
        return False
    if isinstance(value, Entrant) and isinstance(default, Entrant) and value.cls is not default.cls:
        return False
    if type(value) is float and type(default) is int:
        return value == default
    return content_key(value) == content_key(default)
