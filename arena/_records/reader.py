"""The one reader behind `arena score` and a tournament's records."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from arena._games.protocols import Ints
from arena._records.spec import Record, RecordSpec, Supplied
from arena.exceptions import InputError


class Reading(NamedTuple):
    """A record, and for each of its rows: its place among those read, its line, and its group."""

    record: Record
    rows: Ints
    rows_read: int
    lines: Ints
    line_word: str
    group_names: list[str]
    groups: Ints | None


def read(spec: RecordSpec) -> Record:
    """Read the file, or raise InputError with the line, the column and the option to pass."""
    return read_with_groups(spec).record


def read_with_groups(
    spec: RecordSpec, by: str | None = None, progress: Callable[[float], None] = lambda _: None
) -> Reading:
    """`by` names a column of groups. `progress` is told the share that has been read."""
    # These import Arrow, which a tournament without records should not wait for.
    from arena._records import cells, codes, forecasts, formats, order, outcomes

    wanted = [spec.outcome, *spec.forecasts, *filter(None, [spec.order_by, by])]
    table = formats.read_table(spec, list(dict.fromkeys(wanted)), progress)
    explained = codes.Codes(spec)
    happened = outcomes.read_outcomes(table, spec, explained)
    of_outcomes = set(explained.met)
    columns = {
        name: forecasts.read_forecasts(table, name, spec, explained, of_outcomes)
        for name in spec.forecasts
    }
    keys = []
    if spec.order_by:
        keys.append(order.read_order(table, spec.order_by, spec, explained, of_outcomes))
    tied = happened == outcomes.TIE
    incomplete = np.any([c == cells.MISSING for c in (happened, *columns.values(), *keys)], axis=0)
    rows = np.flatnonzero(~tied & ~incomplete)
    if not len(rows):
        raise InputError(f"{spec.file}: all {len(happened):,} rows were left out")
    if keys:
        rows = rows[np.argsort(keys.pop()[rows], kind="stable")]
    names, groups = table.groups(by, rows) if by else ([], None)
    table.release()
    record = Record(
        spec,
        outcomes=np.frombuffer((happened == 1)[rows].astype(np.int64).tobytes(), np.int64),
        forecasts={name: np.frombuffer(read[rows].tobytes()) for name, read in columns.items()},
        left_out={"ties": int(tied.sum()), "missing": int((incomplete & ~tied).sum())},
        notes=tuple(f"{spec.file.name}: {note}" for note in (*table.notes, *explained.doubts())),
    )
    if isinstance(spec.file, Supplied):  # a record is sent to workers, and named in results
        stand_in = Path(f"<{spec.file.name.removeprefix('the ')} {record.digest[:8]}>")
        record = attrs.evolve(record, spec=attrs.evolve(spec, file=stand_in))
    return Reading(record, rows, len(happened), table.lines[rows], table.line_word, names, groups)
