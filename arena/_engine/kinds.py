"""Numba's types for Python's values, where Numba's own choice would hide a difference."""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import models, register_model

SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class Row(types.Record):  # type: ignore[misc]
    """An element of a structured array that is no recarray: its fields are not attributes."""

    def __init__(self, record: Any) -> None:
        fields = [(name, field._asdict()) for name, field in record.fields.items()]
        super().__init__(fields, record.size, record.aligned)
        self.name = f"Row{record.name}"


register_model(Row)(models.RecordModel)


def kind_of(value: Any) -> Any:
    if type(value) is tuple:
        return types.BaseTuple.from_types([*map(kind_of, value)])
    kind = SCALARS[type(value)] if type(value) in SCALARS else numba.typeof(value)
    if type(value) is np.ndarray and value.dtype.names:
        return kind.copy(dtype=Row(kind.dtype))
    return kind
