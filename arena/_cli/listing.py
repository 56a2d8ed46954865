"""The command that lists what can be played."""

import inspect
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from arena._cli import options

if TYPE_CHECKING:
    from arena._plugins.registry import Offer, Registry

_METRIC_FACTS = ("unit", "scale", "cost", "on_demand")


def list_(plugins: options.Plugins = None, as_json: options.Json = False) -> None:
    """List the strategies, metrics and shipped tournaments."""
    from arena._cli.output import print_rows
    from arena._games.roles import ROLES
    from arena._plugins.registry import Registry

    registry = Registry(plugins or ())
    titles = {role.name: role.plural.capitalize() for role in ROLES.values()}
    titles |= {"metric": "Metrics (T rounds, B distinct predictions)", "tournament": "Tournaments"}
    rows = [*(_describe(offer, registry) for offer in registry.offers), *_tournaments()]
    rows.sort(key=lambda row: (list(titles).index(row["role"]), row["name"]))
    if as_json:
        return print_rows(rows, "json")
    sections = (
        [title, *(line for row in rows if row["role"] == role for line in _entry(row))]
        for role, title in titles.items()
    )
    return print("\n\n".join(map("\n".join, sections)))


def _entry(row: dict[str, Any]) -> list[str]:
    """How it is written, what kind it is, and below that what it does."""
    from arena._report.terminal import labelled, wrapped

    written = row["name"] + f"({row['parameters']})" * bool(row["parameters"])
    facts = [row["division"], row["scale"], row["unit"] and f"in {row['unit']}"]
    facts += ["on demand" if row["on_demand"] else None, row["source"] and f"from {row['source']}"]
    kind = ", ".join(filter(None, facts))
    cost = f" Cost: {row['cost']}." if row["cost"] else ""
    heading = labelled(f"  {written}  ", f"[{kind}]", "    ") if kind else wrapped(written, "  ")
    return heading + wrapped((row["summary"] + cost).strip(), "      ", "      ")


def _describe(offer: "Offer", registry: "Registry") -> dict[str, Any]:
    from arena._entrants import signatures
    from arena._games.marks import pays_from
    from arena._games.roles import CALIBRATION, ROLES
    from arena._plugins.metric import facts_of

    summary = (inspect.getdoc(offer.target) or "").partition("\n")[0]
    row = _row(registry.shortest_name(offer), offer.kind, offer.plugin.name, summary)
    if role := ROLES.get(offer.kind):
        try:
            signatures.check_methods(offer.target, role)
            parameters = signatures.user_parameters(offer.target, role).values()
            row["parameters"] = ", ".join(
                _with_default(p.name, p.default, registry) for p in parameters
            )
            if role in CALIBRATION.roles:
                row["division"] = (
                    "informed" if signatures.is_informed(offer.target, role) else "blind"
                )
                row["compiled"] = pays_from(offer.target) is not None
        except (ValueError, TypeError) as error:
            row["summary"] = f"cannot be used: {error}"
    else:
        facts = facts_of(offer.target)
        row |= {name: getattr(facts, name) for name in _METRIC_FACTS}
    return row


def _with_default(name: str, default: Any, registry: "Registry") -> str:
    from arena._entrants.entrant import spell
    from arena._entrants.factory import Factory
    from arena._entrants.signatures import OPTIONAL, REQUIRED

    if default is REQUIRED:
        return name
    if isinstance(default, Factory):
        names = [offer.name for offer in registry.offers if offer.target is default.strategy]
        return f"{name}={(names or [default.strategy.__name__])[0]}"
    return f"{name}={'...' if default is OPTIONAL else spell(default)}"


def _tournaments() -> Iterator[dict[str, Any]]:
    from arena._tournament.files import shipped

    for name, path in shipped().items():
        yield _row(
            name, "tournament", None, path.read_text("utf-8").partition("\n")[0].lstrip("# ")
        )


def _row(name: str, role: str, source: str | None, summary: str) -> dict[str, Any]:
    blank = dict.fromkeys(("division", "parameters", "compiled"))
    row = {"name": name, "role": role, **blank, "source": source, "summary": summary}
    return row | dict.fromkeys(_METRIC_FACTS)


COMMANDS = [list_]
