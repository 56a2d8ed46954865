"""Turning a column of dates into numbers to sort by."""

import re
import warnings
from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo
from functools import lru_cache

from arena._records.cells import CellError, plain
from arena._records.spec import RecordSpec, option
from arena._records.zones import Zones

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY = r"(?P<day>\d{1,4}(?:[./-] ?| )\d{1,2}(?:[./-] ?| )\d{1,4})\.?"
_DAY_FIRST = re.compile(rf"{_WEEKDAY}{_DAY}(?:[ T,_]+(?:at |- )?(?P<time>\S.*))?", re.IGNORECASE)
_TIME_FIRST = re.compile(rf"(?P<time>\d\d?:\S+?(?: [ap]m)?),? {_WEEKDAY}{_DAY}", re.IGNORECASE)
_SHORT_NAMED_DATE = re.compile(r"(\d\d?)[ ./-]([A-Za-z]{3,9})[ ./-](\d\d?)( \d+:.*)?")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_WORD = re.compile(r"[^\W\d_]{3,}\.?")
_ENGLISH = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
# How each month's name begins in German, French, Spanish, Italian, Portuguese, Dutch and Russian.
_MONTHS = (
    *("jan|jän|ene|gen|янв", "feb|fév|fev|фев", "mar|mär|mrz|maa|mrt|мар", "apr|avr|abr|апр"),
    *("may|mai|mag|mei|ма[йя]", "jun|juin|giu|июн", "jul|juil|lug|июл", "aug|aoû|aou|ago|авг"),
    *("sep|set|сен", "oct|okt|ott|out|окт", "nov|ноя", "dec|dez|déc|dic|дек"),
)
_EPOCH = datetime(1970, 1, 1)
ORDERS = ("dmy", "mdy", "ymd")


class DateError(CellError):
    """A CellError that knows which cell it is about."""

    def __init__(self, cell: str, problem: str) -> None:
        super().__init__(problem)
        self.cell = cell


def seconds_of_dates(distinct: list[str], spec: RecordSpec, notes: list[str]) -> dict[str, float]:
    """A key for each distinct cell. One order of day, month and year must fit the whole column."""
    moments: dict[str, datetime] = {}
    numeric: dict[str, tuple[str, time, tzinfo | None]] = {}
    zones = Zones(distinct)
    for cell in distinct:
        try:
            text, zone = zones.split(_EAST_ASIAN.sub(r"\1-\2-\3 ", plain(cell)).strip())
            text = _with_month_as_number(_in_english(text), spec)
            if iso := _iso(text):
                moments[cell] = _in_zone(iso, zone)
            elif parts := _DAY_FIRST.fullmatch(text) or _TIME_FIRST.fullmatch(text):
                numeric[cell] = parts["day"], _time_of_day(parts["time"] or "00:00"), zone
            else:
                moments[cell] = _in_zone(_spelt_out(text), zone)
        except CellError as problem:
            raise DateError(cell, str(problem)) from None
    if numeric:
        days = read_days({day: cell for cell, (day, *_) in reversed(numeric.items())}, spec, notes)
        for cell, (day, clock, zone) in numeric.items():
            moments[cell] = _in_zone(datetime.combine(days[day], clock), zone)
    if len({moment.tzinfo is None for moment in moments.values()}) > 1:
        notes.append("only some dates have a time zone; the others were taken as UTC.")
    epoch = _EPOCH.replace(tzinfo=UTC)
    return {cell: (_in_zone(at, UTC) - epoch).total_seconds() for cell, at in moments.items()}


def _in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)


def _in_english(text: str) -> str:
    """Only a date with one word is translated: beside a weekday, 'mar' may be Tuesday."""
    words = _WORD.findall(text)
    if len(words) == 1 and (month := _month(words[0])) is not None:
        return re.sub(r"\b(?:de|г)\b\.?", "", text.replace(words[0], _ENGLISH[month])).strip()  # noqa: RUF001
    return text


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    return next((n for n, starts in enumerate(_MONTHS) if re.match(starts, word.casefold())), None)


