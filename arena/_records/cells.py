"""Reading one cell as a forecast or an outcome. Nothing is guessed."""

import math
import re
from collections.abc import Iterable

import attrs

from arena._records.spec import RecordSpec, option

MISSING, TIE = -2.0, -3.0  # stand for cells whose rows are left out
MINUS_ONE = -1.0  # an outcome of 0 that was written as -1

_EMPTY = {"", "nan", "na", "n/a", "#n/a", "null", "none", "<na>", "nat", "-", "?"}
_EMPTY |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}  # a formula that failed
_WORDS = {"true": 1.0, "yes": 1.0, "t": 1.0, "y": 1.0, "false": 0.0, "no": 0.0, "f": 0.0, "n": 0.0}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_PLAIN_FRACTION = re.compile(r"0\.[0-9]+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '_\u00a0\u202f]\d{3})+(\.\d*)?")
_GROUP_MARK = re.compile(r"[^\d.eE+-]")


class CellError(Exception):
    """What is wrong with a cell, and the option that settles it."""


def is_empty(cell: str) -> bool:
    return cell.strip().casefold() in _EMPTY


def missing(spec: RecordSpec) -> float:
    if spec.missing == "skip":
        return MISSING
    raise CellError(f"has no value. To leave such rows out, pass {option('missing', 'skip')}")


def read_forecast(cell: str, spec: RecordSpec) -> float:
    if not spec.percent and _PLAIN_FRACTION.fullmatch(cell):  # the usual case, read quickly
        return float(cell)
    text = cell.strip().translate(_FULL_WIDTH) if not cell.isascii() else cell.strip()
    marked = text.endswith("%")
    digits = (text[:-1].rstrip() if marked else text).replace(",", ".")
    if not _NUMBER.fullmatch(digits):
        if is_empty(text):
            return missing(spec)
        raise CellError("is not a probability such as 0.7 or 70%")
    value = float(digits)
    if marked or spec.percent:
        # Moving the exponent makes 7% the very float that 0.07 is; dividing need not.
        value = value / 100 if "e" in digits or "E" in digits else float(digits + "e-2")
    elif 1 < value <= 100:
        raise CellError(f"is above 1. If the column is in percent, pass {option('percent')}")
    if not 0 <= value <= 1:
        raise CellError("is not a probability between 0 and 1")
    return value + 0.0


def read_outcome(cell: str, spec: RecordSpec) -> float:
    text = cell.strip().casefold().replace("\u2212", "-")
    if spec.positive is not None and _same_label(text, spec.positive.strip().casefold()):
        return 1.0
    if is_empty(text):
        return missing(spec)
    if spec.threshold is not None:
        return _above(text, spec.threshold, spec)
    value = _small_number(text)
    if value == 0.5:
        if spec.ties is None:
            raise CellError(
                f"looks like a tie. To leave ties out, pass {option('ties', 'skip')}; "
                "'zero' or 'one' counts them as that outcome"
            )
        return {"skip": TIE, "zero": 0.0, "one": 1.0}[spec.ties]
    if spec.positive is not None:
        return 0.0
    if text in _WORDS:
        return _WORDS[text]
    if value in (0, 1, MINUS_ONE):
        return value + 0.0
    raise CellError(
        "is not 0/1, -1/1, true/false or yes/no. Name the label that counts as 1 with "
        f"{option('positive', 'LABEL')}, or the amount to exceed with {option('threshold', 'X')}"
    )


def _small_number(text: str) -> float:
    digits = text.replace(",", ".")
    return float(digits) if _NUMBER.fullmatch(digits) else math.nan


def _same_label(text: str, label: str) -> bool:
    return text == label or _small_number(text) == _small_number(label)


def _amounts_by_mark(text: str) -> dict[str, float]:
    """The number that the text is with a decimal point, and with a decimal comma, if it is one."""
    text = text.strip().replace("\u2212", "-")
    spellings = {"point": text.replace(",", "_"), "comma": text.replace(".", "_").replace(",", ".")}
    return {
        mark: float(_GROUP_MARK.sub("", spelling))
        for mark, spelling in spellings.items()
        if _NUMBER.fullmatch(spelling) or _GROUPED.fullmatch(spelling)
    }


def amounts(text: str, spec: RecordSpec) -> set[float]:
    """Every number that the text can mean: 1,250 and 1.250 are each 1.25 or 1250 until settled."""
    readings = _amounts_by_mark(text)
    return {amount for mark, amount in readings.items() if spec.decimal in (None, mark)}


def with_decimal_settled(column: Iterable[str], spec: RecordSpec) -> RecordSpec:
    """The first amount that fits only one decimal mark, such as 0.5, settles its whole column."""
    for text in column if spec.decimal is None else ():
        if ("." in text or "," in text) and len(readings := _amounts_by_mark(text)) == 1:
            return attrs.evolve(spec, decimal="point" if "point" in readings else "comma")
    return spec


def _above(text: str, threshold: float, spec: RecordSpec) -> float:
    verdicts = {amount > threshold for amount in amounts(text, spec)}
    if not verdicts:
        raise CellError(
            f"is not a number{f' with a decimal {spec.decimal}' if spec.decimal else ''}"
        )
    if len(verdicts) > 1:
        raise CellError(f"reads two ways. Pass {option('decimal', 'point|comma')}")
    return float(verdicts.pop())
