"""`arena.attack` and `arena.tune`."""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from arena._api.search_progress import search_progress
from arena._api.store import DEFAULT_DB
from arena._entrants.fingerprint import Fingerprinter
from arena._entrants.resolver import Resolver
from arena._games.roles import CALIBRATION, Role, Size
from arena._input import located, number_in_range, one_of, positive
from arena._limits import MAX_SEED
from arena._log import logger
from arena._plugins.registry import Registry
from arena._results.outcome import AUTO, ENGINES
from arena._results.row import Row
from arena._running.measuring import Metric, metric_named
from arena._search.budget import Budget, budget_for
from arena._search.campaign import Campaign
from arena._search.catalogue import Catalogue, bare, other_role, why_not_meet
from arena._search.family import Family
from arena._search.trials import Venue, open_trials
from arena._text import count_of, fold
from arena._tournament.definition import size_given
from arena._tournament.entries import Entry
from arena.exceptions import InputError

_Path = str | os.PathLike[str]


def attack(
    entrant: Any,
    *,
    horizon: int | str | None = None,
    cells: int | str | None = None,
    rounds: int | str | None = None,
    reuse: bool = True,
    among: Any = (),
    trials: int | None = None,
    minutes: float | None = None,
    metric: str | None = None,
    seed: int = 0,
    plugins: Iterable[_Path] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    db: _Path = DEFAULT_DB,
    role: str | None = None,
    timeout: float | None = None,
    engine: str = AUTO,
    progress: bool = False,
) -> list[Row]:
    """The opponents that hurt an entrant most, the answer first.

    It searches `among`, or else every installed opponent that may meet the entrant. Each score
    comes from seeds that the search never saw, and is a lower bound on how badly the entrant can
    do. If some opponent makes it fail, that row comes first, with its `status` and `command`.
    """
    size, catalogue = size_given(horizon, cells, rounds, reuse), _catalogue(plugins)
    budget, among = budget_for(size, trials, minutes), _listed(among)
    target = catalogue.entry(_role_of(entrant, among, role, size, catalogue), entrant)
    families = opponents_to_search(catalogue, other_role(size, target.entrant.role), among)
    if among:
        _require_meeting(target, families, size)
    venue = _venue(size, metric, catalogue, db, workers, scheduler, timeout, engine)
    with campaign(venue, catalogue, families, [target], budget, seed, progress) as running:
        return running.attack(target, families)


def tune(
    entrant: Any,
    *,
    horizon: int | str | None = None,
    cells: int | str | None = None,
    rounds: int | str | None = None,
    reuse: bool = True,
    against: Any = (),
    trials: int | None = None,
    minutes: float | None = None,
    metric: str | None = None,
    seed: int = 0,
    plugins: Iterable[_Path] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    db: _Path = DEFAULT_DB,
    role: str | None = None,
    timeout: float | None = None,
    engine: str = AUTO,
    progress: bool = False,
) -> list[Row]:
    """The entrant's parameters with the best worst case, the answer first.

    The worst case is over `against`; without that, tuning takes turns with attacking, and keeps
    every opponent found. Each row has a variant, its hardest opponent, and their score on seeds
    that the search never saw. `opponents` lists all that it met.
    """
    size, catalogue = size_given(horizon, cells, rounds, reuse), _catalogue(plugins)
    budget, against = budget_for(size, trials, minutes), _listed(against)
    own = _role_of(entrant, against, role, size, catalogue)
    family = Family(catalogue.resolver, own, entrant, any_inner=False)
    start = catalogue.entry(own, family.member(family.start()))
    if not family.dimensions:
        raise InputError(
            f"{start.label} has no parameter left to tune. Open one with low..high, as in "
            "hart(grid=8..64), or annotate it with arena.Range"
        )
    with located("against"):
        rivals = [catalogue.entry(other_role(size, own), written) for written in against]
    for rival in rivals:
        _require_meeting(rival, [family], size)
    families = [] if rivals else opponents_to_search(catalogue, other_role(size, own), ())
    venue = _venue(size, metric, catalogue, db, workers, scheduler, timeout, engine)
    with campaign(venue, catalogue, [family, *families], rivals, budget, seed, progress) as running:
        return running.tune_against(family, rivals) if rivals else running.tune(family, families)


