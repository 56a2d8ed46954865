"""Storing a run's matches as they finish."""

import time
from collections.abc import Callable
from typing import Any

import attrs

from arena._limits import MAX_BUCKET_ROWS
from arena._log import logger
from arena._results.outcome import OK, Outcome
from arena._running.finished import fresh_result
from arena._running.pool import Spool
from arena._store.writer import Played, Writer
from arena._tournament.schedule import Match, Schedule

_COMMIT_SECONDS, _COMMIT_BYTES = 0.5, 2**24


@attrs.define
class Keeper:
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

    def add(self, key: int, outcome: Outcome, spool: Spool) -> None:
        if self.statuses.get(key) == OK and outcome.status != OK:
            return self.notice(
                f"Match {key} failed when it was played again for its transcript "
                f"({outcome.message}); its stored result stands"
            )
        if outcome.distinct_predictions and outcome.buckets is None:
            self.notice(
                f"{self.matches[key].first.label} made over {MAX_BUCKET_ROWS:,} distinct "
                "predictions in a match; such a match keeps its metrics but no bucket rows"
            )
        blocks = spool if self.schedule.tournament.transcripts else None
        self._bytes += spool.bytes + 32 * (outcome.distinct_predictions or 0)
        return self._waiting.append(Played(key, outcome, blocks, key in self.statuses))

    def commit_if_due(self) -> None:
        if self._bytes > _COMMIT_BYTES or time.monotonic() - self._committed_at > _COMMIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        # Taken first: after Ctrl-C in the middle of a commit, it must not be tried a second time.
        played, self._waiting, self._bytes = self._waiting, [], 0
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
