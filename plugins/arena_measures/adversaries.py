"""Adversaries that wait for an error, and then make sure that it lasts."""

import math
from typing import Annotated

import attrs
import numpy as np
from attrs.validators import ge, optional

import arena
from arena_baselines.adversaries import Epochs, Greedy
from arena_baselines.grids import PROBABILITY

_EPOCHS, _GREEDY = arena.Factory(Epochs), arena.Factory(Greedy)
_Threshold = Annotated[float | None, arena.Range(1, 2**17, log=True)]


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class QiaoZheng:
    """Fair coins until the total bias reaches T^(1/3), and then the outcome that keeps it.

    A forecaster that keeps the total bias small must lean against it all along, which is a smooth
    error too. So an even mixture of stopping and never stopping forces an expected smooth error,
    and distance to calibration, of order T^(1/3). A round costs O(1).

    Parameters
    ----------
    scale
        The bias at which it stops, as a multiple of T^(1/3). The theorem leaves it open.
    stop_chance
        The chance, drawn once for a match, that it stops at all. The theorem takes 0.5.

    Examples
    --------
    >>> adversary = QiaoZheng(horizon=8, rng=np.random.default_rng(0))
    >>> for _ in range(4):
    ...     adversary.observe(0.5, 1)
    >>> adversary.choose()
    1.0

    References
    ----------
    Qiao and Zheng, "On the Distance from Calibration in Sequential Prediction" (2024).
    """

    horizon: int
    rng: np.random.Generator
    scale: Annotated[float, arena.Range(0.1, 30, log=True)] = attrs.field(
        default=1.0, validator=ge(0.0)
    )
    stop_chance: float = attrs.field(default=1.0, validator=PROBABILITY)
    threshold: float = attrs.field(init=False)
    bias: float = attrs.field(init=False, default=0.0)
    mean: float = attrs.field(init=False, default=0.5)

    def __attrs_post_init__(self) -> None:
        stops = self.rng.random() < self.stop_chance
        self.threshold = self.scale * math.cbrt(self.horizon) if stops else math.inf

    def choose(self) -> float:
        return self.mean

    def observe(self, prediction: float, outcome: int) -> None:
        self.bias += outcome - prediction
        if self.mean == 0.5 and abs(self.bias) >= self.threshold:
            self.mean = 1.0 if self.bias > 0 else 0.0


@arena.compiled
class Stop:
    """Watches the l1 error, and from the threshold on names the outcome that keeps half of it."""

    biases: dict[float, float]

    def __init__(self, horizon: int, threshold: float | None) -> None:
        self.threshold = float(horizon ** (2 / 3) / 2 if threshold is None else threshold)
        self.biases = {}
        self.error = self.total_bias = self.outcome = 0.0
        self.reached = False

    def observe(self, prediction: float, outcome: int) -> None:
        before = self.biases.get(prediction, 0.0)
        self.biases[prediction] = after = before + (outcome - prediction)
        self.error += abs(after) - abs(before)
        self.total_bias += outcome - prediction
        if self.error >= self.threshold:
            self.reached, self.outcome = True, 1.0 if self.total_bias >= 0 else 0.0


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class EarlyStopping:
    """Plays a blind adversary until the l1 error reaches a threshold, and then keeps half.

    Ones never lower a bucket's positive bias, nor zeros a negative one. So it repeats the outcome
    of the heavier side, and no forecaster ends below half the threshold. A round costs O(1).

    Parameters
    ----------
    inner
        The adversary that it plays first. For an informed one see informed_early_stopping.
    threshold
        The error at which it stops; T^(2/3) / 2 by default.

    Examples
    --------
    >>> adversary = "early_stopping(ramp(steps=2), threshold=1)"
    >>> arena.play("constant", adversary, horizon=6).outcomes.tolist()  # ramp's ones never come
    [0, 0, 0, 0, 0, 0]

    References
    ----------
    The idea is Qiao and Valiant's (arXiv 2012.03454); the rule is not taken from the text.
    """

    horizon: int
    inner: arena.Factory[arena.Adversary] = _EPOCHS
    threshold: _Threshold = attrs.field(default=None, validator=optional(ge(0.0)))
    adversary: arena.Adversary = attrs.field(init=False)
    stop: Stop = attrs.field(init=False)
    announces_mean: bool = attrs.field(init=False, default=True)

    def __attrs_post_init__(self) -> None:
        self.adversary, self.stop = self.inner(), Stop(self.horizon, self.threshold)
        self.announces_mean = getattr(self.adversary, "announces_mean", True)

    def choose(self) -> float:
        return self.stop.outcome if self.stop.reached else float(self.adversary.choose())

    def observe(self, prediction: float, outcome: int) -> None:
        if not self.stop.reached:
            self.adversary.observe(prediction, outcome)
            self.stop.observe(prediction, outcome)


@arena.compiled
@attrs.define(on_setattr=attrs.setters.NO_OP)
class InformedEarlyStopping:
    """Early stopping around an adversary that sees the forecaster's mix.

    Parameters
    ----------
    inner
        The informed adversary that it plays first.
    threshold
        The error at which it stops; T^(2/3) / 2 by default.

    Examples
    --------
    >>> adversary = "informed_early_stopping(contrarian, threshold=1)"
    >>> arena.play("one_step_ahead", adversary, horizon=6).outcomes.tolist()
    [1, 0, 1, 1, 1, 1]

    References
    ----------
    As for early_stopping.
    """

    horizon: int
    inner: arena.Factory[arena.InformedAdversary] = _GREEDY
    threshold: _Threshold = attrs.field(default=None, validator=optional(ge(0.0)))
    adversary: arena.InformedAdversary = attrs.field(init=False)
    stop: Stop = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.adversary, self.stop = self.inner(), Stop(self.horizon, self.threshold)

    def choose(self, mix: arena.Mix) -> float:
        return self.stop.outcome if self.stop.reached else float(self.adversary.choose(mix))

    def observe(self, prediction: float, outcome: int) -> None:
        if not self.stop.reached:
            self.adversary.observe(prediction, outcome)
            self.stop.observe(prediction, outcome)
