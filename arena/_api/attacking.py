"""The tournament key `attack`: each forecaster's or labeler's worst opponent joins the field."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path

from arena._api.search import campaign, metric_for, opponents_to_search
from arena._games.roles import Size
from arena._input import located
from arena._log import logger
from arena._results.outcome import TIMEOUT
from arena._running.cargo import pack
from arena._running.dispatch import Dispatcher
from arena._running.pool import Pool
from arena._running.repeating import command_that_repeats
from arena._search.budget import Budget
from arena._search.campaign import Campaign
from arena._search.catalogue import Catalogue
from arena._search.family import Family
from arena._search.trials import Venue
from arena._tournament.definition import sizes_of
from arena._tournament.entries import Entry
from arena._tournament.schedule import Schedule
from arena.exceptions import InputError


def under_attack(
    schedule: Schedule,
    db: Path,
    workers: int | None,
    engine: str,
    scheduler: str | None,
    progress: bool,
) -> Schedule:
    """The schedule with the opponents found. The searches are played, or read from the database."""
    tournament, plan = schedule.tournament, schedule.tournament.attack
    catalogue = Catalogue(schedule.resolver, schedule.fingerprinter)
    targets = [
        (entry, size)
        for size, entry in itertools.product(
            filter(plan.covers, sizes_of(tournament)), schedule.entries
        )
        if entry.entrant.role.minimises and entry.plays(size)
    ]
    with located(str(tournament.origin.path)) if tournament.origin else nullcontext():
        attacker = next(role for role in schedule.game.roles if not role.minimises)
        with located("attack"):
            families = opponents_to_search(catalogue, attacker, plan.among)
        _try_out(schedule, workers, engine, scheduler)
        found: list[tuple[Entry, Size]] = []
        for place, (entry, size) in enumerate(targets, start=1):
            metric = metric_for(size, tournament.metric, catalogue)
            venue = Venue(size, metric, db, workers, scheduler, tournament.timeout, engine)
            heading = f"Attack {place} of {len(targets)}, on {entry.label} at {size}"
            budget, seed = Budget(plan.trials), tournament.seed
            with campaign(
                venue, catalogue, families, [entry], budget, seed, progress, heading
            ) as c:
                found += [(opponent, size) for opponent in _worst_for(entry, families, c)]
        return schedule.joined_by(found)


def _try_out(schedule: Schedule, workers: int | None, engine: str, scheduler: str | None) -> None:
    """So that a parameter which is refused does not come to light after an hour of searching."""
    entrants = [entry.entrant for entry in schedule.entries]
    with Pool(pack(entrants, [], schedule.fingerprinter), workers, scheduler) as pool:
        dispatcher = Dispatcher(schedule.entries, engine, schedule.tournament.timeout)
        dispatcher.try_out(schedule.matches, pool)


def _worst_for(entry: Entry, families: Sequence[Family], running: Campaign) -> Iterator[Entry]:
    """The opponent that makes it fail, if one does; else the one that hurts it most."""
    try:
        search, finalists = running.strongest(entry, families)
    except InputError as error:
        if not entry.submitted:
            raise
        logger().warning(f"{entry.label} is not attacked: {error}")
        return
    if failure := search.failure:
        limit = running.trials.venue.time_limit if failure.trial.status == TIMEOUT else None
        logger().warning(
            f"{entry.label} fails under attack, with a {failure.trial.status} "
            f"{failure.trial.message}. To repeat it: {command_that_repeats(failure.match, limit)}"
        )
    yield failure.cause.entry if failure else finalists[0].entry
