"""Taking the time zone off a date, however it is spelt."""

import re
from collections.abc import Iterable
from datetime import timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from arena._records.cells import CellError

_HOURS = {"UTC": 0, "UT": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1}
_HOURS |= {"MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "SGT": 8, "HKT": 8, "JST": 9}
_HOURS |= {"KST": 9, "AWST": 8, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10}
_HOURS |= {"AKST": -9, "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CDT": -5}
_HOURS |= {"EST": -5, "EDT": -4, "ADT": -3, "BRT": -3}
# Several countries use each of these. A partner in the same column tells which is meant.
_WITH_PARTNER = {"CST": (-6, {"CDT", "EST", "EDT", "PST", "PDT"}), "BST": (1, {"GMT"})}
_WITH_PARTNER |= {"AST": (-4, {"ADT"})}
_REGIONS = {"ET": "America/New_York", "CT": "America/Chicago", "MT": "America/Denver"}
_REGIONS |= {"PT": "America/Los_Angeles"}

_CLOCK = re.compile(r"\d:\d\d|\d ?[AaPp][Mm]")
_OFFSET = re.compile(r"\(?(?:GMT|UTC) ?([+-])(\d\d?)(?::?(\d\d))?\)?(?: \(.*\))?", re.IGNORECASE)
_PLACE = re.compile(r"[\[(]?([A-Z][a-z]+(?:/[A-Z][\w+-]+)+)[\])]?")
_LETTERS = re.compile(r"\(?(?<![A-Za-z])(?!OCT|SEPT|SAT|AT|AUGUST)([A-Z]{1,4}T|UTC|MSK|MES?Z)\b\)?")


class Zones:
    """The zones of one column."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._texts = texts

    @cached_property
    def _abbreviations(self) -> set[str | None]:
        return {found[1] if (found := _LETTERS.search(text)) else None for text in self._texts}

    def split(self, text: str) -> tuple[str, tzinfo | None]:
        """The text without a zone that is named in it, and that zone. A bare offset stays."""
        if not (clock := _CLOCK.search(text)):
            return text, None
        zone: tzinfo | None = None
        if found := _OFFSET.search(text, clock.start()):
            shift = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
            if shift >= timedelta(days=1):
                raise CellError("has an offset of a day or more")
            zone = timezone(shift if found[1] == "+" else -shift)
        elif found := _PLACE.search(text, clock.start()):
            zone = _zone_of(found[1])
        elif found := _LETTERS.search(text, clock.start()):
            zone = self._abbreviated(found[1])
        return (text[: found.start()] + text[found.end() :]).strip() if found else text, zone

    def _abbreviated(self, letters: str) -> tzinfo | None:
        if letters in _HOURS:
            return timezone(timedelta(hours=_HOURS[letters]))
        if letters in _REGIONS:
            return _zone_of(_REGIONS[letters])
        if self._abbreviations == {letters}:
            return None  # one zone throughout gives the same order as any other
        hours, partners = _WITH_PARTNER.get(letters, (0, set()))
        if partners & self._abbreviations:
            return timezone(timedelta(hours=hours))
        raise CellError(f"has the unclear time zone {letters}. Write its offset, such as +05:30")


def _zone_of(place: str) -> tzinfo:
    try:
        return ZoneInfo(place)
    except (KeyError, ValueError, OSError):
        raise CellError(f"has the unknown time zone {place}. Write its offset instead") from None
