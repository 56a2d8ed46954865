"""The commands that look after databases: merge, remove and compact."""

from collections.abc import Callable

COMMANDS: list[Callable[..., None]] = []
