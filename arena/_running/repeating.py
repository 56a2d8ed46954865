"""The command line that plays a scheduled match again."""

import shlex
from collections.abc import Iterable

from arena._entrants.entrant import Entrant
from arena._games.roles import Size
from arena._results.outcome import AUTO
from arena._tournament.schedule import Match


def command_that_repeats(
    match: Match, timeout: float | None = None, *, engine: str = AUTO, debug: bool = False
) -> str:
    """An `arena match` line, quoted for a shell, that gives this match's very transcript."""
    entrants = match.first.entrant, match.second.entrant
    words = ["arena", "match", *(entrant.spelling() for entrant in entrants)]
    words += size_options(match.size)
    words += ["--seed", str(match.seed), "--repetition", str(match.repetition)]
    words += plugin_options(entrants)
    if engine != AUTO:
        words += ["--engine", engine]
    if timeout:
        words += ["--timeout", f"{timeout:g}"]
    return shlex.join(words + ["--debug"] * debug)


def size_options(size: Size) -> list[str]:
    words = []
    for name, value in size.by_name().items():
        words += [f"--{name}", str(value)] if name != "reuse" else ["--no-reuse"] * (not value)
    return words


def plugin_options(entrants: Iterable[Entrant]) -> list[str]:
    """For the loose files that these entrants, and those nested in them, come from."""
    plugins = [member.plugin for entrant in entrants for member in entrant.family()]
    paths = dict.fromkeys(plugin.file.path for plugin in plugins if plugin and plugin.file)
    return [word for path in paths for word in ("--plugin", str(path))]
