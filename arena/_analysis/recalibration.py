"""Would correcting each forecast from the rows before it have helped?"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arena._analysis.paired import Comparison, compare
from arena._entrants.factory import Factory, build
from arena._entrants.resolver import Resolver
from arena._games.forecasts import draw
from arena._games.protocols import Floats, Ints
from arena._games.roles import FORECASTER
from arena._plugins.registry import Registry
from arena._records.spec import Record, RecordSpec

METHODS = {"platt": "measures.platt", "calibeat": "records.calibeat"}
AS_GIVEN = "as given"
MOST_ROWS = 100_000  # a longer record is judged by a sample
_BLOCK_ROWS = 2**14


class Recalibration(NamedTuple):
    """A method's Brier score on so many rows, and how it compares with the forecasts as given."""

    method: str
    rows: int
    brier: float
    comparison: Comparison


def play(
    method: str,
    forecasts: Floats,
    outcomes: Ints,
    registry: Registry,
    progress: Callable[[float], None] = lambda _: None,
) -> Floats:
    """What the strategy predicts in each row, before it sees that row's outcome."""
    spec = RecordSpec(Path("forecasts"), "outcome", ("forecast",))
    base: Factory[object] = Factory(
        "records.recorded", record=Record(spec, outcomes, {"forecast": forecasts}, {}, ())
    )
    entrant = Resolver(registry, Path()).entrant(FORECASTER, Factory(METHODS[method], base=base))
    forecaster = build(entrant.factory, {"horizon": len(outcomes)}, seed=0)
    predictions = np.empty(len(outcomes))
    for start in range(0, len(outcomes), _BLOCK_ROWS):
        for row, outcome in enumerate(outcomes[start : start + _BLOCK_ROWS].tolist(), start):
            predictions[row] = prediction = draw(forecaster.predict(), 0.5)  # neither one mixes
            forecaster.observe(prediction, outcome)
        progress(start / len(outcomes))
    return predictions


def sample_of(rows: int) -> Ints:
    return np.sort(np.random.default_rng(0).choice(rows, MOST_ROWS, replace=False))


def judged(method: str, predictions: Floats, forecasts: Floats, outcomes: Ints) -> Recalibration:
    comparison = compare((method, AS_GIVEN), predictions, forecasts, outcomes)
    brier = float(((predictions - outcomes) ** 2).mean())
    return Recalibration(method, len(outcomes), brier, comparison)


def sorted_by_outcome(outcomes: Ints) -> bool:
    """Then the past gives the next outcome away, as it would not have in time."""
    ones, rows = int(outcomes.sum()), len(outcomes)
    if np.count_nonzero(outcomes[1:] != outcomes[:-1]) != 1:
        return False
    return rows >= 20 and min(ones, rows - ones) >= 3
