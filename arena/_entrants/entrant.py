"""A strategy with its parameters settled."""

import enum
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from arena._entrants.factory import Factory
from arena._entrants.fingerprint import digest_of_path, digest_of_value
from arena._entrants.signatures import OPTIONAL, is_informed, user_parameters
from arena._entrants.syntax import quote, word_or_quote
from arena._games.marks import pays_from
from arena._games.roles import Role
from arena._plugins.registry import Plugin
from arena._records.spec import Record, RecordSpec
from arena._text import fold


@attrs.frozen(slots=False, eq=False)
class Entrant:
    """`arguments` may hold other entrants. `changed` names those that differ from the default."""

    role: Role
    cls: type
    name: str
    short_name: str
    plugin: Plugin | None
    arguments: dict[str, Any]
    changed: tuple[str, ...]

    @property
    def informed(self) -> bool:
        return is_informed(self.cls, self.role)

    @property
    def announces_mean(self) -> bool:
        name = "announces_mean"
        declared = getattr(self.cls, name, True)
        if attrs.has(self.cls) and name in attrs.fields_dict(self.cls):
            declared = attrs.fields_dict(self.cls)[name].default
        wrapped = [v for v in self.arguments.values() if isinstance(v, Entrant)]
        hidden = any(not inner.announces_mean for inner in wrapped if inner.role == self.role)
        return bool(self.arguments.get(name, declared)) and not hidden

    @cached_property
    def factory(self) -> Factory[Any]:
        return Factory(self.cls, **{k: _as_argument(v) for k, v in self.arguments.items()})

    @cached_property
    def seed_key(self) -> str:
        """What its random streams depend on: not its label, source, spelling or files' places."""
        return self._spelt(fold(self.name), content_key)

    def spelling(self, qualified: bool = False) -> str:
        """Text that resolves to this entrant from any folder."""
        name = f"{self.plugin.name}.{self.name}" if qualified and self.plugin else self.short_name
        return self._spelt(name, lambda value: spell(value, qualified))

    def written(self, also: Collection[str] = ()) -> str:
        """As a person would write it, to paste anywhere. `also` names defaults to spell out."""

        def write(key: str, value: Any) -> str:
            if isinstance(value, Entrant):
                return value.written([n.partition(".")[2] for n in also if n.startswith(f"{key}.")])
            return word_or_quote(value) if isinstance(value, str) else spell(value)

        shown = {*self.changed, *(name.partition(".")[0] for name in also)}
        given = [f"{k}={write(k, value)}" for k, value in self.arguments.items() if k in shown]
        return f"{self.short_name}({', '.join(given)})" if given else self.short_name

    def _spelt(self, name: str, spell_value: Callable[[Any], str]) -> str:
        given = [f"{key}={spell_value(self.arguments[key])}" for key in sorted(self.changed)]
        return f"{name}({', '.join(given)})" if given else name

    def settings(self) -> dict[str, int | float | str | None]:
        """Each parameter's value, defaults included; a nested entrant's under `inner.name`."""
        found: dict[str, int | float | str | None] = {}
        for name, parameter in user_parameters(self.cls, self.role).items():
            value = self.arguments.get(name, parameter.default)
            if value is None or type(value) in (float, str):
                found[name] = value
            elif value is not OPTIONAL:
                found[name] = value if type(value) is int and abs(value) < 2**63 else spell(value)
            if isinstance(value, Entrant):
                found |= {f"{name}.{key}": inner for key, inner in value.settings().items()}
        return found

    def values(self) -> Iterator[Any]:
        """Itself and every argument at every depth."""
        pending = [*self.arguments.values()]
        yield self
        while pending:
            value = pending.pop(0)
            if isinstance(value, Entrant):
                yield from value.values()
            elif isinstance(value, list | tuple):
                pending += value
            else:
                yield value

    def family(self) -> list["Entrant"]:
        """Itself and the entrants nested in it."""
        return [value for value in self.values() if isinstance(value, Entrant)]

    @cached_property
    def records(self) -> frozenset[str]:
        return frozenset(value.digest for value in self.values() if isinstance(value, Record))

    def _compiled_family(self) -> list["Entrant"]:
        # Pointers and labelers inside a compiled strategy stay in Python.
        return [member for member in self.family() if "observe" in member.role.methods]

    @cached_property
    def unmarked_class(self) -> type | None:
        """The first class in it that is not marked @arena.compiled."""
        return next((m.cls for m in self._compiled_family() if pays_from(m.cls) is None), None)

    @cached_property
    def pays_from(self) -> int:
        return min((pays_from(member.cls) or 0 for member in self._compiled_family()), default=0)


def _as_argument(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_as_argument(item) for item in value)
    return value.factory if isinstance(value, Entrant) else value


def content_key(value: Any) -> str:
    """A parameter's value as text in which files stand for their contents."""
    if isinstance(value, Entrant):
        return value.seed_key
    if isinstance(value, Record):
        return value.digest
    if isinstance(value, Path):
        return digest_of_path(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(content_key, value))}]"
    if value is None or isinstance(value, str | int | float | enum.Enum):
        return spell(value)
    return digest_of_value(value)


def spell(value: Any, qualified: bool = False) -> str:
    """A parameter's value as a user would write it."""
    if isinstance(value, Entrant):
        return value.spelling(qualified)
    if isinstance(value, Record):
        given = [
            f"{field.name}={spell(getattr(value.spec, field.name))}"
            for field in attrs.fields(RecordSpec)
            if getattr(value.spec, field.name) != field.default
        ]
        return f"record({', '.join(given)})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(spell(item, qualified) for item in value)}]"
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, str | Path):
        return quote(str(value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return repr(value) if isinstance(value, int | float) else f"<{type(value).__name__}>"
