"""The decorators with which a strategy tells the arena what may be compiled."""

from collections.abc import Callable
from typing import TypeVar, overload

_Class = TypeVar("_Class", bound=type)

DEFAULT_PAYS_FROM = 2**19


@overload
def compiled(cls: _Class, /) -> _Class: ...
@overload
def compiled(*, pays_from: int = ...) -> Callable[[_Class], _Class]: ...
def compiled(
    cls: _Class | None = None, /, *, pays_from: int = DEFAULT_PAYS_FROM
) -> _Class | Callable[[_Class], _Class]:
    """Mark a class as one that the arena may compile. It stays ordinary Python.

    The auto engine compiles a pairing that has at least `pays_from` rounds to play. Lower it for
    a class that is slow in Python.
    """

    def mark(marked: _Class) -> _Class:
        setattr(marked, "_arena_pays_from", pays_from)  # noqa: B010
        return marked

    return mark if cls is None else mark(cls)


def stays_python(cls: _Class) -> _Class:
    """Mark a helper that compiled strategies may hold in a field and call back into.

    Each method that they call must be annotated to return int, float, bool or None.
    """
    setattr(cls, "_arena_stays_python", True)  # noqa: B010
    return cls


def pays_from(cls: type) -> int | None:
    """None unless this very class is marked: a subclass may add what cannot be compiled."""
    rounds: int | None = vars(cls).get("_arena_pays_from")
    return rounds


def is_python_helper(cls: type) -> bool:
    return hasattr(cls, "_arena_stays_python")
