"""Running a tournament: play what the store lacks, and store it as it comes."""

import os
import platform
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import attrs

from arena._analysis.measures import missing_values
from arena._api.progress import progress_bar
from arena._api.store import DEFAULT_DB, Store
from arena._games.calibration import REFEREE_REVISION
from arena._games.roles import CALIBRATION
from arena._input import located, one_of
from arena._limits import MAX_BUCKET_ROWS
from arena._log import logger
from arena._results.outcome import AUTO, ENGINES, OK
from arena._results.row import Row
from arena._running.cargo import pack
from arena._running.dispatch import Dispatcher, outcome_of
from arena._running.finished import fresh_result
from arena._running.measuring import metrics_of
from arena._running.pool import Done, Pool
from arena._store.reader import Reader
from arena._store.writer import Played, Writer, open_writer
from arena._tournament.definition import Tournament
from arena._tournament.files import load
from arena._tournament.schedule import Match, Schedule, make_schedule
from arena.exceptions import StoreError

_COMMIT_SECONDS, _COMMIT_BYTES = 0.5, 2**24


@attrs.frozen
class RunSummary:
    """Matches `played` now and `reused` from the store; `failed` counts among both."""

    tournament: str
    db: Path
    played: int
    reused: int
    failed: int
    seconds: float

    def standings(self) -> list[Row]:
        return Store(self.db).standings(self.tournament)


def run(
    tournament: Tournament | str | os.PathLike[str],
    db: str | os.PathLike[str] = DEFAULT_DB,
    *,
    workers: int | None = None,
    engine: str = AUTO,
    scheduler: str | None = None,
    progress: bool = False,
) -> RunSummary:
    """Run a Tournament, a file or a shipped tournament. Running it again plays what is missing."""
    schedule = make_schedule(tournament if isinstance(tournament, Tournament) else load(tournament))
    return run_schedule(schedule, Path(db), workers, engine, scheduler, progress)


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
    metrics = metrics_of(schedule.registry, schedule.fingerprinter)
    metrics = metrics if schedule.game == CALIBRATION else []
    cargo = pack([entry.entrant for entry in schedule.entries], metrics, schedule.fingerprinter)
    dispatcher = Dispatcher(schedule.entries, engine, tournament.timeout)
    before = Reader.if_present(db)
    settled = before.settled(tournament.transcripts) if before else set()
    with Pool(cargo, workers, scheduler, db.absolute().parent) as pool:
        for note in schedule.notes:
            pool.notice(note)
        with located(str(tournament.origin.path)) if tournament.origin else nullcontext():
            dispatcher.try_out((m for m in schedule.matches if m.identity not in settled), pool)
        with open_writer(db) as writer:
            reader = Reader(db)
            matches = dict(
                zip(writer.register(schedule, _versions(schedule)), schedule.matches, strict=True)
            )
            settled = reader.settled(tournament.transcripts)
            pending = {key: m for key, m in matches.items() if m.identity not in settled}
            logger().info("run started", tournament=tournament.name, to_play=len(pending))
            run_id = reader.tournament(tournament.name).run_id
            writer.store_metrics(list(missing_values(reader, run_id, metrics, pool.notice)))
            fingerprints = {metric.name: metric.fingerprint for metric in metrics}
            keeper = _Keeper(
                schedule, writer, pending, reader.statuses(), fingerprints, pool.notice
            )
            groups = dispatcher.groups(pending, tournament.transcripts)
            with progress_bar({k: m.size.rounds for k, m in pending.items()}, progress) as bar:
                try:
                    for done in pool.run(groups, bar.advance):
                        if done is not None:
                            keeper.add(done)
                            bar.finish(done.key)
                        keeper.commit_if_due()
                except BaseException:
                    with suppress(StoreError):
                        keeper.commit()
                    raise
            keeper.commit()
            writer.finish()
    failed = sum(keeper.statuses[key] != OK for key in matches)
    seconds = time.monotonic() - started
    logger().info("run finished", tournament=tournament.name, played=len(pending), failed=failed)
    return RunSummary(
        tournament.name, db, len(pending), len(matches) - len(pending), failed, seconds
    )


def _versions(schedule: Schedule) -> dict[str, str]:
    versions = {"python": platform.python_version(), "referee": str(REFEREE_REVISION)}
    versions |= {name: metadata.version(name) for name in ("calibration-arena", "numba", "numpy")}
    used = {member.plugin for entry in schedule.entries for member in entry.entrant.family()}
    for plugin in schedule.registry.plugins:
        if plugin in used or plugin.file:
            versions[str(plugin.file.path) if plugin.file else plugin.origin] = plugin.version
    return versions


@attrs.define
class _Keeper:
    """Commits finished matches a few at a time, and then tells the log and the plugins."""

    schedule: Schedule
    writer: Writer
    matches: dict[int, Match]
    statuses: dict[int, str]
    metric_fingerprints: dict[str, str]
    notice: Callable[[str], None]
    _waiting: list[Played] = attrs.Factory(list)
    _bytes: int = 0
    _committed_at: float = attrs.Factory(time.monotonic)
    _log: Any = attrs.Factory(logger)

    def add(self, done: Done) -> None:
        outcome = outcome_of(done.value, self.matches[done.key].size)
        if self.statuses.get(done.key) == OK and outcome.status != OK:
            return self.notice(
                f"Match {done.key} failed when it was played again for its transcript "
                f"({outcome.message}); its stored result stands"
            )
        if outcome.distinct_predictions and outcome.buckets is None:
            self.notice(
                f"{self.matches[done.key].first.label} made over {MAX_BUCKET_ROWS:,} distinct "
                "predictions in a match; such a match keeps its metrics but no bucket rows"
            )
        blocks = done.blocks if self.schedule.tournament.transcripts else None
        self._bytes += done.blocks.bytes + 32 * (outcome.distinct_predictions or 0)
        return self._waiting.append(Played(done.key, outcome, blocks, done.key in self.statuses))

    def commit_if_due(self) -> None:
        if self._bytes > _COMMIT_BYTES or time.monotonic() - self._committed_at > _COMMIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        # Taken first: after Ctrl-C in the middle of a commit, it must not be tried a second time.
        played, self._waiting, self._bytes = self._waiting, [], 0
        if played:
            self.writer.store(played, self.metric_fingerprints)
        self._committed_at = time.monotonic()
        for match_id, outcome, blocks, _ in played:
            self.statuses[match_id], match = outcome.status, self.matches[match_id]
            first, second = (role.name for role in self.schedule.game.roles)
            fields = {first: match.first.label, second: match.second.label, **match.size.by_name()}
            self._log.info("match finished", match_id=match_id, status=outcome.status, **fields)
            if self.schedule.registry.has_listeners:
                place = {"match_id": match_id, "tournament": self.schedule.tournament.name}
                self.schedule.registry.notify_finished(
                    fresh_result(match, outcome, blocks, **place)
                )
