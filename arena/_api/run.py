"""Running a tournament: play what the store lacks, and store it as it comes."""

import os
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

import attrs
import sqlalchemy as sa

from arena._analysis.failures import Failure
from arena._analysis.measures import missing_values
from arena._api.keeper import Keeper
from arena._api.preparing import prepare
from arena._api.progress import RoundCounter, progress_bar
from arena._api.store import DEFAULT_DB, Store, failures_of
from arena._games.calibration import REFEREE_REVISION
from arena._games.roles import CALIBRATION
from arena._input import located, one_of
from arena._log import logger
from arena._results.outcome import AUTO, ENGINES, OK
from arena._results.row import Rows
from arena._running.bans import NOT_PLAYED, Ban, Strikes
from arena._running.cargo import pack
from arena._running.dispatch import Dispatcher, outcome_of
from arena._running.leaks import LeakWatch
from arena._running.match import HOW_TO_DEBUG
from arena._running.measuring import metrics_of
from arena._running.pool import NO_BLOCKS, Pool
from arena._running.tasks import Group, Task
from arena._store.reader import Reader
from arena._store.schema import results
from arena._store.writer import open_writer
from arena._text import count_of
from arena._tournament.definition import Tournament
from arena._tournament.files import load
from arena._tournament.schedule import Match, Schedule
from arena.exceptions import StoreError

_MOST_CAUSES_TOLD = 5


@attrs.frozen
class RunSummary:
    """Matches `played` now, `reused` from the store, and `skipped` after repeated time-outs.

    `failed` counts among all three, and adds the `absent` submissions, which could not be loaded.
    """

    tournament: str
    db: Path
    played: int
    reused: int
    failed: int
    seconds: float
    skipped: int = 0
    absent: int = 0
    _plugins: tuple[Path, ...] = attrs.field(default=(), repr=False)

    def standings(self) -> Rows:
        return Store(self.db, plugins=self._plugins).standings(self.tournament)


def run(
    tournament: Tournament | str | os.PathLike[str],
    db: str | os.PathLike[str] = DEFAULT_DB,
    *,
    workers: int | None = None,
    engine: str = AUTO,
    scheduler: str | None = None,
    progress: bool = False,
) -> RunSummary:
    """Run a Tournament, a file or a shipped tournament. Running it again plays what is missing.

    A failed match raises nothing: it is counted in the summary, and a warning gives its cause.
    """
    started, how = time.monotonic(), (Path(db), workers, engine, scheduler, progress)
    schedule = prepare(tournament if isinstance(tournament, Tournament) else load(tournament), *how)
    summary = attrs.evolve(run_schedule(schedule, *how), seconds=time.monotonic() - started)
    for label, reason in schedule.absentees:
        logger().warning(f"{label} could not enter: {reason}")
    if summary.failed > summary.absent:
        logger().warning(_account_of(failures_of(Store(db), summary.tournament)))
    return summary


def run_schedule(
    schedule: Schedule,
    db: Path,
    workers: int | None,
    engine: str,
    scheduler: str | None,
    progress: bool,
) -> RunSummary:
    one_of(engine, ENGINES, "engine")
    started, tournament = time.monotonic(), schedule.tournament
    metrics = []
    if schedule.game == CALIBRATION:
        metrics = metrics_of(schedule.registry, schedule.fingerprinter, also=tournament.metric)
    cargo = pack([entry.entrant for entry in schedule.entries], metrics, schedule.fingerprinter)
    dispatcher = Dispatcher(schedule.entries, engine, tournament.timeout)
    before = Reader.if_present(db)
    with Pool(cargo, workers, scheduler, db.absolute().parent) as pool:
        for note in schedule.notes:
            pool.notice(note)
        with located(str(tournament.origin.path)) if tournament.origin else nullcontext():
            dispatcher.try_out(filter(_unsettled(before, schedule), schedule.matches), pool)
        with open_writer(db) as writer:
            reader, keys = Reader(db), writer.register(schedule, _versions(schedule))
            matches = dict(zip(keys, schedule.matches, strict=True))
            pending = _pending(reader, schedule, matches)
            logger().info("run started", tournament=tournament.name, to_play=len(pending))
            run_id = reader.tournament(tournament.name).run_id
            writer.store_metrics(list(missing_values(reader, run_id, metrics, pool.notice)))
            fingerprints = {metric.name: metric.fingerprint for metric in metrics}
            keeper = Keeper(schedule, writer, pending, reader.statuses(), fingerprints, pool.notice)
            groups, leaks = (
                dispatcher.groups(pending, tournament.transcripts),
                LeakWatch(dispatcher),
            )
            with progress_bar({k: m.size.rounds for k, m in pending.items()}, progress) as bar:
                try:
                    skipped = _play(groups, pool, keeper, leaks, bar)
                except BaseException:
                    with suppress(StoreError):
                        keeper.commit()
                    raise
            keeper.commit()
            writer.finish()
        if len(matches) > 1:  # a lone match has no others to depend on
            for warning in leaks.warnings(pool):
                pool.notice(warning)
    played, absent = len(pending) - skipped, len(schedule.absentees)
    failed = absent + sum(keeper.statuses[key] != OK for key in matches)
    logger().info("run finished", tournament=tournament.name, played=played, failed=failed)
    return RunSummary(
        *(tournament.name, db, played, len(matches) - len(pending), failed),
        seconds=time.monotonic() - started,
        skipped=skipped,
        absent=absent,
        plugins=tuple(plugin.file.path for plugin in schedule.registry.plugins if plugin.file),
    )


