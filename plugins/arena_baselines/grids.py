"""The grid {0, 1/k, ..., 1} and the ranges of the baselines' parameters."""

import math
from typing import Annotated, TypeAlias

from attrs.validators import and_, ge, le, optional

import arena

PROBABILITY = and_(ge(0.0), le(1.0))
DIVISIONS = optional([ge(1), le(2**24)])
Grid: TypeAlias = Annotated[int | None, arena.Range(2, 2048, log=True)]


def cube_root(horizon: int) -> int:
    """The default number of divisions, round(T^(1/3))."""
    return round(math.cbrt(horizon))


def nearest_on_grid(value: float, grid: int) -> float:
    """The nearest multiple of 1 / grid; on a tie, the even one."""
    return round(value * grid) / grid
