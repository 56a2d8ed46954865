"""The commands that search: attack and tune."""

from collections.abc import Callable

COMMANDS: list[Callable[..., None]] = []
