"""Applying metrics to a match's buckets."""

import math
from collections.abc import Callable
from typing import NamedTuple

from arena._entrants.fingerprint import Fingerprinter
from arena._games.buckets import Buckets
from arena._plugins.built_in_metrics import METRICS_REVISION
from arena._plugins.registry import Registry
from arena._text import brief, describe_error


class Metric(NamedTuple):
    """A stored value is current while its fingerprint is this one."""

    name: str
    function: Callable[[Buckets], float]
    fingerprint: str
    built_in: bool

    def measure(self, buckets: Buckets, notice: Callable[[str], None]) -> float | None:
        """None, with a notice, when the metric fails: that must not cost the match."""
        try:
            value = self.function(buckets)
            if not isinstance(value, str | bytes) and math.isfinite(number := float(value)):
                return float.__float__(number)
            problem = f"returned {brief(value)}, not a finite number"
        except (Exception, SystemExit) as error:
            problem = f"raised {describe_error(error)}"
        notice(f"The metric {self.name} {problem}; its value is left empty")
        return None


def metrics_of(registry: Registry, fingerprinter: Fingerprinter) -> list[Metric]:
    return [
        Metric(name, offer.target, str(METRICS_REVISION), True)
        if offer.plugin.built_in
        else Metric(name, offer.target, fingerprinter.digest(offer.target)[:16], False)
        for name, offer in registry.metrics().items()
    ]
