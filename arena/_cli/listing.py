"""The command that lists what can be played."""

import inspect
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from arena._cli import options

if TYPE_CHECKING:
    from arena._plugins.registry import Offer, Registry


def list_(plugins: options.Plugins = None, as_json: options.Json = False) -> None:
    """List the strategies, metrics and shipped tournaments."""
    from arena._cli.output import print_rows, print_sections
    from arena._games.roles import ROLES
    from arena._plugins.registry import Registry
    from arena._report.sections import Section

    registry = Registry(plugins or ())
    titles = {role.name: role.plural for role in ROLES.values()}
    titles |= {"metric": "metrics", "tournament": "tournaments"}
    rows = [*(_describe(offer, registry) for offer in registry.offers), *_tournaments()]
    rows.sort(key=lambda row: (list(titles).index(row["role"]), row["name"]))
    if as_json:
        return print_rows(rows, "json")
    sections = []
    for role, title in titles.items():
        own = [row for row in rows if row["role"] == role]
        for row in own:
            row["name"] += f"({row['parameters']})" * bool(row["parameters"])
        header = [c for c in ("name", "division", "source", "summary") if any(r[c] for r in own)]
        cells = [[row[column] or "" for column in header] for row in own]
        sections.append(Section(title.capitalize(), header, cells))
    return print_sections(sections)


def _describe(offer: "Offer", registry: "Registry") -> dict[str, Any]:
    from arena._entrants import signatures
    from arena._games.marks import pays_from
    from arena._games.roles import CALIBRATION, ROLES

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
    return {"name": name, "role": role, **blank, "source": source, "summary": summary}


COMMANDS = [list_]
