"""All that can be said of one column of real forecasts. Each part is worked out when asked for."""

import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import attrs

from arena._analysis import chance
from arena._analysis.chance import Usual
from arena._analysis.recalibration import (
    METHODS,
    MOST_ROWS,
    Recalibration,
    judged,
    play,
    sample_of,
    sorted_by_outcome,
)
from arena._analysis.reliability import binned_error, buckets_of
from arena._analysis.verdict import Verdict, verdict_on
from arena._entrants.fingerprint import Fingerprinter
from arena._games.buckets import Buckets, brier, calibration_error
from arena._games.protocols import Floats, Ints
from arena._input import one_of
from arena._log import logger
from arena._plugins.output import prints_to_stderr
from arena._plugins.registry import Registry
from arena._records.spec import rounded
from arena._running.measuring import Metric, metric_named, metrics_of
from arena.exceptions import InputError

USUAL_BINS = 10
FINE_POOLS = 4096
_DRAWS, _FEWEST_DRAWS = 200, 5
_BUCKETS_TO_DRAW, _SECONDS_TO_DRAW = 500_000, 3  # for a metric of unknown cost
_MOSTLY_DISTINCT = 0.25  # fewer than four rows for each distinct forecast
_DRIVEN_BY_ROUNDING = 1 / 3  # of the error

_ALWAYS_SHOWN = (
    *("brier", "miscalibration", "discrimination", "uncertainty", "log_loss", "binned_error"),
    *("calibration_error_per_round", "calibration_error", "smooth_calibration_error"),
)
# The built-in metrics that are sums over buckets.
_SUMS: dict[str, chance.Moments] = {
    "brier": chance.squared_loss_moments,
    "log_loss": chance.log_loss_moments,
    "calibration_error": chance.absolute_error_moments,
}
# Those that barely change when neighbouring forecasts are pooled.
_POOLS_FOR = {"miscalibration": 2**17, "smooth_calibration_error": 256}
_POOLS_TO_DRAW = 5_000_000
_WITHOUT_REFERENCE = {"discrimination", "uncertainty", "bias_term", "variance_term"}


@attrs.frozen(slots=False, eq=False)
class Settings:
    """How to score. Plugins are loaded only once a metric or a strategy is needed."""

    grid: int | None = None
    bins: int | None = None
    metric_names: Sequence[str] = ()
    plugins: Sequence[Path] = ()
    recalibrate_all: bool = False  # even where a record is so long that a sample would be taken

    @cached_property
    def registry(self) -> Registry:
        return Registry(self.plugins)

    def metric(self, name: str) -> Metric:
        return metric_named(self.registry, Fingerprinter(), name, to_rank=False)

    @cached_property
    def asked(self) -> dict[str, Metric]:
        return {metric.name: metric for metric in map(self.metric, self.metric_names)}

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        """Two that every score has, those that every match has, and those asked for."""
        own = {name: self.metric(f"measures.{name}") for name in ("miscalibration", "log_loss")}
        usual = {metric.name: metric for metric in metrics_of(self.registry, Fingerprinter())}
        return own | usual | self.asked


class Line(NamedTuple):
    """A score, beside what a calibrated forecaster would get on the same forecasts."""

    name: str
    value: float | None
    usual: Usual | None