def _unsettled(reader: Reader | None, schedule: Schedule) -> Callable[[Match], bool]:
    settled = reader.settled(schedule.tournament.transcripts) if reader else set()
    return lambda match: not settled or match.identity not in settled


def _pending(reader: Reader, schedule: Schedule, matches: dict[int, Match]) -> dict[int, Match]:
    """Those that an earlier run skipped come first, or the same time-outs would hide them again."""
    skipped = reader.fetch(sa.select(results.c.match_id).where(results.c.message == NOT_PLAYED))
    first = {key: matches[key] for (key,) in skipped if key in matches}
    is_unsettled = _unsettled(reader, schedule)
    return first | {key: match for key, match in matches.items() if is_unsettled(match)}


def _play(
    groups: list[Group], pool: Pool, keeper: Keeper, leaks: LeakWatch, bar: RoundCounter
) -> int:
    """Gives the number of matches that were skipped."""
    strikes, skipped = Strikes(), 0

    def is_under(ban: Ban, task: Task) -> bool:
        return ban.covers(keeper.matches[task.key])

    for done in pool.run(groups, bar.advance):
        if done is not None:
            match = keeper.matches[done.key]
            outcome = outcome_of(done.value, match.size)
            leaks.note(match, outcome)
            keeper.add(done.key, outcome, done.blocks)
            bar.finish(done.key)
            for ban in strikes.bans_after(match, outcome):
                for key in pool.cancel(partial(is_under, ban)):
                    pool.notice(ban.announcement)
                    if key not in keeper.statuses:  # what an earlier try left says more
                        keeper.add(key, ban.outcome, NO_BLOCKS)
                    bar.finish(key)
                    skipped += 1
        keeper.commit_if_due()
    return skipped


def _versions(schedule: Schedule) -> dict[str, str]:
    versions = {"referee": str(REFEREE_REVISION)}
    used = {member.plugin for entry in schedule.entries for member in entry.entrant.family()}
    for plugin in schedule.registry.plugins:
        if plugin in used or plugin.file:
            versions[str(plugin.file.path) if plugin.file else plugin.origin] = plugin.version
    return versions


def _account_of(failures: list[Failure]) -> str:
    lines = [f"{count_of(sum(len(f.match_ids) for f in failures), 'match', 'matches')} failed:"]
    for failure in failures[:_MOST_CAUSES_TOLD]:
        who = failure.entrant + f" against {failure.opponents[0]}" * (not failure.at_fault)
        first, *rest = failure.match_ids
        more = f" and {len(rest):,} more" * bool(rest)
        lines.append(f"  {who}, {failure.status} in match {first}{more}: {failure.message}")
    if others := failures[_MOST_CAUSES_TOLD:]:
        lines.append(f"  and {count_of(len(others), 'other cause')}")
    lines.append("Store(db).match(MATCH_ID).traceback shows where one failed.")
    return "\n".join([*lines, HOW_TO_DEBUG])
