"""Trying a metric on buckets at the edges. This too runs in a worker."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from arena._games.buckets import Buckets, frozen_buckets
from arena._running.tasks import Task, Workshop
from arena.exceptions import InputError


def _samples() -> Iterator[tuple[str, Buckets]]:
    rng = np.random.default_rng(0)
    grid, rounds = np.arange(1, 20) / 20, rng.integers(1, 12, 19)
    for description, prediction, count, ones in (
        ("an ordinary match", grid, rounds, rng.binomial(rounds, grid)),
        ("one round", [0.3], [1], [1]),
        ("one bucket with no error", [0.5], [10], [5]),
        ("outcomes that are all 0", [0.2, 0.6], [4, 3], [0, 0]),
        ("outcomes that are all 1", [0.2, 0.6], [4, 3], [4, 3]),
        ("right predictions of exactly 0 and 1", [0.0, 1.0], [5, 5], [0, 5]),
        ("wrong predictions of exactly 0 and 1", [0.0, 0.5, 1.0], [5, 2, 5], [1, 1, 4]),
    ):
        columns = [np.asarray(column) for column in (prediction, count, ones)]
        yield description, frozen_buckets(*columns, columns[0] * columns[1])


@attrs.frozen
class MetricProbe(Task):
    """Returns the problem under the name of each check that it got to; empty text for none."""

    metric: int

    def run(self, workshop: Workshop) -> dict[str, str]:
        metric, values = workshop.metrics[self.metric], {}
        least = -math.inf if metric.facts.least is None else metric.facts.least
        for description, buckets in _samples():
            try:
                values[description] = metric.value(buckets)
            except InputError as error:
                return {"gives_numbers": f"On {description}, {error}."}
            if values[description] < least - 1e-9:
                found = f"it gives {values[description]!r}, below its declared least of {least:g}"
                return {"gives_numbers": f"On {description}, {found}."}
        for description, buckets in reversed(list(_samples())):
            if (again := metric.measure(buckets, lambda _notice: None)) != values[description]:
                found = f"On {description}, it gave {values[description]!r} and then {again!r}."
                return {"gives_numbers": "", "same_value": found}
        return {"gives_numbers": "", "same_value": ""}
