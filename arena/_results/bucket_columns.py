"""Buckets that go into a data frame the right way up."""

import sys
from collections.abc import Iterator
from typing import Any

from arena._games.buckets import Buckets


class BucketColumns(Buckets):
    """The named tuple, which pandas and Polars see as a dict from each column's name to its array.

    They take named columns only from a dict, and no object can be both: a tuple unpacks into its
    arrays, and a dict into its names. So it looks at who asks, and stays a tuple to all others.
    """

    __slots__ = ()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return dict if _a_data_frame_asks() else BucketColumns  # isinstance believes this

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fields) if _a_data_frame_asks() else super().__iter__()

    def __getitem__(self, key: Any) -> Any:
        return self._asdict()[key] if isinstance(key, str) else super().__getitem__(key)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._fields

    def keys(self) -> Any:
        return self._asdict().keys()

    def values(self) -> Any:
        return self._asdict().values()

    def items(self) -> Any:
        return self._asdict().items()

    def __repr__(self) -> str:
        return repr(Buckets(*self))

    def __reduce__(self) -> tuple[Any, ...]:
        return as_columns, (Buckets(*self),)


def as_columns(buckets: Buckets | None) -> Buckets | None:
    return None if buckets is None else BucketColumns(*buckets)


def _a_data_frame_asks() -> bool:
    caller = sys._getframe(2)
    while caller.f_back and caller.f_globals.get("__name__") == "abc":  # isinstance(_, Mapping)
        caller = caller.f_back
    return str(caller.f_globals.get("__name__")).partition(".")[0] in ("pandas", "polars")
