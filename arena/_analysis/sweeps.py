"""Entrants that differ in one parameter, gathered into lines."""

from collections import defaultdict
from typing import NamedTuple

from arena._analysis.scores import Scores, Setting
from arena._games.roles import Role


class Sweep(NamedTuple):
    """Entrants of one strategy that agree in every other parameter: their labels, by value."""

    name: str
    labels: dict[Setting, str]


def swept_parameters(scores: Scores, role: Role) -> list[str]:
    """Those in which two entrants differ that are otherwise the same."""
    names = {name for own in _settings(scores, role).values() for name in own}
    swept = [name for name in sorted(names) if sweeps(scores, role, name)]
    return [name for name in swept if not any(other.startswith(f"{name}.") for other in swept)]


def sweeps(scores: Scores, role: Role, parameter: str) -> list[Sweep]:
    """Nothing, unless some line has two values. `grid` also stands for a nested `inner.grid`."""
    lines: dict[tuple[str, tuple[tuple[str, Setting], ...]], dict[Setting, str]] = defaultdict(dict)
    for label, own in _settings(scores, role).items():
        fitting = [name for name in own if f".{name}".endswith(f".{parameter}")]
        if name := min(fitting, key=len, default=None):
            strategy = scores.strategies[role.name, label]
            lines[strategy, tuple(sorted(_rest(own, name).items()))].setdefault(own[name], label)
    swept = {strategy for (strategy, _), labels in lines.items() if len(labels) > 1}
    found = []
    for (strategy, rest), labels in lines.items():
        siblings = [other for same, other in lines if same == strategy]
        own = {name: value for name, value in rest if any((name, value) not in s for s in siblings)}
        told = [f"{k}={spelt(v)}" for k, v in own.items() if k.rpartition(".")[0] not in own]
        if strategy in swept:
            found.append(Sweep(strategy + f"({', '.join(told)})" * bool(told), labels))
    return found


def spelt(value: Setting) -> str:
    return "none" if value is None else str(value)


def _settings(scores: Scores, role: Role) -> dict[str, dict[str, Setting]]:
    roster = scores.rosters[scores.game.roles.index(role)]
    listed = [label for label in roster if role.minimises or label not in scores.found]
    return {label: scores.settings.get((role.name, label), {}) for label in listed}


def _rest(settings: dict[str, Setting], swept: str) -> dict[str, Setting]:
    """Without the parameter and those inside it. An entrant around it counts by its name alone."""
    return {
        name: str(value).partition("(")[0] if swept.startswith(f"{name}.") else value
        for name, value in settings.items()
        if not f"{name}.".startswith(f"{swept}.")
    }
