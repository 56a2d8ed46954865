"""The command line that plays a scheduled match again."""

import shlex

from arena._results.outcome import AUTO
from arena._tournament.schedule import Match


def command_that_repeats(
    match: Match, timeout: float | None = None, *, engine: str = AUTO, debug: bool = False
) -> str:
    """An `arena match` line, quoted for a shell, that gives this match's very transcript."""
    entrants = match.first.entrant, match.second.entrant
    words = ["arena", "match", *(entrant.spelling() for entrant in entrants)]
    for name, value in match.size.by_name().items():
        words += [f"--{name}", str(value)] if name != "reuse" else ["--no-reuse"] * (not value)
    words += ["--seed", str(match.seed), "--repetition", str(match.repetition)]
    plugins = [member.plugin for entrant in entrants for member in entrant.family()]
    for path in dict.fromkeys(plugin.file.path for plugin in plugins if plugin and plugin.file):
        words += ["--plugin", str(path)]
    if engine != AUTO:
        words += ["--engine", engine]
    if timeout:
        words += ["--timeout", f"{timeout:g}"]
    return shlex.join(words + ["--debug"] * debug)
