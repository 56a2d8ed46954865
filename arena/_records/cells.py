"""Reading the text of one cell as a number or a label. Nothing is guessed."""

import math
import re
import unicodedata
from collections.abc import Iterable

import attrs

from arena._records.spec import RecordSpec, option

MISSING = math.inf  # stands for a cell whose row is left out

_EMPTY = {"", "nan", "na", "n/a", "#n/a", "null", "none", "<na>", "nat", "-", "?", "\\n"}
_EMPTY |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}  # a formula that failed
_EMPTY |= {"#nv", "#n/d", "#n/b", "#wert!", "#valeur!", "#¡valor!", "#¡div/0!"}
_LOOK_ALIKES = str.maketrans("\u2212\u2013\u066b\u066a", "--.%", "\u200b\u200e\u200f\ufeff")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '_\u2019]\d{3})+(\.\d*)?")
_GROUP_MARK = re.compile(r"[^\d.eE+-]")


class CellError(Exception):
    """What is wrong with a cell, and the option that settles it."""


def plain(cell: str) -> str:
    """Without padding, and with full-width and typographic characters as their usual forms."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOK_ALIKES)
    return cell.strip().strip("\0")


def label_of(cell: str) -> str:
    return plain(cell).casefold()


def is_empty(cell: str) -> bool:
    return label_of(cell) in _EMPTY


def missing(spec: RecordSpec) -> float:
    if spec.missing == "skip":
        return MISSING
    raise CellError(f"has no value. To leave such rows out, pass {option('missing', 'skip')}")


def small_number(text: str) -> float:
    """A number too small to have its thousands marked, with either decimal mark; else NaN."""
    digits = text.replace(",", ".")
    return float(digits) if NUMBER.fullmatch(digits) else math.nan


def amounts_by_mark(text: str) -> dict[str, float]:
    """The number that the text is with a decimal point, and with a decimal comma, if it is one."""
    text = plain(text)
    spellings = {"point": text.replace(",", "_"), "comma": text.replace(".", "_").replace(",", ".")}
    return {
        mark: float(_GROUP_MARK.sub("", spelling))
        for mark, spelling in spellings.items()
        if NUMBER.fullmatch(spelling) or _GROUPED.fullmatch(spelling)
    }


def amounts(text: str, spec: RecordSpec) -> set[float]:
    """Every number that the text can mean: 1,250 and 1.250 are each 1.25 or 1250 until settled."""
    readings = amounts_by_mark(text)
    return {amount for mark, amount in readings.items() if spec.decimal in (None, mark)}


def with_decimal_settled(column: Iterable[str], spec: RecordSpec) -> RecordSpec:
    """The first amount that fits only one decimal mark, such as 0.5, settles its whole column."""
    for text in column if spec.decimal is None else ():
        if ("." in text or "," in text) and len(readings := amounts_by_mark(text)) == 1:
            return attrs.evolve(spec, decimal="point" if "point" in readings else "comma")
    return spec
