"""The schedule of a run, with what takes workers to find: loadable submissions, and attackers."""

from functools import partial
from pathlib import Path

from arena._input import one_of
from arena._results.outcome import ENGINES
from arena._running.loading import faults_on_loading
from arena._tournament.definition import Tournament
from arena._tournament.schedule import Schedule, make_schedule


def prepare(
    tournament: Tournament,
    db: Path,
    workers: int | None,
    engine: str,
    scheduler: str | None,
    progress: bool,
) -> Schedule:
    one_of(engine, ENGINES, "engine")
    schedule = make_schedule(tournament, vet=partial(faults_on_loading, workers=workers))
    if not tournament.attack:
        return schedule
    from arena._api.attacking import under_attack  # the optimiser takes a while to import

    return under_attack(schedule, db, workers, engine, scheduler, progress)