def opponents_to_search(catalogue: Catalogue, role: Role, among: Sequence[Any]) -> list[Family]:
    if not among:
        families, notes = catalogue.families(role)
        for note in notes:
            logger().warning(note)
        return families
    with located("among"):
        families = [Family(catalogue.resolver, role, written, any_inner=True) for written in among]
        for family in families:
            if family.required <= family.start().keys():
                catalogue.entry(role, family.member(family.start()))  # refuses a bad fixed value
    return families


def metric_for(size: Size, name: str | None, catalogue: Catalogue) -> Metric | None:
    """None for the game's own score."""
    if name is None or fold(name) == size.game.score:
        return None
    if size.game != CALIBRATION:
        raise InputError(f"the sign game has one score, {size.game.score}; metrics need buckets")
    return metric_named(catalogue.resolver.registry, catalogue.fingerprinter, name)


@contextmanager
def campaign(
    venue: Venue,
    catalogue: Catalogue,
    families: list[Family],
    rivals: Sequence[Entry],
    budget: Budget,
    seed: int,
    progress: bool,
    heading: str = "",
) -> Iterator[Campaign]:
    with located("seed"):
        seed = number_in_range(seed, 0, MAX_SEED)
    classes = catalogue.classes_of(families)
    classes |= {(member.role, member.cls) for rival in rivals for member in rival.entrant.family()}
    with (
        open_trials(venue, classes, catalogue.fingerprinter) as trials,
        search_progress(progress, heading) as screen,
    ):
        yield (running := Campaign(trials, catalogue, budget, seed, screen.show))
        screen.close(
            f"Tried {count_of(running.tried, 'candidate')} in "
            f"{time.monotonic() - budget.started:.0f} s: played "
            f"{count_of(trials.played, 'match', 'matches')}, and found {trials.reused:,} in "
            f"{venue.db}."
        )


def _catalogue(plugins: Iterable[_Path]) -> Catalogue:
    registry = Registry(Path(plugin).expanduser() for plugin in _listed(plugins))
    return Catalogue(Resolver(registry, Path()), Fingerprinter())


def _listed(given: Any) -> list[Any]:
    is_one = isinstance(given, str | type) or not isinstance(given, Iterable)
    return [] if given is None else [given] if is_one else list(given)


def _venue(
    size: Size,
    metric: str | None,
    catalogue: Catalogue,
    db: _Path,
    workers: int | None,
    scheduler: str | None,
    timeout: float | None,
    engine: str,
) -> Venue:
    with located("timeout"):
        timeout = None if timeout is None else positive(timeout, "a number of seconds")
    measure, engine = metric_for(size, metric, catalogue), one_of(engine, ENGINES, "engine")
    return Venue(size, measure, Path(db), workers, scheduler, timeout, engine)


def _role_of(
    entrant: Any, opponents: Sequence[Any], asked: str | None, size: Size, catalogue: Catalogue
) -> Role:
    """The role of the size's game that the entrant and its opponents fit; of two, the defender."""
    roles = {role.name: role for role in sorted(size.game.roles, key=lambda r: not r.minimises)}
    if asked is not None:
        return roles[one_of(fold(asked), roles, f"role of the {size.game.name} game")]

    def fits(role: Role, written: Any) -> bool:
        try:
            return hasattr(catalogue.resolver.identify(role, written)[0], role.move)
        except InputError:
            return False

    own = [role for role in roles.values() if fits(role, entrant)] or [*roles.values()][:1]
    both = [r for r in own if all(fits(other_role(size, r), written) for written in opponents)]
    if len(both) > 1:
        logger().warning(f"It is taken as a {both[0].name}; --role {both[1].name} takes the other")
    return (both or own)[0]


def _require_meeting(entry: Entry, families: Sequence[Family], size: Size) -> None:
    for family in families:
        if reason := why_not_meet(entry.entrant, bare(family.role, family.cls), size):
            raise InputError(f"{entry.label} cannot meet {family.name}: {reason}")
