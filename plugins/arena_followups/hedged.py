"""Making an informed forecaster blind. docs/strategies.md gives the argument for its guarantee."""

from typing import Annotated

import attrs
from attrs.validators import ge, le, optional

import arena
from arena.exceptions import ParameterError


@arena.compiled(pays_from=2**17)
@attrs.define(on_setattr=attrs.setters.NO_OP)
class Hedged:
    """Plays a deterministic informed forecaster blind, by telling it a hedged mean.

    For each prediction it keeps the sum of (mean told) - outcome. It looks for two neighbouring
    means whose predictions have sums of opposite signs, and mixes the two so that the expected sum
    is zero. Whatever the outcomes, the means told are then nearly as good as true ones, and the
    inner forecaster's guarantee carries over.

    Parameters
    ----------
    inner
        A deterministic informed forecaster whose `predict` changes nothing, since it is asked about
        several means in each round.
    resolution
        The means told are multiples of one over this. By default the power of two at or above
        4 sqrt(T).

    Examples
    --------
    `contrarian` costs any deterministic blind forecaster 500 here.

    >>> arena.play("hedged(hart)", "contrarian", horizon=1000).calibration_error < 100
    True

    References
    ----------
    The idea is Zhang's, arXiv 2607.12928, by the account of Dai and Fishelson, arXiv 2610.07623.
    This form and its argument are the project's own.
    """

    horizon: int
    inner: arena.Factory[arena.InformedForecaster]
    resolution: Annotated[int | None, arena.Range(16, 2**16, log=True)] = attrs.field(
        default=None, validator=optional([ge(1), le(2**40)])
    )
    forecaster: arena.InformedForecaster = attrs.field(init=False)
    steps: int = attrs.field(init=False)  # N
    residuals: dict[float, float] = attrs.field(init=False, factory=dict)  # M(p)
    # This round's two means, and what the inner forecaster makes of the lower.
    low_mean: float = attrs.field(init=False, default=0.0)
    high_mean: float = attrs.field(init=False, default=0.0)
    low_prediction: float = attrs.field(init=False, default=0.0)

    def __attrs_post_init__(self) -> None:
        self.forecaster = self.inner()
        if self.inner.randomises or isinstance(self.forecaster.predict(0.5), arena.Mix):
            raise ParameterError(
                "hedged needs a deterministic inner forecaster, but "
                f"{self.inner.strategy.__name__} randomises: it, or a strategy inside it, asks "
                "for rng or returns a Mix"
            )
        # The power of two at or above 4 sqrt(T).
        self.steps = self.resolution or 1 << ((16 * self.horizon - 1).bit_length() + 1) // 2
        self.resolution = self.steps

    def predict(self) -> arena.Mix:
        low, high = 0, self.steps
        at_low, low_residual = self._ask(0.0)
        if low_residual >= 0:
            return self._certain(0.0, at_low)
        at_high, high_residual = self._ask(1.0)
        if high_residual <= 0:
            return self._certain(1.0, at_high)
        while high - low > 1:
            middle = (low + high) // 2
            prediction, residual = self._ask(middle / self.steps)
            if residual < 0:
                low, at_low, low_residual = middle, prediction, residual
            else:
                high, at_high, high_residual = middle, prediction, residual
        self.low_mean, self.high_mean = low / self.steps, high / self.steps
        self.low_prediction = at_low
        weight = high_residual / (high_residual - low_residual)
        return arena.Mix((at_low, at_high), (weight, 1 - weight))

    def observe(self, prediction: float, outcome: int) -> None:
        # The two residuals differ in sign, so the two predictions differ and the draw tells which.
        mean = self.low_mean if prediction == self.low_prediction else self.high_mean
        if self._ask(mean)[0] != prediction:
            raise RuntimeError("hedged needs a deterministic inner forecaster; this one varies")
        self.forecaster.observe(prediction, outcome)
        self.residuals[prediction] = self.residuals.get(prediction, 0.0) + (mean - outcome)

    def _ask(self, mean: float) -> tuple[float, float]:
        """f(mean) and g(mean)."""
        prediction = float(self.forecaster.predict(mean))  # type: ignore[arg-type]
        return prediction, self.residuals.get(prediction, 0.0)

    def _certain(self, mean: float, prediction: float) -> arena.Mix:
        self.low_mean = self.high_mean = mean
        self.low_prediction = prediction
        return arena.Mix((prediction, prediction), (1.0, 0.0))
