"""Turning a column of dates into numbers to sort by."""

import re
import warnings
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import lru_cache

from arena._records.cells import CellError, amounts, with_decimal_settled
from arena._records.spec import RecordSpec, option

_NUMERIC_DATE = re.compile(r"(\d{1,4}[./-] ?\d{1,2}[./-] ?\d{1,4})\.?(?:[ T,]+(\S.*))?")
_SHORT_NAMED_DATE = re.compile(r"(\d\d?)[ ./-]([A-Za-z]{3,9})[ ./-](\d\d?)( \d+:.*)?")
_EPOCH = datetime(1970, 1, 1)
_ORDERS = ("dmy", "mdy", "ymd")
_DAY = 86_400


class DateError(CellError):
    """A CellError that knows which cell it is about."""

    def __init__(self, cell: str, problem: str) -> None:
        super().__init__(problem)
        self.cell = cell


def sort_keys(distinct: list[str], spec: RecordSpec, notes: list[str]) -> dict[str, float]:
    """A key for each distinct cell. One order of day, month and year must fit the whole column."""
    if numbers := _as_numbers(distinct, spec):
        return numbers
    keys: dict[str, float] = {}
    numeric: dict[str, tuple[str, float]] = {}
    for cell in distinct:
        text = _with_month_as_number(cell, spec)
        if (iso := _iso_seconds(text)) is not None:
            keys[cell] = iso
        elif parts := _NUMERIC_DATE.fullmatch(text):
            numeric[cell] = parts[1], _time_of_day(parts[2], cell) if parts[2] else 0.0
        else:
            keys[cell] = _spelt_out(text, cell)
    if numeric:
        days = _read_days({day: cell for cell, (day, _) in reversed(numeric.items())}, spec, notes)
        keys |= {cell: days[day] + time for cell, (day, time) in numeric.items()}
    return keys


def _as_numbers(cells: list[str], spec: RecordSpec) -> dict[str, float] | None:
    if not (cells and amounts(cells[0], spec)):
        return None
    numbers, spec = {}, with_decimal_settled(cells, spec)
    for cell in cells:
        readings = {float(cell)} if cell.isascii() and cell.isdigit() else amounts(cell, spec)
        if not readings:
            return None
        if len(readings) > 1:
            raise DateError(cell, f"reads two ways. Pass {option('decimal', 'point|comma')}")
        numbers[cell] = readings.pop()
    return numbers


def _with_month_as_number(cell: str, spec: RecordSpec) -> str:
    """Excel's 9-Mar-24 becomes 9-3-24, once it is known which end is the year."""
    text = cell.strip()
    if parts := _SHORT_NAMED_DATE.fullmatch(text):
        from dateutil.parser import parserinfo

        if month := parserinfo().month(parts[2]):
            if spec.date_order not in ("dmy", "ymd"):
                raise DateError(cell, f"reads two ways. Pass {option('date_order', 'dmy|ymd')}")
            return f"{parts[1]}-{month}-{parts[3]}{parts[4] or ''}"
    return text


def _seconds(moment: datetime) -> float:
    if moment.tzinfo is not None:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return (moment - _EPOCH).total_seconds()


def _iso_seconds(text: str) -> float | None:
    if text[:4].isdigit():
        with suppress(ValueError, OverflowError):
            return _seconds(datetime.fromisoformat(text))
    return None


def _parse(text: str, default: datetime, cell: str) -> float:
    from dateutil import parser

    try:
        with warnings.catch_warnings(action="error"):  # such as a time zone that it does not know
            return _seconds(parser.parse(text, default=default))
    except (ValueError, OverflowError, Warning):
        raise DateError(cell, "is not a date. Write dates as 2024-01-31") from None


def _time_of_day(text: str, cell: str) -> float:
    seconds = _clock_seconds(text)
    if seconds is None:
        raise DateError(cell, "has a time that cannot be read. Write it as 2024-01-31 18:30")
    return seconds


@lru_cache(maxsize=2**17)
def _clock_seconds(text: str) -> float | None:
    if (seconds := _iso_seconds(f"1970-01-01T{text}")) is not None:
        return seconds
    with suppress(DateError):
        return _parse(text, _EPOCH, text)
    return None


def _spelt_out(text: str, cell: str) -> float:
    """A date with the month's name in it, such as '3 Feb 2024'."""
    if not re.search(r"(?<!\d)\d{4}(?!\d)", text):
        raise DateError(cell, "is not a date with a four-digit year. Write dates as 2024-01-31")
    return _parse(text, _EPOCH, cell)


def _read_days(cell_of: dict[str, str], spec: RecordSpec, notes: list[str]) -> dict[str, float]:
    days = list(reversed(cell_of))  # in the file's order
    orders = [spec.date_order] if spec.date_order else _ORDERS
    readings = {order: [_day(day, order) for day in days] for order in orders}
    fitting = {order: reading for order, reading in readings.items() if None not in reading}
    if not fitting:
        furthest = max(reading.index(None) for reading in readings.values())
        raise DateError(cell_of[days[furthest]], "is not a date in the same form as those above it")
    for index, day in enumerate(days):
        if len({reading[index] for reading in fitting.values()}) > 1:
            settle = option("date_order", "|".join(fitting))
            raise DateError(cell_of[day], f"reads two ways. Pass {settle}")
    seconds = [value for value in next(iter(fitting.values())) if value is not None]
    if short := next((day for day in days if not re.search(r"\d{4}", day)), None):
        if max(seconds) - min(seconds) > 50 * 366 * _DAY:
            raise DateError(cell_of[short], "leaves the century unclear. Write four-digit years")
        notes.append("Two-digit years were read as 1969 to 2068.")
    return dict(zip(days, seconds, strict=True))


def _day(text: str, order: str) -> float | None:
    parts = re.findall(r"\d+", text)
    written = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    year = int(written["y"])
    if len(written["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    elif len(written["y"]) != 4:
        return None
    try:
        return float((date(year, int(written["m"]), int(written["d"])) - _EPOCH.date()).days * _DAY)
    except ValueError:
        return None