def _with_month_as_number(text: str, spec: RecordSpec) -> str:
    """Excel's 9-Mar-24 becomes 9-3-24, once it is known which end is the year."""
    parts = _SHORT_NAMED_DATE.fullmatch(text)
    if not parts or (month := _month(parts[2])) is None:
        return text
    if spec.date_order not in ("dmy", "ymd"):
        raise CellError(f"reads two ways. Pass {option('date_order', 'dmy|ymd')}")
    return f"{parts[1]}-{month + 1}-{parts[3]}{parts[4] or ''}"


def _iso(text: str) -> datetime | None:
    if text[:4].isdigit():
        with suppress(ValueError, OverflowError):
            return datetime.fromisoformat(text)
    return None


def _parse(text: str, problem: str) -> datetime:
    from dateutil import parser

    try:
        with warnings.catch_warnings(action="error"):  # such as a time zone that it does not know
            moment = parser.parse(text, default=_EPOCH)
        moment.utcoffset()  # which refuses a day or more
    except (ValueError, OverflowError, Warning):
        raise CellError(problem) from None
    return moment


@lru_cache(maxsize=2**17)
def _time_of_day(text: str) -> time:
    problem = "has a time that cannot be read. Write it as 2024-01-31 18:30"
    moment = _iso(f"1970-01-01T{text}") or _parse(text, problem)
    if moment.date() != _EPOCH.date():
        raise CellError(problem)
    return moment.timetz()


def _spelt_out(text: str) -> datetime:
    """A date with the month's name in it, such as '3 Feb 2024', or a year and its month."""
    advice = "Write dates as 2024-01-31"
    if quarter := re.fullmatch(r"(?i)(?=.*q([1-4]))(?=.*?(\d{4}))(\d{4}\W?q\d|q\d\W\d{4})", text):
        return datetime(max(1, int(quarter[2])), 3 * int(quarter[1]) - 2, 1)
    if not re.search(r"(?<![\d+])(?<!:\d\d-)(?<!:\d\d -)\d{4}(?!\d)", text):
        raise CellError(f"is not a date with a four-digit year. {advice}")
    named = any(_month(word) is not None for word in _WORD.findall(text))
    if not (named or text[:4].isdigit() or re.fullmatch(r"\d\d?[/-]\d{4}", text)):
        raise CellError(f"is not a date in a known form. {advice}")
    return _parse(re.sub(r"(?<=\d{4}):(?=\d\d:)", " ", text), f"is not a date. {advice}")


def read_days(cell_of: dict[str, str], spec: RecordSpec, notes: list[str]) -> dict[str, date]:
    """For days written in three numbers, last first, each with a cell in which it occurs."""
    days = list(reversed(cell_of))  # in the file's order
    orders = [spec.date_order] if spec.date_order else ORDERS
    readings = {order: [day_of(day, order) for day in days] for order in orders}
    fitting = {order: reading for order, reading in readings.items() if None not in reading}
    if not fitting:
        furthest = max(reading.index(None) for reading in readings.values())
        form = f"the order {spec.date_order}" if spec.date_order else "the form of those above it"
        raise DateError(cell_of[days[furthest]], f"is not a date in {form}")
    for index, day in enumerate(days):
        if len({reading[index] for reading in fitting.values()}) > 1:
            settle = option("date_order", "|".join(fitting))
            raise DateError(cell_of[day], f"reads two ways. Pass {settle}")
    dates = [value for value in next(iter(fitting.values())) if value is not None]
    if short := next((day for day in days if not re.search(r"\d{4}", day)), None):
        if (max(dates) - min(dates)).days > 50 * 366:
            raise DateError(cell_of[short], "leaves the century unclear. Write four-digit years")
        notes.append("two-digit years were read as 1969 to 2068.")
    return dict(zip(days, dates, strict=True))


def day_of(text: str, order: str) -> date | None:
    parts = re.findall(r"\d+", text)
    written = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    year = int(written["y"])
    if len(written["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    elif len(written["y"]) != 4:
        return None
    try:
        return date(year, int(written["m"]), int(written["d"]))
    except ValueError:
        return None
