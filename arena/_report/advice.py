"""Commands to offer after a run, ready to paste."""

from arena._analysis.scores import Scores
from arena._analysis.standings import COMPLETE, ranking
from arena._results.match_result import MatchResult
from arena._results.outcome import AUTO, COMPILED, TIMEOUT
from arena._running.repeating import command_that_repeats
from arena._tournament.schedule import Schedule


def command_for_failure(failed: MatchResult, schedule: Schedule, engine: str) -> str:
    match = next(
        match
        for match in schedule.matches
        if (match.first.label, match.second.label) == failed.labels
        and (match.size, match.repetition) == (failed.size, failed.repetition)
    )
    timeout = schedule.tournament.timeout if failed.status == TIMEOUT else None
    engine = COMPILED if COMPILED in (engine, failed.engine) else AUTO
    return command_that_repeats(match, timeout, engine=engine)


def attack_on_winner(scores: Scores, schedule: Schedule) -> list[str] | None:
    """The words of the command; None if there is no winner, or no point in a search."""
    side, role = scores.sides[0]
    table = scores.headlines(scores.divisions[0])[0]
    first = ranking(scores, table, side, role)[0]
    if first.status != COMPLETE or scores.attacked or scores.on_record:
        return None
    entries = (entry for entry in schedule.entries if entry.entrant.role == role)
    entrant = next(entry.entrant for entry in entries if entry.label == first.entrant)
    words = ["arena", "attack", entrant.written()]
    for name, value in table.size.by_name().items():
        words += [f"--{name}", str(value)] if name != "reuse" else ["--no-reuse"] * (not value)
    words += ["--metric", scores.measure] * (scores.measure != scores.game.score)
    plugins = [member.plugin for member in entrant.family()]
    for path in dict.fromkeys(plugin.file.path for plugin in plugins if plugin and plugin.file):
        words += ["--plugin", str(path)]
    return words
