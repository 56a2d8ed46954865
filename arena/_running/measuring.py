"""Applying metrics to a match's buckets."""

import math
from collections.abc import Callable
from typing import NamedTuple

from arena._entrants.fingerprint import Fingerprinter, sha256_of
from arena._games.buckets import Buckets
from arena._plugins import built_in_metrics
from arena._plugins.metric import MetricFacts, facts_of
from arena._plugins.registry import METRIC, Offer, Registry
from arena._text import brief, describe_error, printable
from arena.exceptions import InputError

LEFT_EMPTY = "Its value is left empty"


class Metric(NamedTuple):
    """A stored value is current while its fingerprint is this one."""

    name: str
    function: Callable[[Buckets], float]
    fingerprint: str
    built_in: bool

    @property
    def facts(self) -> MetricFacts:
        return facts_of(self.function)

    def value(self, buckets: Buckets) -> float:
        """A number or +inf. Raises InputError when the metric refuses these buckets, or fails."""
        try:
            value = self.function(buckets)
            if not isinstance(value, str | bytes) and (number := float(value)) > -math.inf:
                return float.__float__(number)
            problem = f"returned {brief(value)}, not a finite number or +inf"
        except InputError as refusal:
            problem = f"is not computed: {printable(str(refusal))}"
        except (Exception, SystemExit) as error:
            problem = f"raised {describe_error(error)}"
        raise InputError(f"the metric {self.name} {problem}")

    def measure(self, buckets: Buckets, notice: Callable[[str], None]) -> float | None:
        """None, with a notice, when there is no value: that must not cost the match."""
        try:
            return self.value(buckets)
        except InputError as error:
            notice(f"The {str(error).removeprefix('the ')}. {LEFT_EMPTY}")
            return None


def metrics_of(
    registry: Registry, fingerprinter: Fingerprinter, also: str | None = None
) -> list[Metric]:
    """Those that every match computes, and the one named `also` even if it is on demand."""
    metrics = {
        name: _metric(name, offer, fingerprinter)
        for name, offer in registry.metrics().items()
        if not facts_of(offer.target).on_demand
    }
    if also is not None:
        asked = metric_named(registry, fingerprinter, also)
        metrics[asked.name] = asked
    return list(metrics.values())


def metric_named(
    registry: Registry, fingerprinter: Fingerprinter, name: str, to_rank: bool = True
) -> Metric:
    """Any metric, on demand or not. With `to_rank`, only one for which lower is better."""
    offer = registry.find(METRIC, name)
    if to_rank and not facts_of(offer.target).ranks:
        raise InputError(
            f"nothing can be ranked by {offer.name}, since lower is not better; "
            "only `arena score` takes it"
        )
    return _metric(registry.shortest_name(offer), offer, fingerprinter)


def _metric(name: str, offer: Offer, fingerprinter: Fingerprinter) -> Metric:
    fingerprint = str(built_in_metrics.METRICS_REVISION)
    if not (offer.plugin.built_in and offer.name in built_in_metrics.arena_metrics()):
        digest = fingerprinter.digest(offer.target)
        # The shipped plugins build on the arena's own metrics, which no digest covers.
        fingerprint = (sha256_of([digest, fingerprint]) if offer.plugin.built_in else digest)[:16]
    return Metric(name, offer.target, fingerprint, offer.plugin.built_in)
