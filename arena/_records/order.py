"""Reading the column that gives the order of play: numbers, or dates in any spelling."""

import re
from contextlib import suppress
from datetime import date

import attrs
import numpy as np
import pyarrow as pa

from arena._games.protocols import Floats
from arena._records import cells
from arena._records.codes import Code, Codes
from arena._records.dates import DateError, day_of, read_days, seconds_of_dates
from arena._records.spec import RecordSpec, option
from arena._records.table import Table, Texts

_MORE_THAN_DAYS = 100_000  # so many distinct numbers are no calendar
_STAMPS = [pa.timestamp(unit, zone) for unit in ("us", "ns") for zone in (None, "UTC")]
_TWO_PARTS = re.compile(r"(\d{1,4})([./-])(\d{1,4})(\.?)")
_LEAP_YEAR = 2000


def read_order(
    table: Table, column: str, spec: RecordSpec, codes: Codes, of_outcomes: set[Code]
) -> Floats:
    """Each row's place in time, or MISSING."""
    stored = column in table.numeric
    spec = attrs.evolve(spec, decimal="point") if stored else spec
    quick = _quickly(table.columns[column], spec)
    if quick is not None and not any(code not in of_outcomes for code in codes.all):
        return quick
    every = table.distinct(column)
    coded = {text: codes.find(text) for text in every}
    absent = {text for text, code in coded.items() if code and code.value is None}
    absent -= {text for text in absent if coded[text] in of_outcomes and cells.amounts(text, spec)}
    distinct = [text for text in every if text not in absent and not cells.is_empty(text)]
    try:
        keys = _sort_keys(distinct, spec, stored, table.notes) if distinct else {}
    except DateError as problem:
        row = table.columns[column].index(problem.cell).as_py()
        raise table.refusal(column, row, problem) from None
    keys |= dict.fromkeys(absent, cells.MISSING)
    return table.read(column, lambda text: keys[text] if text in keys else cells.missing(spec))


def _quickly(texts: Texts, spec: RecordSpec) -> Floats | None:
    """The keys, if the column is all ISO dates of one kind, or a long one of plain numbers."""
    kinds = [*_STAMPS]
    if len(first := texts[: 2 * _MORE_THAN_DAYS].unique()) > _MORE_THAN_DAYS:
        has_point = cells.with_decimal_settled(first.to_pylist(), spec).decimal == "point"
        kinds += [pa.int64(), pa.float64()] if has_point else [pa.int64()]
    for kind in kinds:
        with suppress(pa.ArrowInvalid):
            texts[:1].cast(kind)  # to fail early
            keys = texts.cast(kind)
            keys = (keys.cast(pa.int64()) if kind in _STAMPS else keys).to_numpy()
            if -(2**53) < keys.min() <= keys.max() < 2**53:
                return np.asarray(keys, float)
            if np.isfinite(keys).all():
                # A float cannot tell the nanoseconds of a date apart, but it can their ranks.
                return np.unique(keys, return_inverse=True)[1].astype(float)
    return None


def _sort_keys(
    distinct: list[str], spec: RecordSpec, stored: bool, notes: list[str]
) -> dict[str, float]:
    days = _in_two_parts(distinct, spec, stored, notes) or _without_marks(distinct, spec, notes)
    if days:
        return {cell: day.toordinal() for cell, day in days.items()}
    return _as_numbers(distinct, spec) or seconds_of_dates(distinct, spec, notes)


def _as_numbers(distinct: list[str], spec: RecordSpec) -> dict[str, float] | None:
    if all(cell.isascii() and cell.isdigit() and len(cell) < 100 for cell in distinct):
        ranks = {number: rank for rank, number in enumerate(sorted({*map(int, distinct)}))}
        return {cell: ranks[int(cell)] for cell in distinct}
    if not cells.amounts(distinct[0], spec):
        return None
    numbers, spec = {}, cells.with_decimal_settled(distinct, spec)
    for cell in distinct:
        readings = cells.amounts(cell, spec)
        if not readings:
            return None
        if len(readings) > 1:
            raise DateError(cell, f"reads two ways. Pass {option('decimal', 'point|comma')}")
        numbers[cell] = readings.pop()
    return numbers


def _in_two_parts(
    distinct: list[str], spec: RecordSpec, stored: bool, notes: list[str]
) -> dict[str, date] | None:
    """A day and a month, as in 14.03, or a month and a year; None if the cells are not that."""
    parts = {}
    for cell in distinct:
        if not (found := _TWO_PARTS.fullmatch(cells.plain(cell))):
            return None
        parts[cell] = found
    decimals = all(found[2] == "." and not found[4] for found in parts.values())
    if decimals and spec.decimal and not spec.date_order:
        return None
    if stored:
        problem = "is stored as a number, in which 1.1 and 1.10 are the same. Store dates as text"
        raise DateError(distinct[0], problem)
    lengths = {(len(found[1]), len(found[3])) for found in parts.values()}
    if lengths <= {(1, 4), (2, 4)}:
        months = {c: day_of(f"1.{found[1]}.{found[3]}", "dmy") for c, found in parts.items()}
        dates = {cell: day for cell, day in months.items() if day and 1800 <= day.year <= 2200}
        return dates if len(dates) == len(parts) else None
    if lengths <= {(4, 1), (4, 2)}:  # 2024.5 may well be the middle of that year
        months = {c: day_of(f"{found[1]}.{found[3]}.1", "ymd") for c, found in parts.items()}
        dates = {cell: day for cell, day in months.items() if day}
        is_dated = spec.date_order or any(found[3] == "10" for found in parts.values())
        return dates if len(dates) == len(parts) and is_dated else None
    if not lengths <= {(1, 1), (1, 2), (2, 1), (2, 2)}:
        return None
    days = {f"{found[1]}.{found[3]}.{_LEAP_YEAR}": cell for cell, found in reversed(parts.items())}
    if decimals and not spec.date_order:
        if any(len(found[3]) == 2 for found in parts.values()) and all(
            day_of(day, "dmy") for day in days
        ):
            raise DateError(
                distinct[0],
                f"may be a day and a month, or a number. Pass {option('date_order', 'dmy|mdy')} "
                f"for dates, or {option('decimal', 'point')} for numbers",
            )
        return None
    notes.append("the dates have no year, so all were taken to lie in one calendar year.")
    read = read_days(
        days, attrs.evolve(spec, date_order="mdy") if spec.date_order == "ymd" else spec, notes
    )
    return {cell: read[f"{found[1]}.{found[3]}.{_LEAP_YEAR}"] for cell, found in parts.items()}


def _without_marks(
    distinct: list[str], spec: RecordSpec, notes: list[str]
) -> dict[str, date] | None:
    """Dates such as 14032024, which may have lost a leading zero. 20240314 sorts as a number."""
    digits = [cell.strip() for cell in distinct]
    width = max(map(len, digits))
    width += width == 7
    if width not in (6, 8) or not all(d.isdigit() and len(d) >= width - 1 for d in digits):
        return None
    if spec.date_order == "ymd" or (not spec.date_order and (width == 6 or spec.decimal)):
        return None
    days = [f"{d[:2]}.{d[2:4]}.{d[4:]}" for d in (digit.zfill(width) for digit in digits)]
    for order in [spec.date_order] if spec.date_order else ["dmy", "mdy"]:
        if all((day := day_of(text, order)) and 1900 <= day.year <= 2100 for text in days):
            read = read_days(dict(reversed([*zip(days, distinct, strict=True)])), spec, notes)
            return {cell: read[text] for cell, text in zip(distinct, days, strict=True)}
    return None
