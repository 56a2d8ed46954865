"""What several measures need."""

from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import arena

Floats: TypeAlias = NDArray[np.float64]

total = partial(arena.metric, scale="total", least=0, on_demand=True)
mean = partial(arena.metric, scale="mean", least=0, on_demand=True)


def biases(buckets: arena.Buckets) -> Floats:
    """How many more ones each bucket has than it predicted."""
    return buckets.ones - buckets.rounds * buckets.prediction


def running_biases(buckets: arena.Buckets) -> Floats:
    """The total bias of the j lowest predictions, for j from 0 on."""
    return np.concatenate(([0.0], biases(buckets).cumsum()))


def refuse_more_than(limit: int, buckets: arena.Buckets, stand_in: str) -> None:
    if len(buckets.prediction) > limit:
        raise arena.exceptions.InputError(
            f"it takes at most {limit:,} distinct predictions. Use {stand_in}"
        )
