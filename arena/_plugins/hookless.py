"""What a loose file offers when it has no hook: the classes it defines that fit a protocol."""

import inspect
import re
from collections.abc import Iterator
from types import ModuleType

from arena._games.roles import ROLES, Role
from arena._text import fold
from arena.exceptions import InputError


def strategies_defined_in(module: ModuleType) -> list[tuple[Role, str, type]]:
    """Under names in snake case. Private and abstract classes are left out."""
    classes = list(_own_classes(module))
    found = [
        (role, name, cls)
        for name, cls in classes
        for role in ROLES.values()
        if not _lacking(cls, role)
    ]
    if not found:
        near = [
            f"; {cls.__name__} has {role.move}, but lacks {' and '.join(_lacking(cls, role))}"
            for _, cls in classes
            for role in ROLES.values()
            if hasattr(cls, role.move)
        ]
        raise InputError(
            "it has no function marked @arena.hookimpl and no class with predict, choose, point "
            f"or label that fits a role, so it offers nothing{''.join(near[:1])}"
        )
    return found


def _own_classes(module: ModuleType) -> Iterator[tuple[str, type]]:
    names: dict[type, str] = {}
    for name, value in vars(module).items():
        is_own = inspect.isclass(value) and value.__module__ == module.__name__
        if is_own and not name.startswith("_") and value not in names:
            if inspect.isabstract(value) or getattr(value, "_is_protocol", False):
                continue
            snake = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name)
            snake = fold(snake)
            while snake in names.values():
                snake += "_2"
            names[value] = snake
            yield snake, value


def _lacking(cls: type, role: Role) -> list[str]:
    return [name for name in role.methods if not callable(getattr(cls, name, None))]