@attrs.define(slots=False, eq=False, repr=False)
class Assessment:
    """A grid rounds the forecasts for the metrics; all else sees them as they were given."""

    forecast: str
    group: str | None
    forecasts: Floats
    outcomes: Ints
    settings: Settings
    _values: dict[str, float | None] = attrs.field(init=False, factory=dict)
    _played: dict[str, Floats] = attrs.field(init=False, factory=dict)

    @property
    def rounds(self) -> int:
        return len(self.outcomes)

    @property
    def ones(self) -> int:
        return int(self.outcomes.sum())

    @property
    def bins(self) -> int:
        return self.settings.bins or USUAL_BINS

    @property
    def scored_forecasts(self) -> Floats:
        grid = self.settings.grid
        return rounded(self.forecasts, grid) if grid else self.forecasts

    @cached_property
    def given_buckets(self) -> Buckets:
        return buckets_of(self.forecasts, self.outcomes)

    @cached_property
    def buckets(self) -> Buckets:
        if self.settings.grid:
            return buckets_of(self.scored_forecasts, self.outcomes)
        return self.given_buckets

    @cached_property
    def test(self) -> Verdict:
        return verdict_on(self.given_buckets)

    @cached_property
    def recalibration(self) -> list[Recalibration]:
        """Nothing, if the order of the rows gives their outcomes away."""
        if sorted_by_outcome(self.outcomes):
            return []
        whole = self.settings.recalibrate_all or self.rounds <= MOST_ROWS
        rows = slice(None) if whole else sample_of(self.rounds)
        given = self.forecasts[rows], self.outcomes[rows]
        registry = self.settings.registry
        return [
            judged(method, self.played(method) if whole else play(method, *given, registry), *given)
            for method in METHODS
        ]

    def played(self, method: str, progress: Callable[[float], None] = lambda _: None) -> Floats:
        """The recalibrated forecasts, in order of play."""
        if one_of(method, METHODS, "method") not in self._played:
            given = self.forecasts, self.outcomes
            self._played[method] = play(method, *given, self.settings.registry, progress)
        return self._played[method]

    @property
    def brier(self) -> float:
        return brier(self.buckets)

    @cached_property
    def miscalibration(self) -> float:
        return self.settings.metric("measures.miscalibration").value(self.buckets)

    @property
    def uncertainty(self) -> float:
        return self.ones * (self.rounds - self.ones) / self.rounds**2

    @property
    def discrimination(self) -> float:
        gain = self.miscalibration + self.uncertainty - self.brier
        return gain if gain > 1e-14 else 0.0

    @property
    def log_loss(self) -> float:
        return self.settings.metric("measures.log_loss").value(self.buckets)

    @property
    def binned_error(self) -> float:
        return binned_error(self.given_buckets, self.bins)

    @property
    def calibration_error(self) -> float:
        return calibration_error(self.buckets)

    @property
    def calibration_error_per_round(self) -> float:
        return self.calibration_error / self.rounds

    def value(self, name: str) -> float | None:
        """A metric that was asked for raises InputError where another would be left empty."""
        if name not in self._values:
            metric = self.settings.metrics.get(name)
            with prints_to_stderr():
                if metric is None or (metric.built_in and name == "miscalibration"):
                    self._values[name] = getattr(self, name)
                elif name in self.settings.asked:
                    self._values[name] = metric.value(self.buckets)
                else:
                    self._values[name] = metric.measure(self.buckets, logger().warning)
        return self._values[name]

    @property
    def added_names(self) -> list[str]:
        """The metrics of users' plugins, and those asked for."""
        theirs = [name for name, metric in self.settings.metrics.items() if not metric.built_in]
        return list(dict.fromkeys([*theirs, *self.settings.asked]))

    @cached_property
    def lines(self) -> list[Line]:
        lines = []
        for name in dict.fromkeys([*_ALWAYS_SHOWN, *self.added_names]):
            value = self.value(name)
            wanted = value is not None and name not in _WITHOUT_REFERENCE
            lines.append(Line(name, value, self._usual(name) if wanted else None))
        return lines

    def _usual(self, name: str) -> Usual | None:
        """With a grid, the calibrated forecaster makes the given forecasts, and is rounded too."""
        metric = self.settings.metrics.get(name)
        if metric is None and name == "binned_error":
            pools = chance.pooled(self.given_buckets, FINE_POOLS, self.bins).buckets
            return _simulated(partial(binned_error, bins=self.bins), pools, _DRAWS)
        if metric is None:
            total = self._usual_error
            return total and Usual(*(value / self.rounds for value in total))
        is_error = metric.built_in and name == "calibration_error"
        return self._usual_error if is_error else self._usual_of(metric)

    @cached_property
    def _usual_error(self) -> Usual | None:
        return self._usual_of(self.settings.metric("metrics.calibration_error"))

    def _usual_of(self, metric: Metric) -> Usual | None:
        known = metric.name if metric.built_in and not self.settings.grid else None
        if known in _SUMS:
            return self._usual_sum(metric, _SUMS[known])
        if known in _POOLS_FOR:
            pools = chance.pooled(self.buckets, _POOLS_FOR[known]).buckets
            return _simulated(metric.value, pools, min(_DRAWS, _POOLS_TO_DRAW // len(pools.ones)))
        draws = min(_DRAWS, _BUCKETS_TO_DRAW // len(self.buckets.prediction))
        if draws < _FEWEST_DRAWS or not metric.facts.ranks:
            return None
        try:
            with prints_to_stderr():
                return _simulated(metric.value, self.buckets, draws, self._unrounded)
        except InputError:  # it refuses some of the outcomes that were drawn
            return None

    def _usual_sum(self, metric: Metric, moments: chance.Moments) -> Usual:
        divisor = self.rounds if metric.facts.scale == "mean" else 1
        usual = Usual(*(value / divisor for value in chance.usual_total(self.buckets, moments)))
        few = len(self.buckets.prediction) <= FINE_POOLS
        drawn = _simulated(metric.value, self.buckets, _DRAWS) if few else None
        return (drawn or usual)._replace(mean=usual.mean)

    @cached_property
    def _unrounded(self) -> Buckets:
        """The buckets, each at the mean of the forecasts that were rounded into it."""
        if not (grid := self.settings.grid):
            return self.buckets
        starts = rounded(self.given_buckets.prediction, grid).searchsorted(self.buckets.prediction)
        return chance.pooled_at(self.given_buckets, starts).buckets

    def note_on_rounding(self) -> str | None:
        """Where the error of the rounded forecasts is not that of the forecasts behind them."""
        if not (grid := self.settings.grid):
            return None
        error, unrounded = self.calibration_error, calibration_error(self._unrounded)
        if abs(error - unrounded) <= _DRIVEN_BY_ROUNDING * max(error, unrounded, 1e-6):
            return None
        return (
            f"rounding drives the calibration error of {self.forecast}: it is "
            f"{error / self.rounds:.3g} a row, but {round(unrounded / self.rounds, 12):.3g} at the "
            f"mean forecasts of the same rows. Pass --bins {grid}, which rounds nothing."
        )

    def note_on_repeats(self) -> str | None:
        distinct = len(self.buckets.prediction)
        if distinct <= _MOSTLY_DISTINCT * self.rounds:
            return None
        advice = ", whose bins --bins sets; --grid rounds instead" * (distinct > USUAL_BINS + 1)
        return (
            f"{self.forecast} has {distinct:,} distinct forecasts in {self.rounds:,} rows, so the "
            "exact calibration error means little: a forecast made once is always off. Read "
            f"miscalibration or binned_error{advice}."
        )


def _simulated(
    measure: Callable[[Buckets], float], buckets: Buckets, draws: int, truth: Buckets | None = None
) -> Usual | None:
    """None if the measure is too slow to be drawn a few times."""
    scores, deadline = [], time.process_time() + _SECONDS_TO_DRAW
    for drawn in chance.drawn_buckets(buckets, draws, truth):
        scores.append(measure(drawn))
        if time.process_time() > deadline:
            break
    return chance.usual_among(scores) if len(scores) >= _FEWEST_DRAWS else None
