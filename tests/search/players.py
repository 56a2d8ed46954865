"""A loose plugin with planted weak spots, and opponents whose true scores are known."""

import enum
from typing import Annotated, Literal

import attrs
import numpy as np

import arena


class Deaf:
    def observe(self, prediction, outcome):
        pass


@attrs.define
class Coin(Deaf):
    """Fair, whatever its colour: every candidate is as good as any other."""

    rng: np.random.Generator
    colour: Annotated[float, arena.Range(0, 1)] = 0.5

    def choose(self):
        return float(self.rng.random() < 0.5)


class Side(enum.Enum):
    left = 0
    right = 1


@attrs.define
class Lock(Deaf):
    """Its mean is 1 for one combination only, and it refuses an odd dial."""

    on: bool = False
    side: Side = Side.left
    word: Literal["a", "b", "c"] = "a"
    dial: Annotated[int, arena.Range(0, 4)] = 0

    def __attrs_post_init__(self):
        if self.dial % 2:
            raise arena.exceptions.ParameterError("the dial must be even")

    def choose(self):
        return float((self.on, self.side, self.word, self.dial) == (True, Side.right, "c", 4))


@attrs.define
class BlindSpot(Deaf):
    """Rounds the mean well, but between 0.6 and 0.64, where it goes wrong in the way named."""

    how: Literal["errs", "raises", "hangs"] = "errs"

    def predict(self, mean):
        if not 0.6 < mean < 0.64:
            return round(mean * 8) / 8
        while self.how == "hangs":
            pass
        return 0.0 if self.how == "errs" else 1 / 0


@arena.hookimpl
def arena_forecasters():
    return {"blind_spot": BlindSpot}


@arena.hookimpl
def arena_adversaries():
    return {"coin": Coin, "lock": Lock}
