"""Numba's lists and dicts, filled by kept code: their own Python methods compile on first use."""

import typing
from typing import Any

import numpy as np
from numba import typed
from numpy.typing import NDArray

from arena._engine.kinds import SCALARS, kind_of
from arena._engine.machine_code import routine
from arena._engine.options import RUN_ONCE

_FITS = {
    bool: (bool, np.bool_),
    int: (int, np.int64),
    float: (float, int, np.int64),
}


def typed_container(value: list[Any] | dict[Any, Any], annotation: Any) -> Any:
    """None unless the annotation names scalar types, and the items are of those types."""
    kinds = typing.get_args(annotation)
    parts = [value] if isinstance(value, list) else [[*value], [*value.values()]]
    if typing.get_origin(annotation) is not type(value) or len(kinds) != len(parts):
        return None
    columns = [_column(items, kind) for items, kind in zip(parts, kinds, strict=True)]
    if any(column is None for column in columns):
        return None
    fill = _list_of if isinstance(value, list) else _dict_of
    return routine(fill.__name__, fill, tuple(map(kind_of, columns)), **RUN_ONCE).call(*columns)


def _column(items: list[Any], kind: Any) -> NDArray[Any] | None:
    if kind not in SCALARS or not all(isinstance(item, _FITS[kind]) for item in items):
        return None
    try:
        column = np.array(items, kind)
    except OverflowError:
        return None
    is_exact = all(a == b or a != a for a, b in zip(items, column.tolist(), strict=True))
    return column if is_exact else None


def _list_of(items: Any) -> Any:
    made = typed.List()
    for item in items:
        made.append(item)
    return made


def _dict_of(keys: Any, values: Any) -> Any:
    made = typed.Dict()
    for index in range(len(keys)):
        made[keys[index]] = values[index]
    return made
