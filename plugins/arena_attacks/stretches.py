"""Cutting a horizon into equal stretches."""

import arena
from arena.exceptions import ParameterError
from arena_baselines.grids import cube_root

MOST = 2**24


def count_or_default(name: str, count: int | None, horizon: int) -> int:
    """A number of stretches or intervals; T^(1/3) where none is given."""
    if count is not None and not 1 <= count <= MOST:
        raise ParameterError(f"{name} must be from 1 to {MOST:,}, got {count}")
    return count or cube_root(horizon)


@arena.compiled
class Stretches:
    """Knows the stretch of the present round, floor(round * count / horizon), without dividing."""

    def __init__(self, count: int, horizon: int) -> None:
        self.count, self.horizon = count, horizon
        self.current = self.remainder = 0

    def advance(self) -> None:
        self.remainder += self.count
        if self.remainder >= self.horizon:
            self.current += self.remainder // self.horizon
            self.remainder %= self.horizon
