"""The one reader behind `arena score` and a tournament's records."""

from collections.abc import Callable, Iterator

import numpy as np

from arena._games.protocols import Floats
from arena._records import cells
from arena._records.dates import DateError, sort_keys
from arena._records.spec import Record, RecordSpec, option
from arena._records.table import Table, read_table
from arena._text import brief, suggest
from arena.exceptions import InputError


def read(spec: RecordSpec) -> Record:
    """Read the file, or raise InputError with the line, the column and the option to pass."""
    wanted = [spec.outcome, *spec.forecasts, *filter(None, [spec.order_by])]
    table = read_table(spec.file, list(dict.fromkeys(wanted)), spec.encoding)
    amounts = table.columns[spec.outcome] if spec.threshold is not None else ()
    settled = cells.with_decimal_settled(amounts, spec)
    outcomes = _read_column(table, spec.outcome, cells.read_outcome, settled)
    _check_outcome_coding(table, outcomes, spec)
    forecasts = {
        name: _read_column(table, name, cells.read_forecast, spec) for name in spec.forecasts
    }
    tied = outcomes == cells.TIE
    incomplete = np.any([column == cells.MISSING for column in (outcomes, *forecasts.values())], 0)
    keys = _order_keys(table, spec.order_by, spec) if spec.order_by else np.zeros(len(outcomes))
    incomplete = (incomplete | np.isnan(keys)) & ~tied
    rows = np.flatnonzero(~tied & ~incomplete)
    if not len(rows):
        raise InputError(f"{spec.file}: all {len(outcomes)} rows were left out")
    rows = rows[np.argsort(keys[rows], kind="stable")]
    return Record(
        spec,
        outcomes=np.frombuffer((outcomes[rows] == 1).astype(np.int64).tobytes(), np.int64),
        forecasts={name: np.frombuffer(read[rows].tobytes()) for name, read in forecasts.items()},
        left_out={"ties": int(tied.sum()), "missing": int(incomplete.sum())},
        notes=(*table.notes, *_doubts(table, outcomes, forecasts, spec)),
    )


def _refusal(table: Table, column: str, row: int, problem: object, spec: RecordSpec) -> InputError:
    cell = table.columns[column][row]
    shown = brief(cell) if cell.strip() else "the cell"
    return InputError(f"{spec.file}, line {table.lines[row]}, column {column!r}: {shown} {problem}")


def _read_column(
    table: Table, column: str, read_cell: Callable[[str, RecordSpec], float], spec: RecordSpec
) -> Floats:
    """Each distinct text is read once, in the file's order."""
    texts = table.columns[column]
    values = dict.fromkeys(texts, np.nan)
    try:
        for text in values:
            values[text] = read_cell(text, spec)
    except cells.CellError as problem:
        raise _refusal(table, column, texts.index(text), problem, spec) from None
    return np.fromiter(map(values.__getitem__, texts), np.float64, len(texts))


def _check_outcome_coding(table: Table, outcomes: Floats, spec: RecordSpec) -> None:
    minus_ones, zeros = np.flatnonzero(outcomes == cells.MINUS_ONE), np.flatnonzero(outcomes == 0)
    if len(minus_ones) and len(zeros) and spec.ties != "zero":
        problem = (
            "mixes the codes 0 and -1, so one of them may mean a tie or no value. To count both "
            f"as 0, pass {option('positive', '1')}"
        )
        raise _refusal(table, spec.outcome, max(minus_ones[0], zeros[0]), problem, spec)
    if spec.positive is not None and not (outcomes == 1).any():
        labels = list({cell.strip(): None for cell in table.columns[spec.outcome]})[:200]
        raise InputError(
            f"{spec.file}, column {spec.outcome!r}: the positive label {spec.positive!r} never "
            f"occurs. {suggest(spec.positive, labels)}"
        )


def _doubts(
    table: Table, outcomes: Floats, forecasts: dict[str, Floats], spec: RecordSpec
) -> Iterator[str]:
    """Where an option did as it was told, but perhaps not what was meant."""
    if spec.positive is not None:
        texts = table.columns[spec.outcome]
        others = {texts[row].strip().casefold() for row in np.flatnonzero(outcomes == 0).tolist()}
        if len(others) > 1:
            listed = ", ".join(map(brief, sorted(others)[:10])) + ", ..." * (len(others) > 10)
            yield f"{spec.file.name}: {len(others):,} different labels count as 0: {listed}."
    for name, values in forecasts.items():
        if spec.percent and values.max() <= 0.01:
            yield f"{spec.file.name}: read as percent, no forecast in {name!r} is above 1%."


def _order_keys(table: Table, column: str, spec: RecordSpec) -> Floats:
    """Each row's place in time; NaN where the cell is empty and such rows are left out."""
    texts = table.columns[column]
    distinct = [text for text in dict.fromkeys(texts) if not cells.is_empty(text)]
    try:
        keys = sort_keys(distinct, spec, table.notes)
    except DateError as problem:
        raise _refusal(table, column, texts.index(problem.cell), problem, spec) from None

    def key_of(text: str, spec: RecordSpec) -> float:
        return keys[text] if text in keys else cells.missing(spec) * np.nan

    return _read_column(table, column, key_of, spec)
