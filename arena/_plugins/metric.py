"""The decorator with which a metric says what its values are, and when to compute them."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

import attrs
from attrs.validators import in_, instance_of, optional

_Function = TypeVar("_Function", bound=Callable[..., float])


@attrs.frozen(kw_only=True)
class MetricFacts:
    """What `metric` was told. None is for what a metric has not said."""

    unit: str | None = attrs.field(default=None, validator=optional(instance_of(str)))
    scale: str | None = attrs.field(default=None, validator=in_(("total", "mean", None)))
    cost: str | None = attrs.field(default=None, validator=optional(instance_of(str)))
    least: float | None = attrs.field(default=None, converter=attrs.converters.optional(float))
    on_demand: bool = attrs.field(default=False, validator=instance_of(bool))
    ranks: bool = attrs.field(default=True, validator=instance_of(bool))


def metric(
    *,
    unit: str | None = None,
    scale: Literal["total", "mean"] | None = None,
    cost: str | None = None,
    least: float | None = None,
    on_demand: bool = False,
    ranks: bool = True,
) -> Callable[[_Function], _Function]:
    """Describe a function of `Buckets`. It stays an ordinary function.

    To refuse buckets that would take too long, it raises `arena.exceptions.InputError`.

    unit: what it is counted in, such as "nats".
    scale: "total" if it grows with the rounds, "mean" if it is per round.
    cost: its time, and any limit, in a few words for `arena list`.
    least: its lowest value, where intervals stop: 0, or -math.inf if it can be negative.
    on_demand: compute it only when it is asked for by name, not after every match.
    ranks: False if lower is not better, as for a p-value; only `arena score` takes it then.
    """
    facts = MetricFacts(
        unit=unit, scale=scale, cost=cost, least=least, on_demand=on_demand, ranks=ranks
    )

    def mark(function: _Function) -> _Function:
        setattr(function, "_arena_facts", facts)  # noqa: B010
        return function

    return mark


def facts_of(function: Any) -> MetricFacts:
    facts = getattr(function, "_arena_facts", None)
    return facts if isinstance(facts, MetricFacts) else MetricFacts()
