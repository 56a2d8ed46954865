"""Recomputing every stored score from its transcript."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import sqlalchemy as sa

from arena._games.board import SignGame
from arena._games.buckets import Buckets, brier, calibration_error
from arena._games.columns import MoveBlock
from arena._games.roles import CALIBRATION
from arena._plugins import built_in_metrics
from arena._results.outcome import OK
from arena._results.row import Row
from arena._results.transcript import Transcript
from arena._store import schema
from arena._store.comparing import same_number
from arena._store.lock import is_being_written
from arena._store.reader import Reader, progress_of, tally_of
from arena._store.schema import environments, matches, results
from arena.exceptions import DamagedTranscriptError, IllegalMoveError, StoreError

PASSED, FAILED, SKIPPED = "ok", "failed", "skipped"


def verdict(match_id: int | None, check: str, result: str, detail: str = "") -> Row:
    return Row(match_id=match_id, check=check, result=result, detail=detail)


def stored_matches(reader: Reader) -> list[Any]:
    """Stale ones too, each with the versions that played it."""
    own = [column for column in results.c if column.name != "match_id"]
    query = sa.select(*matches.c, *own, environments.c.versions)
    query = query.select_from(matches.join(results).outerjoin(environments))
    return list(reader.fetch(query.order_by(matches.c.match_id)))


def verify_scores(reader: Reader) -> Iterator[Row]:
    """A row for the file, one for each run that has not ended, and one for each match."""
    was_written = is_being_written(reader.path)
    with reader.one_view():
        try:
            damage = reader.damage()
            rows = list(_open_runs(reader, was_written or is_being_written(reader.path)))
            rows += [_check_scores(reader, match) for match in stored_matches(reader)]
        except StoreError as error:
            damage, rows = str(error), []
    yield verdict(None, "file", FAILED if damage else PASSED, damage)
    yield from rows


def _open_runs(reader: Reader, has_writer: bool) -> Iterator[Row]:
    for place, run in enumerate(reader.tournaments()):
        if run.finished_at is None:
            played, scheduled = reader.fetch(progress_of(run.run_id))[0]
            state = f"{played:,} of its {scheduled:,} matches are stored"
            if has_writer and place == 0:
                yield verdict(None, "run", SKIPPED, f"{run.tournament} is still running: {state}")
            else:
                detail = (
                    f"the run of {run.tournament} never ended: {state}. Run it again to finish "
                    "it. If this is a copy, more may be in the -wal file beside the original"
                )
                yield verdict(None, "run", FAILED, detail)


def _check_scores(reader: Reader, match: Any) -> Row:
    try:
        problems = list(_problems(reader, match))
    except (StoreError, IllegalMoveError, ValueError, TypeError) as error:
        problems = [str(error).removeprefix(f"match {match.match_id}: ")]
    if not (problems or match.has_transcript):
        return verdict(match.match_id, "scores", SKIPPED, "it has no transcript")
    return verdict(match.match_id, "scores", FAILED if problems else PASSED, "; ".join(problems))


def _problems(reader: Reader, match: Any) -> Iterator[str]:
    stored = {name: getattr(match, name) for name in ("calibration_error", "brier", "preserved")}
    if match.status != OK:
        if any(score is not None for score in stored.values()):
            yield "it failed, and yet has a score"
        for _ in reader.transcript(match).blocks() if match.has_transcript else ():
            pass  # decoding is the check
    elif match.game == CALIBRATION.name:
        yield from _calibration_problems(reader, match, stored)
    elif match.has_transcript:
        preserved = _preserved(reader.transcript(match), match)
        yield from _differences(stored, {"preserved": preserved}, "")


def _calibration_problems(reader: Reader, match: Any, stored: dict[str, Any]) -> Iterator[str]:
    if match.rounds_played != match.rounds:
        yield f"it has {match.rounds_played} rounds of {match.rounds}"
        return
    buckets = rows = dict(reader.stored_buckets([match.match_id])).get(match.match_id)
    if match.has_buckets and rows is None:
        yield "its buckets are missing"
    if match.has_transcript:
        tally = tally_of(reader.transcript(match))
        buckets = tally.buckets()
        if rows is not None and not _same_buckets(rows, buckets):
            yield "its buckets differ from its transcript"
        checkpoints = tally.checkpoints(calibration_error(buckets))
        found = reader.series(schema.checkpoints, match.match_id)
        yield from _differences(found, checkpoints, "the checkpoint at round ")
    if buckets is not None:
        scores = {"calibration_error": calibration_error(buckets), "brier": brier(buckets)}
        yield from _differences(stored, scores, "")
        table = schema.metrics
        built_in = table.c.fingerprint == str(built_in_metrics.METRICS_REVISION)
        query = sa.select(*table.c["name", "value"]).where(table.c.match_id == match.match_id)
        values = {
            name.removeprefix("metrics."): v for name, v in reader.fetch(query.where(built_in))
        }
        functions = built_in_metrics.arena_metrics()
        again = {name: functions[name](buckets) for name in values.keys() & functions.keys()}
        yield from _differences(values, again, "the metric ")


def _same_buckets(stored: Buckets, found: Buckets) -> bool:
    exact = all(np.array_equal(a, b) for a, b in zip(stored[:3], found[:3], strict=True))
    return exact and np.allclose(stored.mean_sum, found.mean_sum, rtol=1e-9, atol=1e-9)


def _differences(stored: Mapping[Any, Any], found: Mapping[Any, float], noun: str) -> Iterator[str]:
    for name, value in found.items():
        if not same_number(kept := stored.get(name), value):
            yield f"{noun}{name} is stored as {kept} but comes to {value}"


def _preserved(transcript: Transcript, match: Any) -> int:
    """Play the moves again under the rules."""
    game = SignGame(match.cells, match.rounds, match.reuse)
    for block in transcript.blocks():
        if not isinstance(block, MoveBlock):
            raise DamagedTranscriptError("a block belongs to the other game")
        moves = zip(
            block.cells.tolist(), block.signs.tolist(), block.removed_by_move(), strict=True
        )
        for cell, sign, removed in moves:
            if game.over:
                raise IllegalMoveError("a move follows the end of the game")
            game.checked_cell(cell)
            keep = _AllBut(removed) if match.reuse else ()
            if game.place(cell, game.checked_move(sign, cell).sign, keep) != removed:
                raise IllegalMoveError(f"the move at cell {cell} cannot have erased {removed}")
    return game.board.preserved


class _AllBut(frozenset[int]):
    """The cells that a move spared."""

    def __contains__(self, cell: object) -> bool:
        return not super().__contains__(cell)
